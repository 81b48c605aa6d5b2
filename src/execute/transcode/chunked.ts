import { join } from "node:path";
import { checksumArguments } from "../../ffmpeg/job-arguments.ts";
import { sourceOf } from "../../ffmpeg/job.ts";
import { runFfmpeg } from "../../ffmpeg/run.ts";
import type { NewAttachment } from "../../matroska/attachments.ts";
import { chunksAgree, frameTimes, joinedHeader, joinParts, type Parts } from "../../matroska/join.ts";
import { openMatroska } from "../../matroska/read.ts";
import { removeBlankCues } from "../../matroska/rewrite.ts";
import type { Job } from "../../model/job.ts";
import type { Finding, Plan } from "../../model/plan.ts";
import type { ChunkedJob } from "../../plan/chunks.ts";
import type { WorkContext } from "../work-context.ts";
import { makePieces, type Piece } from "./pieces.ts";
import { restoredHeader } from "./restore.ts";

export interface Written {
  readonly findings: readonly Finding[];
  /** For each track, the cues that were removed for having no text. */
  readonly blanks: readonly number[];
}

/** A frame's timestamp is rounded to the millisecond, and so is the offset that is subtracted from it. */
const TIME_TOLERANCE_SECONDS = 0.0015;

/** Encodes and joins the chunks. Returns null if they do not match the source, so it must be encoded in one piece. */
export async function encodeInChunks(
  plan: Plan,
  split: ChunkedJob,
  covers: readonly NewAttachment[],
  work: WorkContext,
): Promise<Written | null> {
  const { folder, staged, signal } = work;
  const pieces = await makePieces(plan, split.rest ? [split.rest, ...split.chunks] : split.chunks, work);
  const rest = split.rest && pieces.shift();
  const [first, ...others] = pieces.map(({ path }) => openMatroska(path));
  const videoFindings = await checkChunks(split, pieces, work);
  if (first === undefined || videoFindings === null) return null;

  const cleaned = join(folder, "rest.part");
  const blanks = rest ? await removeBlankCues(rest.path, cleaned, signal) : [];
  const videoPosition = plan.tracks.findIndex(({ type }) => type === "video");
  const parts: Parts = {
    chunks: [first, ...others],
    rest: rest ? openMatroska(blanks.some(Boolean) ? cleaned : rest.path) : null,
    videoPosition,
  };
  if (!chunksAgree(parts)) return null;
  await joinParts(parts, restoredHeader(plan, joinedHeader(parts), covers), staged, signal);
  const findings = [
    ...videoFindings,
    ...rest?.findings.filter(({ name }) => !videoFindings.some((other) => other.name === name)) ?? [],
  ];
  return { findings, blanks: blanks.toSpliced(videoPosition, 0, 0) };
}

/**
 * A decoder that starts mid-stream may warn about frames that the chunk does not use, or may really be missing data.
 * So the frame checksums of a chunk with a warning or an unexpected frame are compared with a decode of the whole
 * video. Returns the findings of that decode, which are the real ones, or null if the frames differ.
 */
async function checkChunks(
  { chunks }: ChunkedJob,
  pieces: readonly Piece[],
  work: WorkContext,
): Promise<Finding[] | null> {
  const written = await Array.fromAsync(pieces, ({ path }) => frameTimes(openMatroska(path), work.signal));
  const suspects = [...pieces.entries()].filter(([at, { findings }]) =>
    findings.length > 0 || !sameTimes(written[at], chunks[at]?.times)
  );
  const [first, last] = [pieces[0]?.job, pieces.at(-1)?.job];
  if (suspects.length === 0 || first?.timeline.kind !== "part" || last?.timeline.kind !== "part") return [];
  if (!suspects.every(([at]) => isAmong(written[at], chunks[at]?.times))) return null;
  const whole = await decode({ ...first, timeline: { ...first.timeline, to: last.timeline.to } }, work);
  if (!sameTimes(written.flat(), whole.times)) return null;
  for (const [at, { job }] of suspects) {
    const before = written.slice(0, at).flat().length;
    const expected = whole.checksums.slice(before, before + (written[at]?.length ?? 0));
    if ((await decode(job, work)).checksums.join() !== expected.join()) return null;
  }
  return whole.findings;
}

function sameTimes(actual: readonly number[] = [], expected: readonly number[] = []): boolean {
  return actual.length === expected.length &&
    actual.every((time, at) => Math.abs(time - (expected[at] ?? NaN)) <= TIME_TOLERANCE_SECONDS);
}

/** Damage in the source can drop frames, but does not change the timestamps of the others. */
function isAmong(actual: readonly number[] = [], expected: readonly number[] = []): boolean {
  return actual.every((time) => expected.some((other) => Math.abs(time - other) <= TIME_TOLERANCE_SECONDS));
}

async function decode(
  job: Job,
  { folder, signal, limits, log }: WorkContext,
): Promise<{ times: number[]; checksums: string[]; findings: Finding[] }> {
  const list = join(folder, "checksums.txt");
  const findings = await runFfmpeg((adjustments) => checksumArguments(job, list, adjustments), {
    source: sourceOf(job),
    signal,
    limits,
    log,
  });
  // Each line is: stream, dts, pts, duration, size, checksum.
  const rows = Deno.readTextFileSync(list).split("\n").filter((line) => /^\d/.test(line)).map((line) =>
    line.split(",")
  );
  return { times: rows.map((row) => Number(row[2]) / 1000), checksums: rows.map((row) => row[5] ?? ""), findings };
}
