import { encodeSamples, sampledSeconds } from "../execute/samples.ts";
import type { Backend } from "../execute/schedule/scheduler.ts";
import { isAudioEncode, type Plan, plannedDuration, videoEncodes } from "../model/plan.ts";
import type { Target, Trial } from "../model/tuning.ts";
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
  const { backend, target, onProgress } = search;
  const { bytes, score, seconds } = await encodeSamples(samples, quality, target.metric, {
    ...search,
    folder,
    encode: (request) => backend.run(request, request),
  }, (fraction) => onProgress(quality, fraction));
  const scale = totalSeconds(plans) / sampledSeconds(samples);
  return {
    quality,
    score,
    predictedSize: Math.round(bytes.reduce((sum, each) => sum + each, 0) * scale + audioBytes(plans)),
    predictedSeconds: seconds * scale,
  };
}

function audioBytes(plans: readonly Plan[]): number {
  const bitrate = ({ tracks }: Plan): number =>
    tracks.reduce((sum, { handling }) => sum + (isAudioEncode(handling) ? handling.bitrate : 0), 0);
  return plans.reduce((sum, plan) => sum + bitrate(plan) / 8 * (plannedDuration(plan) ?? 0), 0);
}

export function canBeTuned(plan: Plan): boolean {
  return videoEncodes(plan).length > 0 && plannedDuration(plan) !== null;
}
