import { join } from "node:path";
import type { Backend } from "../execute/schedule/scheduler.ts";
import { sourceOf } from "../ffmpeg/job.ts";
import { scoreSample } from "../ffmpeg/score.ts";
import { openMatroska } from "../matroska/read.ts";
import { walkBlocks } from "../matroska/walk.ts";
import { type Job, MAX_KEY_FRAME_SECONDS } from "../model/job.ts";
import { type Plan, plannedDuration, videoEncodes } from "../model/plan.ts";
import type { Target, Trial } from "../model/tuning.ts";
import { wholeJob } from "../plan/job.ts";
import { chooseSamples, nextQuality, type Sample, totalSeconds } from "../plan/tuning.ts";
import type { Limits } from "../platform/process/limits.ts";

export interface Search {
  readonly target: Target;
  readonly first: number;
  readonly range: readonly [number, number];
  readonly backend: Backend;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly onProgress: (quality: number, fraction: number) => void;
}

/** Tries qualities on samples of the plans' first video tracks, until the highest that meets the target is known. */
export async function* searchQuality(plans: readonly Plan[], search: Search): AsyncGenerator<Trial> {
  const samples = chooseSamples(plans);
  const folder = Deno.makeTempDirSync({ prefix: "ffx-tune-" });
  try {
    const trials: Trial[] = [];
    for (
      let quality: number | null = search.first;
      quality !== null;
      quality = nextQuality(trials, search.target, search.range)
    ) {
      const trial = await tryQuality(plans, samples, quality, folder, search);
      trials.push(trial);
      yield trial;
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

async function tryQuality(
  plans: readonly Plan[],
  samples: readonly Sample[],
  quality: number,
  folder: string,
  search: Search,
): Promise<Trial> {
  const { backend, limits, signal, log, target } = search;
  const parts = samples.map((sample, at) => ({
    sample,
    job: sampleJob(sample, quality, folder),
    output: join(folder, `${at}.mkv`),
    done: 0,
  }));
  const sampled = samples.reduce((sum, { duration }) => sum + duration, 0);
  const since = performance.now();
  const results = await Promise.allSettled(parts.map((part) =>
    backend.run({
      ...part,
      signal,
      log,
      onProgress: (fraction) => {
        part.done = (fraction ?? 0) * part.sample.duration;
        search.onProgress(quality, parts.reduce((sum, { done }) => sum + done, 0) / sampled);
      },
    }, part)
  ));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  const seconds = (performance.now() - since) / 1000;
  let [score, bytes] = [0, 0];
  for (const { sample, job, output } of parts) {
    const [{ input, handling } = {}] = job.tracks;
    if (input?.kind !== "source" || handling?.kind !== "video") continue;
    const reference = { stream: input.index, video: handling, cut: sample };
    score += await scoreSample(output, reference, target.metric, { source: sourceOf(job), signal, limits, log }) *
      sample.duration / sampled;
    bytes += await typicalBytes(output, sample.duration, sample.duration === plannedDuration(sample.plan));
  }
  const scale = totalSeconds(plans) / sampled;
  return {
    quality,
    score,
    predictedSize: Math.round(bytes * scale + audioBytes(plans)),
    predictedSeconds: seconds * scale,
  };
}

function sampleJob({ plan, start, duration }: Sample, quality: number, folder: string): Job {
  const whole = wholeJob(plan, folder, 0);
  const tracks = whole.tracks.flatMap((track) =>
    track.handling.kind === "video" ? { ...track, handling: { ...track.handling, quality } } : []
  );
  return {
    ...whole,
    tracks: tracks.slice(0, 1),
    container: "mkv",
    cut: { start, duration },
    timeline: { kind: "whole", lead: 0, keptGap: null },
    seconds: duration,
  };
}

/** Counts only part of a sample's first key frame, because a full encode has fewer key frames. */
async function typicalBytes(path: string, seconds: number, isWholeFile: boolean): Promise<number> {
  const sizes: number[] = [];
  for await (const blocks of walkBlocks(openMatroska(path))) sizes.push(...blocks.map(({ data }) => data.length));
  const [key = 0, ...others] = sizes;
  return others.reduce(
    (sum, size) => sum + size,
    key * (isWholeFile ? 1 : Math.min(1, seconds / MAX_KEY_FRAME_SECONDS)),
  );
}

function audioBytes(plans: readonly Plan[]): number {
  const bitrate = ({ tracks }: Plan): number =>
    tracks.reduce((sum, { handling }) => sum + (handling.kind === "opus" ? handling.bitrate : 0), 0);
  return plans.reduce((sum, plan) => sum + bitrate(plan) / 8 * (plannedDuration(plan) ?? 0), 0);
}

export function canBeTuned(plan: Plan): boolean {
  return videoEncodes(plan).length > 0 && plannedDuration(plan) !== null;
}
