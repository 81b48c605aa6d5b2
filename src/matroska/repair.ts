/** Corrects blocks that ffmpeg has written. That takes a remux, so it is done only for the files that need it. */
import { readLatm } from "../formats/latm.ts";
import type { Block } from "./block.ts";
import { codecOf } from "./codecs.ts";
import { type Header, NANOSECONDS, timestampScale, trackEntries, updateTrack, withSections } from "./header.ts";
import type { MatroskaFile } from "./read.ts";
import { remux } from "./remux.ts";
import { ID } from "./schema.ts";
import { numberOf, withValue } from "./tree.ts";
import { walkBlocks } from "./walk.ts";

/** The last frame of a track, at `time`, is to be shown for `seconds`. */
export interface HeldFrame {
  readonly position: number;
  readonly time: number;
  readonly seconds: number;
}

/** In a BlockGroup, a frame that is no key frame says that it refers to an earlier one. */
const REFERS_BACK = Uint8Array.of(ID.ReferenceBlock, 0x81, 0xff);
const SIMPLE_BLOCK_FLAGS = 0x81;

/** Replaces a staged file. It unwraps LATM, which ffmpeg stores in a form that only ffmpeg reads, and holds last frames. */
export async function repairBlocks(file: MatroskaFile, held: readonly HeldFrame[], signal: AbortSignal): Promise<void> {
  const numbers = trackEntries(file.header).map((entry) => numberOf(entry, "TrackNumber"));
  const configs = await latmConfigs(file, signal);
  if (configs.size === 0 && held.length === 0) return;
  const ticks = (seconds: number): number => Math.round(seconds * NANOSECONDS / timestampScale(file.header));
  const change = (block: Block): Block => {
    if (configs.has(block.trackNumber)) return { ...block, data: readLatm(block.data)!.payload };
    const hold = held.find(({ position, time }) =>
      numbers[position] === block.trackNumber && ticks(time) === block.timestamp
    );
    if (!hold) return block;
    const group = block.group ?? (block.keyFrame ? [] : [REFERS_BACK]);
    return { ...block, group, flags: block.flags & ~SIMPLE_BLOCK_FLAGS, duration: ticks(hold.seconds) };
  };
  const unwrapped = [...configs].reduce<Header>(
    (header, [number, config]) =>
      updateTrack(
        header,
        numbers.indexOf(number),
        (entry) => withValue(withValue(entry, "CodecID", "A_AAC"), "CodecPrivate", config),
      ),
    file.header,
  );
  const duration = Math.max(
    numberOf(file.header.info, "Duration") ?? 0,
    ...held.map(({ time, seconds }) => ticks(time + seconds)),
  );
  const header = withSections(unwrapped, { info: withValue(unwrapped.info, "Duration", duration) });
  await remux(file, header, `${file.path}.new`, { signal, change });
  Deno.renameSync(`${file.path}.new`, file.path);
}

/** By track number. A track that changes its configuration stays LATM, which is the only form that can say so. */
async function latmConfigs(file: MatroskaFile, signal: AbortSignal): Promise<Map<number | null, Uint8Array>> {
  const tracks = trackEntries(file.header).filter((entry) => codecOf(entry) === "aac_latm");
  const candidates = new Set(tracks.map((entry) => numberOf(entry, "TrackNumber")));
  const configs = new Map<number | null, Uint8Array>();
  for await (const blocks of candidates.size > 0 ? walkBlocks(file, signal) : []) {
    for (const { trackNumber, data } of blocks.filter(({ trackNumber }) => candidates.has(trackNumber))) {
      const frame = readLatm(data);
      const first = frame?.config && configs.getOrInsert(trackNumber, frame.config);
      if (!frame || String(first) !== String(frame.config)) candidates.delete(trackNumber);
    }
  }
  return new Map([...configs].filter(([number]) => candidates.has(number)));
}
