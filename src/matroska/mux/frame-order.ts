/** Reads a track in an extra pass, to find the display order of its frames. */

import { type Block, framesOf } from "../block.ts";
import { Damage } from "../ebml.ts";
import { timestampScale } from "../header.ts";
import type { MatroskaFile } from "../read.ts";
import { type Master, numberOf } from "../tree.ts";
import { walkBlocks } from "../walk.ts";
import type { FrameOrder } from "./feed.ts";
import { codecPrivateOf } from "./fit.ts";
import { parameterSets, unitsOf } from "./nal.ts";
import { avcPictures, hevcPictures } from "./picture-order.ts";

/** No encoder stores a frame further than this from its display position. */
const MAX_REORDERING = 128;
/** Above any picture order count. */
const RESTART_STEP = 2 ** 33;

/** Returns a frame's sort key, and its duration in frames. */
type Ranker = (frame: Uint8Array, block: Block) => readonly [key: number, length: number];

/** With a `codec`, reads the order from the bitstream, for timestamps that are in decoding order. Throws `Damage`. */
export async function readFrameOrder(
  file: MatroskaFile,
  entry: Master,
  codec: "h264" | "hevc" | null,
  signal: AbortSignal,
): Promise<FrameOrder & { readonly times: readonly number[] }> {
  const [number, scale] = [numberOf(entry, "TrackNumber"), timestampScale(file.header)];
  const rank: Ranker = codec ? bitstreamRanker(entry, codec) : (_, { timestamp }) => [timestamp, 1];
  const [keys, lengths, times]: [number[], number[], number[]] = [[], [], []];
  for await (const blocks of walkBlocks(file, signal)) {
    for (const block of blocks.filter(({ trackNumber }) => trackNumber === number)) {
      for (const frame of framesOf(block)) {
        const [key, length] = rank(frame, block);
        keys.push(key);
        lengths.push(length);
        times.push(block.timestamp * scale);
      }
    }
  }
  const positions = new Float64Array(keys.length);
  let position = 0;
  for (const [shown, stored] of [...keys.keys()].sort((a, b) => keys[a]! - keys[b]!).entries()) {
    if (codec && Math.abs(shown - stored) > MAX_REORDERING) throw new Damage("the frame order cannot be determined");
    positions[stored] = position;
    position += lengths[stored]!;
  }
  return { positions, lengths, times };
}

function bitstreamRanker(entry: Master, codec: "h264" | "hevc"): Ranker {
  const sets = parameterSets(codecPrivateOf(entry), codec);
  if (!sets) throw new Damage("the track has no parameter sets");
  const read = codec === "h264" ? avcPictures() : hevcPictures();
  sets.units.forEach(read);
  let [base, key] = [0, 0];
  return (frame) => {
    const [picture] = [...unitsOf(frame, sets.lengthWidth)].flatMap((unit) => unit.length > 1 && read(unit) || []);
    if (picture?.restarts) base += RESTART_STEP;
    if (picture) key = base + picture.count;
    return [key, picture?.isField ? 0.5 : 1];
  };
}
