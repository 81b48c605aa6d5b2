/** Encodes short parts of videos, to learn what a quality number gives. */
import { join } from "node:path";
import { sourceOf } from "../ffmpeg/job.ts";
import { type Reference, scoreSample } from "../ffmpeg/score.ts";
import { openMatroska } from "../matroska/read.ts";
import { walkBlocks } from "../matroska/walk.ts";
import { type Job, MAX_KEY_FRAME_SECONDS } from "../model/job.ts";
import type { Metric } from "../model/tuning.ts";
import { wholeJob } from "../plan/job.ts";
import { leadIn, type Sample, sampledVideo } from "../plan/tuning.ts";
import type { WorkContext } from "./work-context.ts";

export type SampleWork = Pick<WorkContext, "folder" | "encode" | "signal" | "limits" | "log">;

export interface SampleResults {
  /** For each sample. */
  readonly bytes: readonly number[];
  /** NaN without a metric. */
  readonly score: number;
  /** The time of all encodes. */
  readonly seconds: number;
}

export function sampledSeconds(samples: readonly { readonly duration: number }[]): number {
  return samples.reduce((sum, { duration }) => sum + duration, 0);
}

export function referenceOf(sample: Sample): Reference {
  return { ...sampledVideo(sample.plan), cut: sample, leadIn: leadIn(sample) };
}

export async function encodeSamples(
  samples: readonly Sample[],
  quality: number | null,
  metric: Metric | null,
  { folder, encode, signal, limits, log }: SampleWork,
  onProgress: (fraction: number) => void,
): Promise<SampleResults> {
  const parts = samples.map((sample, at) => ({
    sample,
    job: sampleJob(sample, quality, folder),
    output: join(folder, `sample-${at}.part`),
    done: 0,
  }));
  const [sampled, since] = [sampledSeconds(samples), performance.now()];
  const results = await Promise.allSettled(parts.map((part) =>
    encode({
      ...part,
      signal,
      log,
      onProgress: (fraction) => {
        part.done = (fraction ?? 0) * part.sample.duration;
        onProgress(parts.reduce((sum, { done }) => sum + done, 0) / sampled);
      },
    })
  ));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  const seconds = (performance.now() - since) / 1000;
  const bytes: number[] = [];
  let score = metric ? 0 : NaN;
  for (const { sample, job, output } of parts) {
    const [reference, options] = [referenceOf(sample), { source: sourceOf(job), signal, limits, log }];
    if (metric) score += await scoreSample(output, 0, reference, metric, options) * sample.duration / sampled;
    bytes.push(await typicalBytes(output, sample));
    Deno.removeSync(output);
  }
  return { bytes, score, seconds };
}

function sampleJob(sample: Sample, quality: number | null, folder: string): Job {
  const { plan, start, duration } = sample;
  const early = leadIn(sample);
  const place: Pick<Job, "cut" | "timeline"> = early
    ? { cut: null, timeline: { kind: "part", ...early, from: 0, to: duration } }
    : { cut: { start, duration }, timeline: { kind: "whole", lead: 0, keptGap: null } };
  const whole = wholeJob(plan, folder, 0);
  const tracks = whole.tracks.flatMap((track) =>
    track.handling.kind === "video" ? { ...track, handling: { ...track.handling, quality } } : []
  );
  return {
    ...whole,
    tracks: tracks.slice(0, 1),
    container: "mkv",
    ...place,
    seconds: duration,
  };
}

/** Counts only part of a sample's first key frame, because a full encode has fewer key frames. */
async function typicalBytes(path: string, { plan, duration }: Sample): Promise<number> {
  const sizes: number[] = [];
  for await (const blocks of walkBlocks(openMatroska(path))) sizes.push(...blocks.map(({ data }) => data.length));
  const [key = 0, ...others] = sizes;
  const share = duration === plan.source.media.duration ? 1 : Math.min(1, duration / MAX_KEY_FRAME_SECONDS);
  return others.reduce((sum, size) => sum + size, key * share);
}
