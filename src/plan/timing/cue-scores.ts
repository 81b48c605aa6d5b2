/** Says how well a cue fits the speech at some time. By chance a score is about 0, with a standard deviation of 1. */
import { type Span, SPEECH_RATE } from "../../model/timing.ts";

const frames = (seconds: number): number => Math.round(seconds * SPEECH_RATE);

/** Loudness is judged against this much before and after, so that a loud scene counts no more than a quiet one. */
const SURROUNDINGS = frames(2);
/** In the units of the levels. Without it, the hiss of a silent scene would look like speech. */
const LEAST_CONTRAST = 1;
const [ONSET, PAUSE] = [frames(0.4), frames(0.28)];
const SHARP_ONSET = frames(0.16);
const LONGEST_CUE = frames(7);
const SAMPLES = 2000;

function runningSums(length: number, valueAt: (at: number) => number): Float64Array {
  const sums = new Float64Array(length + 1);
  for (let at = 0; at < length; at++) sums[at + 1] = sums[at]! + valueAt(at);
  return sums;
}

/** Above 0 where there is more speech than in the frames `around`. */
export function withEvenContrast(levels: Uint8Array, around = SURROUNDINGS): (at: number) => number {
  const sums = runningSums(levels.length, (at) => levels[at]!);
  const squares = runningSums(levels.length, (at) => levels[at]! ** 2);
  return (at) => {
    const [from, to] = [Math.max(0, at - around), Math.min(levels.length, at + around)];
    const mean = (sums[to]! - sums[from]!) / (to - from);
    const variance = (squares[to]! - squares[from]!) / (to - from) - mean ** 2;
    return Math.max(-1.2, Math.min(1.2, (levels[at]! - mean) / Math.sqrt(variance + LEAST_CONTRAST ** 2)));
  };
}

export class CueScores {
  readonly seconds: number;
  readonly #sums: Float64Array;
  readonly #weights = new Map<number, number>();

  constructor(levels: Uint8Array) {
    this.seconds = levels.length / SPEECH_RATE;
    const valueAt = withEvenContrast(levels);
    // The silence at both ends saves a check for each of millions of scores.
    const padded = (at: number): number => at >= ONSET && at < ONSET + levels.length ? valueAt(at - ONSET) : 0;
    this.#sums = runningSums(levels.length + 2 * ONSET + LONGEST_CUE, padded);
  }

  /** Adds the cue's score to each total, for the offsets `first`, `first + step` and so on. */
  addScores({ start, end }: Span, first: number, step: number, totals: Float64Array): void {
    const length = Math.max(1, Math.min(LONGEST_CUE, frames(end - start)));
    const [sums, weight, stride] = [this.#sums, this.#weightOf(length), frames(step)];
    const origin = frames(start + first) + ONSET;
    const from = Math.max(0, Math.ceil((ONSET - origin) / stride));
    const to = Math.min(totals.length, (frames(this.seconds) + ONSET - origin) / stride);
    for (let at = from; at < to; at++) totals[at]! += weight * rawScore(sums, origin + at * stride, length);
  }

  score(cue: Span, offset: number): number {
    const total = new Float64Array(1);
    this.addScores(cue, offset, 1, total);
    return total[0]!;
  }

  /** How much the speech rises at this very moment. A cue stays long after its speech, but starts close to it. */
  riseAt(time: number): number {
    const at = frames(time) + ONSET;
    const sums = this.#sums;
    return (sums[at + SHARP_ONSET]! - 2 * sums[at]! + sums[at - SHARP_ONSET]!) || 0;
  }

  #weightOf(length: number): number {
    return this.#weights.getOrInsertComputed(length, () => {
      let squares = 0;
      for (let sample = 0; sample < SAMPLES; sample++) {
        squares += rawScore(this.#sums, ONSET + frames(this.seconds * sample / SAMPLES), length) ** 2;
      }
      return squares > 0 ? Math.sqrt(SAMPLES / squares) : 0;
    });
  }
}

/** Speech during the cue, above all at its start, and none just before. */
function rawScore(sums: Float64Array, at: number, length: number): number {
  return 0.35 * sums[at + length]! + sums[at + ONSET]! - 3.35 * sums[at]! + 2 * sums[at - PAUSE]!;
}
