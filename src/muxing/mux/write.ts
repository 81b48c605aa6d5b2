/** Writes a mux's files into the work folder, and verifies them. */

import { join } from "node:path";
import { attachmentsOf } from "../../matroska/attachments.ts";
import { type Header, timestampScale, trackType, withSections } from "../../matroska/header.ts";
import { chapterName, topChapters } from "../../matroska/mux/chapters.ts";
import { type Link, Merge } from "../../matroska/mux/merge.ts";
import { generatedChapters, mergedChapters, type Offsets, partHeader } from "../../matroska/mux/part-header.ts";
import { emptyTally, Part, type PartLayout } from "../../matroska/mux/part.ts";
import { type SplitOptions, writeParts } from "../../matroska/mux/split.ts";
import { openMatroska } from "../../matroska/read.ts";
import { rewriteHeader } from "../../matroska/rewrite.ts";
import { bytesOf, type Master, numberOf, sameElement, withValue } from "../../matroska/tree.ts";
import { FfxError } from "../../model/error.ts";
import { settingsOf } from "../../model/mux/request.ts";
import { splitAt } from "../../model/mux/split.ts";
import type { Finding } from "../../model/plan.ts";
import { randomBytes } from "../../model/random.ts";
import type { StagedBlueprint } from "./sources.ts";

interface Writing {
  readonly blueprint: StagedBlueprint;
  readonly chains: readonly (readonly Link[])[];
  readonly folder: string;
  readonly findings: Finding[];
  readonly signal: AbortSignal;
  readonly onProgress: (fraction: number) => void;
}

const WHOLE = [{ from: 0, to: Infinity, shift: 0, elapsed: 0 }];
const CLUSTER_TIME = 5e9;

/** Returns each file's path and the name of its first chapter. */
export async function writeFiles(writing: Writing): Promise<{ path: string; chapter: string | null }[]> {
  const { blueprint, folder, findings, signal, onProgress } = writing;
  const { request, inputs, plans, sides } = blueprint;
  const split = await resolveSplit(writing);
  const stopAt = request.stopsWithVideo ? (await measure(writing)).videoEnd : Infinity;
  const uids = [...sides.segmentUids];
  const uidOf = (index: number): Uint8Array => uids[index] ??= randomBytes(16);
  // The initial header contains all chapters, which reserves enough space for the part's final chapters.
  const allAtZero = new Map(inputs.map((_, file) => [file, 0]));
  const newPart = (index: number): Part => {
    const links = { own: uidOf(index), previous: null, next: null };
    const empty = { ranges: WHOLE, tallies: plans.map(emptyTally) };
    const header = partHeader(blueprint, allAtZero, empty, index === 0, links);
    return new Part(join(folder, `part-${index}.mkv`), header, layoutOf(blueprint));
  };
  await using merge = openMerge(writing);
  const { maxParts = Infinity, link = false } = request;
  const { parts, late } = await writeParts(merge, { split, maxParts, link, stopAt, newPart, signal, onProgress });
  if (parts.length === 0) {
    throw new FfxError("no frame would be left", { hint: "check the times against ffx inspect's duration" });
  }
  if (late > 0) {
    const detail = `${late} packets are stored too late for their part, and were moved to the next part`;
    findings.push({ name: "late-frames", detail });
  }
  const files = [];
  for (const [index, part] of parts.entries()) {
    const previous = index === 0 ? sides.previousUid : link ? uidOf(index - 1) : null;
    const next = index === parts.length - 1 ? sides.nextUid : link ? uidOf(index + 1) : null;
    const header = partHeader(blueprint, merge.offsets, part, index === 0, { own: uidOf(index), previous, next });
    await finalizeHeader(part.path, header, signal);
    files.push({ path: part.path, chapter: chapterName(topChapters(header.chapters)[0]) });
  }
  return files;
}

