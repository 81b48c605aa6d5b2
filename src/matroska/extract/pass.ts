/** Takes tracks out of a file in one pass. */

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
import { type Delivery, openOutlet, type TrackSink } from "./track-sinks.ts";

export interface PassOptions {
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  /** Walk all clusters even where the cues would do. */
  readonly fully: boolean;
}

interface Pass {
  /** For each delivery. */
  readonly frames: readonly number[];
  readonly findings: readonly Finding[];
}

/** One track on its way into one file. */
interface Feed {
  readonly stream: Stream;
  readonly delivery: Delivery;
  readonly outlet: TrackSink;
  frames: number;
  hasAdditions: boolean;
}

const BLOCKS_BETWEEN_TURNS = 256;

/** Throws where the source is truncated or damaged, and then leaves none of the files. */
export async function deliver(
  file: MatroskaFile,
  deliveries: readonly Delivery[],
  options: PassOptions,
): Promise<Pass> {
  const { header } = file;
  refuseAmbiguousNumbers(file);
  const opened = new Map<Delivery, TrackSink>();
  let reached = 0;
  try {
    for (const delivery of deliveries) opened.set(delivery, await openOutlet(header, delivery));
    const feeds = [...opened].flatMap(([delivery, outlet]) =>
      delivery.streams.map((stream): Feed => ({ stream, delivery, outlet, frames: 0, hasAdditions: false }))
    );
    const byNumber = Map.groupBy(feeds, ({ stream }) => stream.trackNumber);
    const streams = [...byNumber.values()].map(([feed]) => feed!.stream);
    for await (const blocks of batchesOf(file, streams, options)) {
      for (const block of blocks) {
        reached = Math.max(reached, block.timestamp);
        for (const feed of byNumber.get(block.trackNumber) ?? []) give(feed, block);
      }
      for (const outlet of opened.values()) await outlet.drain();
    }
    for (const outlet of opened.values()) await outlet.finish();
    const framesOf = (delivery: Delivery): number =>
      feeds.reduce((sum, feed) => sum + (feed.delivery === delivery ? feed.frames : 0), 0);
    return { frames: deliveries.map(framesOf), findings: feeds.flatMap((feed) => findingsOf(file, feed)) };
  } catch (error) {
    for (const outlet of opened.values()) await outlet.discard();
    throw explainDamage(error, file, reached);
  }
}

function give(feed: Feed, block: StoredBlock): void {
  feed.outlet.add(block, feed.stream);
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
    if (++count % BLOCKS_BETWEEN_TURNS === 0) await nextTurn();
    signal.throwIfAborted();
    yield [block];
  }
}

function findingsOf({ header }: MatroskaFile, { stream, delivery, frames, hasAdditions }: Feed): Finding[] {
  const findings: Finding[] = [];
  const stated = statisticsIn(labelsOf(header, [stream.entry]).tracks[0]!.tags);
  // Another program's statistics may be those of the file that this one was cut from.
  if (stated.app === textOf(header.info, "WritingApp") && frames < stated.frames) {
    const detail = `track ${stream.id} has ${frames} frames, but its statistics count ${stated.frames}`;
    findings.push({ name: "frames-missing", detail });
  }
  if (hasAdditions && !["matroska", "timestamps", "text"].includes(delivery.method.kind)) {
    const detail =
      `track ${stream.id} has data beside its frames, such as an alpha channel, which its file cannot hold`;
    findings.push({ name: "additions-dropped", detail });
  }
  return findings;
}
