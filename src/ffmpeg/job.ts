import { type Job, videoOf } from "../model/job.ts";
import type { Finding } from "../model/plan.ts";
import type { Limits } from "../platform/process/limits.ts";
import { commandLine } from "../platform/process/run.ts";
import { ffmpegCapabilities } from "./capabilities.ts";
import type { Profiles } from "./encoders.ts";
import { firstPassArguments, hasFirstPass, outputArguments, passLogPrefix, type Setup } from "./job-arguments.ts";
import { ffmpegCommand, runFfmpeg, type RunOptions } from "./run.ts";

/** What whoever asks for a job supplies, wherever it then runs. */
export interface JobRequest {
  readonly job: Job;
  readonly output: string;
  /** It came through the queue, so its source must not be a playlist that leads to other files. */
  readonly isForeign?: boolean;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  /** Null where the job's length is not known. */
  readonly onProgress: (fraction: number | null) => void;
}

/** What the machine that runs it supplies. */
export interface JobResources {
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly threads: number | null;
}

/** Roughly what the first of two passes takes. */
const FIRST_PASS_SHARE = 0.15;

export async function runJob(request: JobRequest, { profiles, limits, threads }: JobResources): Promise<Finding[]> {
  const { job, output, signal, log, onProgress } = request;
  const setup = { ...await setupOf(output, profiles, threads), mediaOnly: request.isForeign ?? false };
  const frameRate = videoOf(job)?.picture.frameRate;
  const between = (from: number, to: number): RunOptions => ({
    source: sourceOf(job),
    signal,
    limits,
    log,
    onProgress: ({ frames, seconds }) =>
      onProgress(
        job.seconds && from + (to - from) * Math.min(1, (frameRate ? frames / frameRate : seconds) / job.seconds),
      ),
  });
  onProgress(job.seconds && 0);
  if (!hasFirstPass(job)) {
    return await runFfmpeg((adjustments) => outputArguments(job, setup, adjustments), between(0, 1));
  }
  // The second pass meets the same damage, and reports it.
  await runFfmpeg((adjustments) => firstPassArguments(job, setup, adjustments), between(0, FIRST_PASS_SHARE));
  const logs = renumberPassLogs(job, passLogPrefix(output));
  const findings = await runFfmpeg(
    (adjustments) => outputArguments(job, setup, adjustments),
    between(FIRST_PASS_SHARE, 1),
  );
  logs.forEach((path) => Deno.removeSync(path));
  return findings;
}

/** For a dry run. */
export async function jobCommands(job: Job, output: string, profiles: Profiles): Promise<string[]> {
  const setup = await setupOf(output, profiles, null);
  const passes = hasFirstPass(job) ? [firstPassArguments, outputArguments] : [outputArguments];
  return passes.map((pass) => commandLine(ffmpegCommand(pass(job, setup, { inputArguments: [] }))));
}

export function sourceOf({ source, tracks }: Job): RunOptions["source"] {
  return { path: source, tracks: tracks.flatMap(({ input }) => input.kind === "source" ? [input] : []) };
}

async function setupOf(output: string, profiles: Profiles, threads: number | null): Promise<Setup> {
  return {
    output,
    profiles,
    threads,
    mediaOnly: false,
    capabilities: await ffmpegCapabilities(),
  };
}

/** ffmpeg names a pass log by its stream's place in the output, and the first pass has only the video. */
function renumberPassLogs({ tracks }: Job, prefix: string): string[] {
  const places = tracks.flatMap(({ handling }, place) => handling.kind === "video" ? [place] : []);
  return [...places.entries()].reverse().map(([first, second]) => {
    Deno.renameSync(`${prefix}-${first}.log`, `${prefix}-${second}.log`);
    return `${prefix}-${second}.log`;
  });
}
