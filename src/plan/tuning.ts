import { MAX_KEY_FRAME_SECONDS } from "../model/job.ts";
import { BUILT_IN_ENCODERS, isBuiltIn } from "../model/encoders.ts";
import { isMpegStream } from "../model/media.ts";
import {
  type Cut,
  type Finding,
  type Plan,
  plannedDuration,
  sourceIndexOf,
  type VideoEncode,
  videoEncodes,
} from "../model/plan.ts";
import { evenScale, type LeadIn, METRICS, type Target, type Trial } from "../model/tuning.ts";

export interface Sample extends Cut {
  readonly plan: Plan;
  /** The time of the last key frame before the sample, if it is known. */
  readonly keyFrame?: number;
}

const [MIN_SAMPLES, MAX_SAMPLES] = [6, 12];
const SECONDS_FOR_ANOTHER_SAMPLE = 1800;
const MIN_SAMPLE_SECONDS = 2;
const SAMPLED_SHARE = 0.2;
const FIRST_STEP = 8;
const SEEK_MARGIN_SECONDS = 1;
/** ffx does not know a profile's encoder. */
const PROFILE_QUALITY_RANGE = [1, 51] as const;

/** The first video track that a plan encodes, with its index in the source. */
export function sampledVideo(plan: Plan): { stream: number; video: VideoEncode } {
  const video = videoEncodes(plan)[0]!;
  return { video, stream: sourceIndexOf(plan.tracks.find(({ handling }) => handling === video)!)! };
}

/**
 * In a recording, which has no index, a seek does not go back to the last key frame, so reading must start earlier. Both
 * times are the recording's own timestamps. Null for other files.
 */
export function leadIn({ plan: { source }, start, keyFrame = start - MAX_KEY_FRAME_SECONDS }: Sample): LeadIn | null {
  if (!isMpegStream(source.media) || start === 0) return null;
  const [zero, from] = [source.coding?.start ?? 0, keyFrame - SEEK_MARGIN_SECONDS];
  return { seek: from > 0 ? zero + from : null, origin: zero + start };
}

export function qualityRange(encoder: string): readonly [number, number] {
  return isBuiltIn(encoder) ? BUILT_IN_ENCODERS[encoder].qualityRange : PROFILE_QUALITY_RANGE;
}

export function totalSeconds(plans: readonly Plan[]): number {
  return plans.reduce((sum, plan) => sum + (plannedDuration(plan) ?? 0), 0);
}

/** Spreads samples evenly over the total duration of all files. Uses the whole files if they are not longer. */
export function chooseSamples(plans: readonly Plan[]): Sample[] {
  const total = totalSeconds(plans);
  const count = Math.min(MAX_SAMPLES, MIN_SAMPLES + Math.floor(total / SECONDS_FOR_ANOTHER_SAMPLE));
  const seconds = Math.min(MAX_KEY_FRAME_SECONDS, Math.max(MIN_SAMPLE_SECONDS, total * SAMPLED_SHARE / count));
  let before = 0;
  return plans.flatMap((plan) => {
    const length = plannedDuration(plan) ?? 0;
    const middles = Array.from({ length: count }, (_, at) => (at + 0.5) * total / count - before).filter((time) =>
      time >= 0 && time < length
    );
    before += length;
    if (total <= count * seconds) return [{ plan, start: 0, duration: length }];
    const duration = Math.min(seconds, length);
    return middles.map((middle) => ({
      plan,
      start: Math.max(0, Math.min(middle - duration / 2, length - duration)),
      duration,
    }));
  });
}

/** The highest quality number that met the target. */
export function bestTrial(trials: readonly Trial[], { value }: Target): Trial | null {
  return trials.filter(({ score }) => score >= value).toSorted((a, b) => b.quality - a.quality)[0] ?? null;
}

/** The next quality to try. Null when a passing number is next to a failing one, or at an end of the range. */
export function nextQuality(
  trials: readonly Trial[],
  target: Target,
  [lowest, highest]: readonly [number, number],
): number | null {
  const met = bestTrial(trials, target);
  const missed =
    trials.filter(({ quality }) => quality > (met?.quality ?? -Infinity)).toSorted((a, b) => a.quality - b.quality)[0];
  const [from, to] = [met ? met.quality + 1 : lowest, missed ? missed.quality - 1 : highest];
  if (from > to) return null;
  const [one, other] = met && missed ? [met, missed] : trials.slice(-2);
  const level = (score: number): number => evenScale(target.metric, score);
  const slope = one && other ? (level(other.score) - level(one.score)) / (other.quality - one.quality) : NaN;
  const guess = one && slope < 0
    ? one.quality + (level(target.value) - level(one.score)) / slope
    : met
    ? met.quality + FIRST_STEP * trials.length
    : to + 1 - FIRST_STEP * trials.length;
  return Math.min(to, Math.max(from, Math.floor(guess)));
}

export function tuningFindings(trials: readonly Trial[], goal: Target, sourceSize: number): Finding[] {
  const best = bestTrial(trials, goal);
  if (best === null) {
    const reached = Math.max(...trials.map(({ score }) => score)).toFixed(METRICS[goal.metric].digits);
    return [{
      name: "target-not-met",
      detail: `the target cannot be met: the best quality reaches ${goal.metric}=${reached}`,
    }];
  }
  const detail = "the output would be larger than the source; lower the target, or keep the video with --copy-video";
  return best.predictedSize > sourceSize ? [{ name: "larger-than-source", detail }] : [];
}
