/** Extracts tracks from a file in one pass. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Finding } from "../../model/plan.ts";
import { additionOf, type StoredBlock } from "../block.ts";
import type { Cue } from "../cues.ts";
import { labelsOf } from "../labels.ts";
import type { MatroskaFile } from "../read.ts";
import { explainDamage, refuseAmbiguousNumbers } from "../refusals.ts";
import { textOf } from "../tree.ts";
import { walkBlocks } from "../walk.ts";
import { blocksAt, completeCues, statisticsIn } from "./indexed.ts";
import type { Stream } from "./stream.ts";
import { openSink, type TrackOutput, type TrackSink } from "./track-sinks.ts";

export interface PassOptions {
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  /** Read all clusters, even if the cues would be enough. */
  readonly fully: boolean;
  readonly onProgress?: (fraction: number) => void;
}

interface Pass {
  /** The frame count of each output. */
  readonly frames: readonly number[];
  readonly findings: readonly Finding[];
}

/** One track, and the output file that it is written to. */
interface Feed {
  readonly stream: Stream;
  readonly output: TrackOutput;
  readonly sink: TrackSink;
  frames: number;
  hasAdditions: boolean;
}

const BLOCKS_PER_YIELD = 256;

/** If the source is truncated or damaged, removes all output files and throws. */
export async function extractTracks(
  file: MatroskaFile,
  outputs: readonly TrackOutput[],
  options: PassOptions,
): Promise<Pass> {
  const { header } = file;
  refuseAmbiguousNumbers(file);
  const opened = new Map<TrackOutput, TrackSink>();
  let reached = 0;
  try {
    for (const output of outputs) opened.set(output, await openSink(header, output));
    const feeds = [...opened].flatMap(([output, sink]) =>
      output.streams.map((stream): Feed => ({ stream, output, sink, frames: 0, hasAdditions: false }))
    );
    const byNumber = Map.groupBy(feeds, ({ stream }) => stream.trackNumber);
    const streams = [...byNumber.values()].map(([feed]) => feed!.stream);
    for await (const blocks of batchesOf(file, streams, options)) {
      for (const block of blocks) {
        reached = Math.max(reached, block.timestamp);
        for (const feed of byNumber.get(block.trackNumber) ?? []) addBlock(feed, block);
      }
      for (const sink of opened.values()) await sink.drain();
      options.onProgress?.((blocks.at(-1)?.offset ?? 0) / file.size);
    }
    for (const sink of opened.values()) await sink.finish();
    const framesOf = (output: TrackOutput): number =>
      feeds.reduce((sum, feed) => sum + (feed.output === output ? feed.frames : 0), 0);
    return { frames: outputs.map(framesOf), findings: feeds.flatMap((feed) => findingsOf(file, feed)) };
  } catch (error) {
    for (const sink of opened.values()) await sink.discard();
    throw explainDamage(error, file, reached);
  }
}

function addBlock(feed: Feed, block: StoredBlock): void {
  feed.sink.add(block, feed.stream);
  feed.frames += block.frameCount;
  feed.hasAdditions ||= block.group !== null && additionOf(block) !== null;
}

function batchesOf(
  file: MatroskaFile,
  streams: readonly Stream[],
  { signal, log, fully }: PassOptions,
): AsyncIterable<readonly StoredBlock[]> {
  const cues = fully ? null : completeCues(file, streams);
  log(`${file.path}: reading ${cues ? `${cues.length} blocks through the cues` : "all clusters"}`);
  return cues ? indexedBatches(file, cues, signal) : walkBlocks(file, signal);
}

async function* indexedBatches(
  file: MatroskaFile,
  cues: readonly Cue[],
  signal: AbortSignal,
): AsyncGenerator<readonly StoredBlock[]> {
  let count = 0;
  for (const block of blocksAt(file, cues)) {
    if (++count % BLOCKS_PER_YIELD === 0) await nextTurn();
    signal.throwIfAborted();
    yield [block];
  }
}

function findingsOf({ header }: MatroskaFile, { stream, output, frames, hasAdditions }: Feed): Finding[] {
  const findings: Finding[] = [];
  const stated = statisticsIn(labelsOf(header, [stream.entry]).tracks[0]!.tags);
  // Statistics written by another program may describe the file that this one was cut from.
  if (stated.app === textOf(header.info, "WritingApp") && frames < stated.frames) {
    const detail = `track ${stream.id} has ${frames} frames, but its statistics count ${stated.frames}`;
    findings.push({ name: "frames-missing", detail });
  }
  if (hasAdditions && !["matroska", "timestamps", "text"].includes(output.method.kind)) {
    const detail = `track ${stream.id} has extra frame data, such as an alpha channel, that the output cannot store`;
    findings.push({ name: "additions-dropped", detail });
  }
  return findings;
}