function openMerge({ blueprint: { request, header }, chains, signal }: Writing): Merge {
  const { appendMode = "file", split, noLacing } = request;
  const hasVideo = chains.flat().some(({ sources }) => sources.some(({ entry }) => trackType(entry) === "video"));
  // Without video, a cut may fall on any frame.
  const unlacing = noLacing ? "always" : split && !hasVideo ? "if-possible" : "never";
  return new Merge({ chains, appendMode, holdsLaces: Boolean(split), scale: timestampScale(header), unlacing, signal });
}

function layoutOf({ request, inputs, plans }: StagedBlueprint): PartLayout {
  const { noCues, clusterTime = CLUSTER_TIME, clusterBlocks = Infinity } = request;
  const indexing = plans.map(([{ file, id }]) =>
    noCues ? "none" : settingsOf(inputs[file]!.options, id).indexing ?? null
  );
  return { indexing, clusterTime, clusterBlocks };
}

/** Converts a split by chapters into a split by times. */
async function resolveSplit(writing: Writing): Promise<SplitOptions["split"]> {
  const { blueprint, findings } = writing;
  const { split = null, generateChapters } = blueprint.request;
  if (split?.by !== "chapter") return split;
  const starts = (chapters: Master): number[] =>
    topChapters(chapters).map((atom) => numberOf(atom, "ChapterTimeStart") ?? 0);
  const offsetsAreKnown = generateChapters === undefined && blueprint.inputs.every(({ options }) => !options.appended);
  const { offsets, end } = offsetsAreKnown
    ? { offsets: new Map(blueprint.inputs.map((_, file) => [file, 0])), end: 0 }
    : await measure(writing);
  const tallies = blueprint.plans.map(() => ({ ...emptyTally(), end }));
  const all = [mergedChapters(blueprint, offsets), generatedChapters(blueprint, offsets, { ranges: WHOLE, tallies })]
    .flatMap(starts);
  const missing = (split.numbers === "all" ? [1] : split.numbers).find((number) => number > all.length);
  if (missing) {
    findings.push({ name: "no-such-chapter", detail: `--split needs chapter ${missing}, and there are ${all.length}` });
  }
  const times = split.numbers === "all" ? all : split.numbers.flatMap((number) => all[number - 1] ?? []);
  return splitAt("time", times);
}

/** Reads all inputs, because only the frames show where a file really ends. */
async function measure(writing: Writing): Promise<{ offsets: Offsets; end: number; videoEnd: number }> {
  await using merge = openMerge(writing);
  const ends = new Map(merge.tracks.map((track) => [track, 0]));
  do {
    for (let track; (track = merge.next()) !== null;) {
      ends.set(track, Math.max(ends.get(track)!, track.queue.shift().end));
    }
  } while (await merge.read());
  const videoEnd = ends.get(merge.tracks.find(({ type }) => type === "video")!) || Infinity;
  return { offsets: merge.offsets, end: Math.max(0, ...ends.values()), videoEnd };
}

/** Writes the header values that are known only after muxing, and verifies the header. */
async function finalizeHeader(path: string, wanted: Header, signal: AbortSignal): Promise<void> {
  const written = openMatroska(path);
  const info = (["PrevUUID", "NextUUID"] as const)
    .reduce((changed, name) => withValue(changed, name, bytesOf(wanted.info, name)), written.header.info);
  const final = withSections(written.header, { info, chapters: wanted.chapters, tags: wanted.tags });
  await rewriteHeader(written, final, signal);
  const { header, warnings } = openMatroska(path);
  const differing = (["tracks", "chapters", "tags"] as const).find((key) => !sameElement(header[key], wanted[key])) ??
    (attachmentList(header) === attachmentList(wanted) ? null : "attachments");
  const fault = warnings[0] ?? (differing && `the ${differing} differ from what was written`);
  if (fault) {
    throw new FfxError(`verification failed: in the output, ${fault}`, { hint: "nothing was written; check the disk" });
  }
}

function attachmentList(header: Header): string {
  return JSON.stringify(attachmentsOf(header));
}
