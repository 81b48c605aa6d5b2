import type { Profiles } from "../../ffmpeg/encoders.ts";
import { jobCommands, type JobRequest, runJob } from "../../ffmpeg/job.ts";
import { MISSING_REFERENCE } from "../../ffmpeg/remedies/missing-reference.ts";
import type { RunOptions } from "../../ffmpeg/run.ts";
import { frameIndexer } from "../../ffprobe/frame-index.ts";
import { type Survey, surveySource } from "../../ffprobe/survey.ts";
import { sourceFile } from "../../journal/placement.ts";
import type { NewAttachment } from "../../matroska/attachments.ts";
import { openMatroska } from "../../matroska/read.ts";
import { repairBlocks } from "../../matroska/repair.ts";
import { removeBlankCues, rewriteHeader } from "../../matroska/rewrite.ts";
import type { FrameIndex } from "../../model/frames.ts";
import type { Job } from "../../model/job.ts";
import { isMpegStream } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { needsFrameIndex, splitJob, unevenKeyFrames } from "../../plan/chunks.ts";
import { wholeJob } from "../../plan/job.ts";
import { forWholeStreams, shapesNeeded } from "../../plan/whole-stream.ts";
import { declareSource, removeRemoteFolder } from "../../platform/files/work-folder.ts";
import { readBack } from "../verify.ts";
import type { WorkContext } from "../work-context.ts";
import { encodeInChunks, type Written } from "./chunked.ts";
import { gapToKeep } from "./clock.ts";
import { checkSourceIsWhole, compareWithSource, heldFrames } from "./compare.ts";
import { extractCovers, headerLosses, headerRoom, restoredHeader } from "./restore.ts";
import { shapeLosses } from "./shape-losses.ts";
import { prepareInputs } from "./side-inputs.ts";

/** Writes a plan's output with ffmpeg, and verifies it. */
export async function transcode(first: Plan, asked: WorkContext): Promise<Finding[]> {
  const stop = new AbortController();
  const work = { ...asked, signal: AbortSignal.any([asked.signal, stop.signal]) };
  const { folder, staged, signal, limits, log, notice } = work;
  const options: RunOptions = { source: first.source.media, signal, limits, log };
  // The source is scanned in parallel, and the work stops if the source is truncated.
  const survey = surveyWithFrames(first, signal);
  const surveyed = survey.catch((error) => stop.abort(error));
  try {
    declareSource(folder, sourceFile(first));
    const { streams } = shapesNeeded(first) ? await survey : { streams: null };
    const plan = forWholeStreams(first, (index) => streams?.get(index)?.shapes);
    for (const text of plan.notices.slice(first.notices.length)) notice(`${plan.source.media.path}: ${text}`);
    const covers = await extractCovers(plan, folder, options);
    const planned = wholeJob(plan, folder, headerRoom(plan, covers));
    const { tracks, cues } = await prepareInputs(plan, planned, folder, survey, options, notice);
    const job = { ...planned, tracks, timeline: await timelineOf(plan, planned, survey) };
    const frames = needsFrameIndex(plan, job) ? (await survey).frames : null;
    const { findings: reported, blanks } = await write(plan, job, frames, covers, work).catch(async (error) => {
      // If the source is truncated, report that instead: it explains the failure better.
      await survey;
      throw error;
    });
    const written = (await readBack(plan, staged, signal)).map((track, at) => ({
      ...track,
      frames: track.frames + (blanks[at] ?? 0),
    }));
    const findings = withoutExpectedWarnings(reported, await survey);
    const differences = compareWithSource(plan, await survey, written, cues, findings.length > 0);
    const file = openMatroska(staged);
    await repairBlocks(file, heldFrames(plan, await survey, written), signal);
    return [
      ...plan.findings.slice(first.findings.length),
      ...findings,
      ...differences,
      ...shapeLosses(plan, await survey, file.header),
      ...headerLosses(plan, file.header),
    ];
  } catch (error) {
    if (!asked.signal.aborted) removeRemoteFolder(folder);
    throw error;
  } finally {
    stop.abort();
    await surveyed;
  }
}

async function timelineOf(
  { source: { media } }: Plan,
  { timeline }: Job,
  survey: Promise<Survey>,
): Promise<Job["timeline"]> {
  if (timeline.kind !== "whole" || !isMpegStream(media)) return timeline;
  return { ...timeline, keptGap: gapToKeep(media, await survey) };
}

/** Ignores warnings about the unplayable frames before a recording's first key frame. The count finds later losses. */
function withoutExpectedWarnings(findings: readonly Finding[], { streams }: Survey): readonly Finding[] {
  const isRecording = streams.values().some(({ startsBetweenKeys }) => startsBetweenKeys);
  return findings.filter(({ name }) => !isRecording || name !== MISSING_REFERENCE);
}

/** The command lines for a dry run. Each chunk of a long video gets the same settings. */
export function transcodeCommands(plan: Plan, folder: string, staged: string, profiles: Profiles): Promise<string[]> {
  return jobCommands(wholeJob(plan, folder, headerRoom(plan, [])), staged, profiles);
}

async function surveyWithFrames(plan: Plan, signal: AbortSignal): Promise<Survey & { frames: FrameIndex | null }> {
  const { media } = plan.source;
  const [video] = plan.tracks.flatMap((track) => track.handling.kind === "video" ? sourceIndexOf(track) ?? [] : []);
  const timed = plan.tracks.flatMap((track) => track.type === "subtitle" ? [] : sourceIndexOf(track) ?? []);
  let indexer: ReturnType<typeof frameIndexer> | undefined;
  const watch = video === undefined ? undefined : () => (indexer = frameIndexer(video, timed)).add;
  const survey = await surveySource(media, signal, watch, shapesNeeded(plan));
  checkSourceIsWhole(plan, survey);
  return { ...survey, frames: indexer?.finish() ?? null };
}

async function write(
  plan: Plan,
  job: Job,
  frames: FrameIndex | null,
  covers: readonly NewAttachment[],
  work: WorkContext,
): Promise<Written> {
  if (frames === null) return await writeWhole(plan, job, covers, work);
  const { path } = plan.source.media;
  const split = splitJob(plan, job, frames);
  if ("obstacle" in split) work.log(`${path}: encoding in one piece, because ${split.obstacle}`);
  else {
    work.log(`${path}: encoding in ${split.chunks.length} chunks`);
    const joined = await encodeInChunks(plan, split, covers, work);
    if (joined) return joined;
    work.notice(`${path}: the chunks do not fit together, so the file is encoded again in one piece`);
  }
  const keyFrames = frames.obstacle === null ? unevenKeyFrames(job, frames.times) : null;
  return await writeWhole(plan, { ...job, keyFrames }, covers, work);
}

async function writeWhole(
  plan: Plan,
  job: Job,
  covers: readonly NewAttachment[],
  work: WorkContext,
): Promise<Written> {
  const { staged, signal, log, profiles, limits, progress } = work;
  const phase = plan.route === "encode" ? "encode" : "remux";
  const request: JobRequest = {
    job,
    output: staged,
    signal,
    log,
    onProgress: (fraction) => progress({ phase, fraction }),
  };
  const findings =
    await (phase === "encode" ? work.encode(request) : runJob(request, { profiles, limits, threads: null }));
  const blanks = await removeBlankCues(staged, `${staged}.new`, signal);
  if (blanks.some(Boolean)) Deno.renameSync(`${staged}.new`, staged);
  const file = openMatroska(staged);
  await rewriteHeader(file, restoredHeader(plan, file.header, covers), signal);
  return { findings, blanks };
}
