import { type Job, videoOf } from "../model/job.ts";
import type { Finding } from "../model/plan.ts";
import type { Limits } from "../platform/process/limits.ts";
import { commandLine } from "../platform/process/run.ts";
import { ffmpegCapabilities, svtVersion } from "./capabilities.ts";
import type { Profiles } from "./encoders.ts";
import { firstPassArguments, hasFirstPass, outputArguments, passLogPrefix, type Setup } from "./job-arguments.ts";
import { ffmpegCommand, runFfmpeg, type RunOptions } from "./run.ts";

/** The caller's part of a job. It is the same for local and remote jobs. */
export interface JobRequest {
  readonly job: Job;
  readonly output: string;
  /** The job came from the queue, so its source must not be a playlist that refers to other files. */
  readonly isForeign?: boolean;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  /** The fraction is null if the job's duration is unknown. */
  readonly onProgress: (fraction: number | null) => void;
}

/** Supplied by the machine that runs the job. */
export interface JobResources {
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly threads: number | null;
}

/** The approximate fraction of a two-pass encode's time that the first pass takes. */
const FIRST_PASS_SHARE = 0.15;

export async function runJob(request: JobRequest, { profiles, limits, threads }: JobResources): Promise<Finding[]> {
  const { job, output, signal, log, onProgress } = request;
  const setup = { ...await setupOf(job, output, profiles, threads), mediaOnly: request.isForeign ?? false };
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
  // The findings are ignored here, because the second pass reports the same ones.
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
  const setup = await setupOf(job, output, profiles, null);
  const passes = hasFirstPass(job) ? [firstPassArguments, outputArguments] : [outputArguments];
  return passes.map((pass) => commandLine(ffmpegCommand(pass(job, setup, { inputArguments: [] }))));
}

export function sourceOf({ source, tracks, cut }: Job): RunOptions["source"] {
  return {
    path: source,
    startsAtSeek: Boolean(cut?.start),
    tracks: tracks.flatMap(({ input }) => input.kind === "source" ? [input] : []),
  };
}

async function setupOf(job: Job, output: string, profiles: Profiles, threads: number | null): Promise<Setup> {
  const version = threads !== null && videoOf(job)?.encoder === "av1" ? await svtVersion() : null;
  return { output, profiles, threads, svtVersion: version, mediaOnly: false, capabilities: await ffmpegCapabilities() };
}

/** ffmpeg names a pass log after its stream's output index, which differs in the video-only first pass. */
function renumberPassLogs({ tracks }: Job, prefix: string): string[] {
  const places = tracks.flatMap(({ handling }, place) => handling.kind === "video" ? [place] : []);
  return [...places.entries()].reverse().map(([first, second]) => {
    Deno.renameSync(`${prefix}-${first}.log`, `${prefix}-${second}.log`);
    return `${prefix}-${second}.log`;
  });
}
