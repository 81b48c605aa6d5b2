/** Joins the chunks of one video track with a file that has the other tracks. All share one timeline. */

import { type Block, endOf } from "./block.ts";
import {
  defaultDuration,
  durationOf,
  type Header,
  NANOSECONDS,
  secondsOf,
  timestampScale,
  trackEntries,
  withSections,
} from "./header.ts";
import type { MatroskaFile } from "./read.ts";
import { childOf, master, numberOf, replaceChildren, sameElement, withValue } from "./tree.ts";
import { walkBlocks } from "./walk.ts";
import { Writer } from "./writer.ts";

export interface Parts {
  /** In order. Each contains only the video track. */
  readonly chunks: readonly [MatroskaFile, ...MatroskaFile[]];
  readonly rest: MatroskaFile | null;
  /** The video's position among the tracks. */
  readonly videoPosition: number;
}

const CLUSTER_SECONDS = 5;
const BLOCKS_BETWEEN_DRAINS = 64;

/** Whether all chunks can share one track header. */
export function chunksAgree({ chunks: [first, ...others] }: Parts): boolean {
  const [reference] = trackEntries(first.header);
  return others.every(({ header }) => {
    const [entry] = trackEntries(header);
    return (["CodecID", "CodecPrivate", "Video"] as const).every((name) => {
      const [one, other] = [reference && childOf(reference, name), entry && childOf(entry, name)];
      return one && other ? sameElement(one, other) : !one && !other;
    });
  });
}

/** The first chunk's header with all the tracks, numbered from 1. */
export function joinedHeader({ chunks: [{ header }], rest, videoPosition }: Parts): Header {
  const entries = (rest ? trackEntries(rest.header) : []).toSpliced(videoPosition, 0, ...trackEntries(header))
    .map((entry, position) => withValue(entry, "TrackNumber", position + 1));
  return withSections(header, { tracks: replaceChildren(header.tracks, "TrackEntry", entries), tags: master("Tags") });
}

/** `header` comes from `joinedHeader`, and may have been relabelled. */
export async function joinParts(parts: Parts, header: Header, outputPath: string, signal: AbortSignal): Promise<void> {
  const { chunks, rest, videoPosition } = parts;
  const restNumbers = rest ? trackEntries(rest.header).map((entry) => numberOf(entry, "TrackNumber")) : [];
  const ticksPerSecond = NANOSECONDS / timestampScale(header);
  const frameDurations = trackEntries(header).map((entry) => defaultDuration(header, entry));
  await using writer = new Writer(outputPath, header);
  await using others = blocksOf(rest ? [rest] : [], signal);
  let [clusterStart, end, count] = [-Infinity, (durationOf(rest?.header ?? header) ?? 0) * ticksPerSecond, 0];
  const add = async (block: Block, position: number, startsCluster: boolean): Promise<void> => {
    if (startsCluster || block.timestamp - clusterStart > CLUSTER_SECONDS * ticksPerSecond) {
      writer.breakCluster(clusterStart = Math.max(0, block.timestamp));
    }
    writer.add(block, position + 1);
    end = Math.max(end, endOf(block, frameDurations[position] ?? 0));
    if (++count % BLOCKS_BETWEEN_DRAINS === 0) await writer.drain();
  };
  await writer.begin(signal);
  let other = await others.next();
  const addOthersBefore = async (timestamp: number): Promise<void> => {
    for (; !other.done && other.value.timestamp < timestamp; other = await others.next()) {
      const position = restNumbers.indexOf(other.value.trackNumber);
      await add(other.value, position < videoPosition ? position : position + 1, false);
    }
  };
  for await (const block of blocksOf(chunks, signal)) {
    await addOthersBefore(block.timestamp);
    await add(block, videoPosition, block.keyFrame);
  }
  await addOthersBefore(Infinity);
  await writer.finish(end);
}

async function* blocksOf(files: readonly MatroskaFile[], signal: AbortSignal): AsyncGenerator<Block, void> {
  for (const file of files) for await (const blocks of walkBlocks(file, signal)) yield* blocks;
}

/** The presentation times of a file's frames, in seconds, in ascending order. */
export async function frameTimes(file: MatroskaFile, signal: AbortSignal): Promise<number[]> {
  const times: number[] = [];
  for await (const { timestamp } of blocksOf([file], signal)) times.push(secondsOf(file.header, timestamp));
  return times.sort((a, b) => a - b);
}
