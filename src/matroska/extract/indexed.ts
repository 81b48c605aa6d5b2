/** Reads subtitles through the cues (the seek index), which avoids reading all the video. */

import { FfxError } from "../../model/error.ts";
import { statisticsTag } from "../../model/media.ts";
import { framesOf, parseBlock, parseGroup, type StoredBlock } from "../block.ts";
import { type Cue, readCues } from "../cues.ts";
import { Damage, readUnsigned } from "../ebml.ts";
import { trackType } from "../header.ts";
import { Input } from "../input.ts";
import { labelsOf } from "../labels.ts";
import type { MatroskaFile } from "../read.ts";
import { ID } from "../schema.ts";
import { MAX_BLOCK_BYTES } from "../walk.ts";
import type { Stream } from "./stream.ts";

/**
 * Returns the cues of these tracks in file order, if they cover exactly the frames and bytes in the statistics tags.
 * The muxer's name is no proof: ffmpeg does not index a block that starts with another, and mkvmerge has --cues.
 */
export function completeCues(file: MatroskaFile, streams: readonly Stream[]): Cue[] | null {
  const { header, warnings } = file;
  const stated = labelsOf(header, streams.map(({ entry }) => entry)).tracks.map(({ tags }) => statisticsIn(tags));
  const isSubtitle = ({ entry }: Stream): boolean => trackType(entry) === "subtitle";
  if (warnings.length > 0 || !streams.every(isSubtitle) || stated.some(({ frames }) => !(frames > 0))) return null;
  const tallies = new Map(streams.map(({ trackNumber, decode }, at) => [trackNumber, { decode, ...stated[at]! }]));
  try {
    const cues = readCues(file).filter(({ trackNumber }) => tallies.has(trackNumber))
      .sort((a, b) => a.clusterPosition - b.clusterPosition || (a.relativePosition ?? 0) - (b.relativePosition ?? 0));
    let previous = 0;
    for (const block of blocksAt(file, cues)) {
      if (block.offset <= previous) return null;
      previous = block.offset;
      const tally = tallies.get(block.trackNumber)!;
      tally.frames -= block.frameCount;
      for (const frame of framesOf(block)) tally.bytes -= (tally.decode?.(frame) ?? frame).length;
    }
    return [...tallies.values()].every(({ frames, bytes }) => frames === 0 && bytes === 0) ? cues : null;
  } catch (error) {
    // The caller then reads all clusters, which needs no cues and reports any damaged blocks.
    if (error instanceof Damage || error instanceof FfxError) return null;
    throw error;
  }
}

/** NaN for a missing tag. */
export function statisticsIn(tags: Readonly<Record<string, string>>): { frames: number; bytes: number; app?: string } {
  const tag = (name: string): string | undefined => statisticsTag(tags, name);
  const [frames, bytes] = [Number(tag("NUMBER_OF_FRAMES")), Number(tag("NUMBER_OF_BYTES"))];
  return { frames, bytes, app: tag("_STATISTICS_WRITING_APP") };
}

/** Throws `Damage` for a cue that does not point to its block. */
export function* blocksAt({ path, size, layout }: MatroskaFile, cues: readonly Cue[]): Generator<StoredBlock> {
  using input = new Input(path, size);
  let cluster: StoredBlock["cluster"] | undefined;
  for (const cue of cues) {
    const clusterOffset = layout.segment.dataOffset + cue.clusterPosition;
    if (cluster?.offset !== clusterOffset) cluster = clusterAt(input, clusterOffset);
    const offset = cluster.dataOffset + (cue.relativePosition ?? 0);
    const head = input.head(offset, size);
    if (!head?.size || head.size > MAX_BLOCK_BYTES || offset + head.length + head.size > size) throw badCue(offset);
    const bytes = input.bytes(offset + head.length, head.size);
    const block = head.id === ID.BlockGroup
      ? parseGroup(bytes, 0, bytes.length, offset, cluster)
      : head.id === ID.SimpleBlock && parseBlock(bytes, 0, bytes.length, offset, cluster, null);
    if (!block || block.trackNumber !== cue.trackNumber || block.timestamp !== cue.timestamp) throw badCue(offset);
    yield block;
  }
}

export function clusterAt(input: Input, offset: number): StoredBlock["cluster"] {
  const head = offset < input.size ? input.head(offset, input.size) : null;
  if (head?.id !== ID.Cluster) throw badCue(offset);
  const dataOffset = offset + head.length;
  // Only a CRC-32 may come before the timestamp.
  const first = input.head(dataOffset, input.size);
  const at = first?.id === ID["CRC-32"] ? dataOffset + first.length + (first.size ?? 0) : dataOffset;
  const time = input.head(at, input.size);
  if (time?.id !== ID.Timestamp || time.size === null || time.size > 8) throw badCue(offset);
  return { offset, dataOffset, timestamp: readUnsigned(input.bytes(at + time.length, time.size), 0, time.size) };
}

function badCue(offset: number): Damage {
  return new Damage(`a cue points to byte ${offset}, but its block is not there`);
}
