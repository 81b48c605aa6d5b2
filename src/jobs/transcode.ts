import { join } from "node:path";
import { ffmpegCapabilities } from "../ffmpeg/capabilities.ts";
import type { Profiles } from "../ffmpeg/encoders.ts";
import { ffmpegCommand, type FfmpegProgress, runFfmpeg, type RunOptions } from "../ffmpeg/run.ts";
import {
  firstPassArguments,
  hasFirstPass,
  NO_ADJUSTMENTS,
  outputArguments,
  type Transcode,
} from "../ffmpeg/transcode-arguments.ts";
import { surveySource } from "../ffprobe/survey.ts";
import { type Finding, type Plan, plannedDuration, videoEncodes } from "../model/plan.ts";
import { commandLine } from "../process/run.ts";
import { checkSourceIsWhole, compareWithSource } from "./compare.ts";
import { extractCovers, headerRoom, restoreHeader } from "./restore.ts";
import { prepareInputs, subtitleInputs } from "./side-inputs.ts";
import { removeBlankCues } from "./staged.ts";
import { readBack } from "./verify.ts";
import type { Workplace } from "./workplace.ts";

/** Roughly what the first of two passes takes. */
const FIRST_PASS_SHARE = 0.15;

/** Makes a plan's file with ffmpeg, and verifies it. */
export async function transcode(plan: Plan, workplace: Workplace): Promise<Finding[]> {
  const { folder, staged, profiles, limits, log } = workplace;
  const stop = new AbortController();
  const signal = AbortSignal.any([workplace.signal, stop.signal]);
  const options: RunOptions = { source: plan.source.media, signal, limits, log };
  // The source is read beside the work, and stops it if it turns out to be cut off.
  const survey = surveySource(plan.source.media, signal).then((found) => (checkSourceIsWhole(plan, found), found));
  const surveyed = survey.catch((error) => stop.abort(error));
  try {
    const { cues, ...inputs } = await prepareInputs(plan, folder, survey, options, workplace.notice);
    const covers = await extractCovers(plan, folder, options);
    const job = { ...await baseJob(plan, folder, staged, profiles), ...inputs, headerRoom: headerRoom(plan, covers) };
    const findings = await runPasses(job, options, workplace.progress).catch(async (error) => {
      // A truncated source is the better explanation of a failure.
      await survey;
      throw error;
    });
    const source = await survey;
    const blanks = await removeBlankCues(staged, signal);
    await restoreHeader(plan, staged, covers, signal);
    const written = (await readBack(plan, staged, signal)).map((track, at) => ({
      ...track,
      frames: track.frames + (blanks[at] ?? 0),
    }));
    return [...findings, ...compareWithSource(plan, source, written, cues, findings.length > 0)];
  } finally {
    stop.abort();
    await surveyed;
  }
}

/** The command lines of `transcode`, for a dry run. */
export async function transcodeCommands(
  plan: Plan,
  folder: string,
  staged: string,
  profiles: Profiles,
): Promise<string[]> {
  const job = await baseJob(plan, folder, staged, profiles);
  const passes = hasFirstPass(plan) ? [firstPassArguments, outputArguments] : [outputArguments];
  return passes.map((pass) => commandLine(ffmpegCommand(pass(job, NO_ADJUSTMENTS))));
}

async function baseJob(plan: Plan, folder: string, output: string, profiles: Profiles): Promise<Transcode> {
  return {
    plan,
    profiles,
    muxerCompensatesDelay: (await ffmpegCapabilities()).compensatesDelay,
    sideInputs: subtitleInputs(plan, folder),
    droppedPackets: new Map(),
    headerRoom: headerRoom(plan, []),
    passLog: join(folder, "pass"),
    output,
  };
}

async function runPasses(job: Transcode, options: RunOptions, progress: Workplace["progress"]): Promise<Finding[]> {
  const { plan } = job;
  const phase = plan.route === "encode" ? "encode" : "remux";
  const between = (from: number, to: number): RunOptions => ({
    ...options,
    onProgress: (done) => {
      const share = shareDone(plan, done);
      progress({ phase, fraction: share === null ? null : from + (to - from) * share });
    },
  });
  if (!hasFirstPass(plan)) return await runFfmpeg((adjustments) => outputArguments(job, adjustments), between(0, 1));
  // The second pass meets the same damage, and reports it.
  await runFfmpeg((adjustments) => firstPassArguments(job, adjustments), between(0, FIRST_PASS_SHARE));
  renumberPassLogs(job);
  return await runFfmpeg((adjustments) => outputArguments(job, adjustments), between(FIRST_PASS_SHARE, 1));
}

function shareDone(plan: Plan, { frames, seconds }: FfmpegProgress): number | null {
  const [duration, frameRate] = [plannedDuration(plan), videoEncodes(plan)[0]?.picture.frameRate];
  return duration ? Math.min(1, (frameRate ? frames / frameRate : seconds) / duration) : null;
}

/** ffmpeg names a pass log by its stream's place in the output, and the first pass has only the video. */
function renumberPassLogs({ plan, passLog }: Transcode): void {
  const places = plan.tracks.flatMap(({ handling }, place) => handling.kind === "video" ? [place] : []);
  for (const [first, second] of [...places.entries()].reverse()) {
    Deno.renameSync(`${passLog}-${first}.log`, `${passLog}-${second}.log`);
  }
}
