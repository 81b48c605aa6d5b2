/** Remuxes Matroska to Matroska by copying blocks. */

import { FfxError } from "../model/error.ts";
import { type Block, type Cluster, endOf } from "./block.ts";
import {
  defaultDuration,
  type DocType,
  durationOf,
  type Header,
  trackEntries,
  trackEntry,
  withSections,
} from "./header.ts";
import { Inserter, type Insertion } from "./insert.ts";
import type { MatroskaFile } from "./read.ts";
import { explainDamage, refuseAmbiguousNumbers, refuseDamagedHeader } from "./refusals.ts";
import { keepTargets } from "./tags.ts";
import { childOf, numberOf, replaceChildren, textOf, uidOf, withValue } from "./tree.ts";
import { walkBlocks } from "./walk.ts";
import { Writer } from "./writer.ts";

interface RemuxOptions {
  /** Defaults to the header's DocType. */
  readonly docType?: DocType;
  readonly signal?: AbortSignal;
  /** Computes the clusters' CRC-32, which takes time. */
  readonly withChecksum?: boolean;
  readonly onProgress?: (fraction: number) => void;
  /** Returns the block to write, or null to drop it. */
  readonly change?: (block: Block) => Block | null;
  /** Blocks from elsewhere, to be written among the source's. */
  readonly insertions?: readonly Insertion[];
}

/** What becomes of one track of the source. */
interface TrackCopy {
  /** Null for a track that is dropped. */
  readonly index: number | null;
  readonly frameDuration: number;
}

const WEBM_CODECS = /^(V_VP8|V_VP9|V_AV1|A_OPUS|A_VORBIS|D_WEBVTT\/\w+)$/;

/** Keeps these tracks, in this order. They keep their TrackNumbers, by which `remux` finds their blocks. */
export function keepTracks(header: Header, indexes: readonly number[]): Header {
  const repeated = indexes.find((index, position) => indexes.indexOf(index) !== position);
  if (repeated !== undefined) throw new FfxError(`track ${repeated} is named twice`, { hint: "name each track once" });
  const entries = indexes.map((index) => trackEntry(header, index));
  return withSections(header, {
    tracks: replaceChildren(header.tracks, "TrackEntry", entries),
    tags: keepTargets(header.tags, "TagTrackUID", entries.map((entry) => uidOf(entry, "TrackUID"))),
  });
}

/**
 * Writes a new file, which must not exist yet, verifies its clusters, and returns the number of frames copied for each
 * track. On any failure the file is removed. The file is not synced to disk.
 */
export async function remux(
  file: MatroskaFile,
  header: Header,
  outputPath: string,
  options: RemuxOptions = {},
): Promise<{ frames: number[]; checksum?: number }> {
  const { docType = header.docType, signal } = options;
  refuseAmbiguousNumbers(file);
  const copies = trackCopies(file, header);
  if (docType === "webm" && header.docType !== "webm") refuseNonWebm(file.path, header);
  const entries = trackEntries(header).map((entry, index) => withValue(entry, "TrackNumber", index + 1));
  const tracks = replaceChildren(header.tracks, "TrackEntry", entries);
  await using writer = new Writer(outputPath, { ...header, docType, tracks });
  // A truncated file is read first, so that the error can say how much of it is left.
  if (!file.truncated) refuseDamagedHeader(file);
  await writer.begin(signal, options.withChecksum);
  await using inserter = new Inserter(options.insertions ?? [], writer);
  const checksum = await writer.finish(await copyBlocks(file, copies, writer, inserter, options));
  options.onProgress?.(1);
  return { frames: writer.frames, checksum };
}

function trackCopies({ path, header: source }: MatroskaFile, header: Header): Map<number | null, TrackCopy> {
  const kept = trackEntries(header).map((entry) => numberOf(entry, "TrackNumber"));
  if (kept.length === 0) throw new FfxError("no track would be left", { path, hint: "keep at least one track" });
  return new Map(
    trackEntries(source).map((entry) => {
      const number = numberOf(entry, "TrackNumber");
      const index = kept.includes(number) ? kept.indexOf(number) : null;
      return [number, { index, frameDuration: defaultDuration(source, entry) }];
    }),
  );
}

export function refuseNonWebm(path: string, header: Header): void {
  const entries = trackEntries(header);
  const obstacle = entries.map((entry) => textOf(entry, "CodecID") ?? "an unnamed codec")
    .find((codecId) => !WEBM_CODECS.test(codecId)) ??
    (entries.some((entry) => childOf(entry, "ContentEncodings")) ? "compressed tracks" : null) ??
    (header.attachments.children.length > 0 ? "attachments" : null);
  if (obstacle) throw new FfxError(`WebM cannot hold ${obstacle}`, { path, hint: "write an MKV file" });
}

/** Returns the output's duration in ticks. */
async function copyBlocks(
  file: MatroskaFile,
  copies: ReadonlyMap<number | null, TrackCopy>,
  writer: Writer,
  inserter: Inserter,
  { signal, onProgress, change }: RemuxOptions,
): Promise<number> {
  const { header, size } = file;
  let cluster: Cluster | null = null;
  let reached = 0;
  let keptEnd = 0;
  let droppedEnd = 0;
  try {
    for await (const blocks of walkBlocks(file, signal)) {
      if (inserter.isActive) await inserter.readUpTo(blocks.reduce((last, each) => Math.max(last, each.timestamp), 0));
      for (const block of blocks) {
        const { index, frameDuration } = copies.get(block.trackNumber)!;
        reached = Math.max(reached, block.timestamp);
        const written = change ? change(block) : block;
        if (index === null || written === null) {
          droppedEnd = Math.max(droppedEnd, endOf(block, frameDuration));
          continue;
        }
        if (inserter.isActive) inserter.writeBefore(block.timestamp);
        if (block.cluster !== cluster) writer.breakCluster((cluster = block.cluster).timestamp);
        writer.add(written, index + 1);
        keptEnd = Math.max(keptEnd, endOf(block, frameDuration));
      }
      await writer.drain();
      if (blocks.length > 0) onProgress?.(blocks.at(-1)!.offset / size);
    }
  } catch (error) {
    throw explainDamage(error, file, reached);
  }
  await inserter.readUpTo(Infinity);
  inserter.writeBefore(Infinity);
  // Prefer the header's duration, because the last block may not store its own, unless a longer track was dropped.
  const stated = durationOf(header) === null ? null : numberOf(header.info, "Duration");
  return stated !== null && keptEnd >= droppedEnd ? stated : keptEnd;
}
