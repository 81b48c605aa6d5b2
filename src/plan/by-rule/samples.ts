/** Chooses the parts of a video that predict the size of its encode. */
import type { Cut } from "../../model/plan.ts";

/** A video's frames in file order. Times are in seconds from the start of the file. */
export interface FrameSizes {
  readonly times: readonly number[];
  readonly sizes: readonly number[];
  readonly keys: readonly boolean[];
}

export interface WeightedCut extends Cut {
  /** The size of the whole encode is the sum of each sample's size times its factor. */
  readonly factor: number;
  /** The time of the last key frame before it. */
  readonly keyFrame?: number;
}

const SAMPLED_SHARE = 0.03;
const [MIN_SAMPLES, MAX_SAMPLES] = [4, 24];
const MIN_SECONDS = 3;

/**
 * Scenes that cost many bytes in the source also do in the encode. So the video is cut into slots, and samples are spread
 * evenly over its bytes, from the calmest slot to the busiest.
 */
export function sizeSamples({ times, sizes, keys }: FrameSizes, duration: number): WeightedCut[] {
  const sampled = duration * SAMPLED_SHARE;
  const count = Math.max(MIN_SAMPLES, Math.min(MAX_SAMPLES, Math.round(sampled / MIN_SECONDS)));
  const seconds = Math.max(MIN_SECONDS, sampled / count);
  const end = Math.min(duration, times.reduce((last, time) => Math.max(last, time), 0));
  if (end < 1.5 * count * seconds) return [{ start: 0, duration, factor: 1 }];
  const slots = Array.from({ length: Math.floor(end / seconds) }, (_, at) => ({ start: at * seconds, bytes: 0 }));
  // Where the source has its key frames says nothing about the encode.
  let spread = 0;
  for (const [at, time] of times.entries()) {
    const slot = keys[at] ? undefined : slots[Math.floor(time / seconds)];
    if (slot) slot.bytes += sizes[at]!;
    else if (keys[at]) spread += sizes[at]! / slots.length;
  }
  const weighted = slots.map(({ start, bytes }) => ({ start, weight: bytes + spread })).sort((a, b) =>
    a.weight - b.weight
  );
  const step = weighted.reduce((sum, { weight }) => sum + weight, 0) / count;
  const coverage = end / (slots.length * seconds);
  let before = 0;
  return weighted.flatMap(({ start, weight }) => {
    const hits = Math.round((before + weight) / step) - Math.round(before / step);
    before += weight;
    if (!(hits > 0)) return [];
    const keyFrame = times.findLast((time, at) => keys[at] && time < start);
    return { start: betweenFrames(times, start), duration: seconds, factor: hits * step / weight * coverage, keyFrame };
  });
}

/** Containers round times differently, so a sample that starts exactly on a frame might miss that frame. */
function betweenFrames(times: readonly number[], wanted: number): number {
  let [before, after] = [-Infinity, Infinity];
  for (const time of times) {
    if (time < wanted) before = Math.max(before, time);
    else after = Math.min(after, time);
  }
  return Number.isFinite(before + after) ? (before + after) / 2 : wanted;
}
