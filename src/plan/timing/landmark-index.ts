import { type Landmarks, PITCH_STEPS } from "../../model/timing.ts";

/** Two landmarks have the same pitch if they are this close, in steps. */
const PITCH_TOLERANCE = PITCH_STEPS / 4;

/** Finds the frames at which a track has a landmark of some pitch. */
export class LandmarkIndex {
  readonly lastFrame: number;
  readonly #byPitch: number[][] = [];

  constructor({ frames, pitches }: Landmarks) {
    this.lastFrame = frames.at(-1) ?? 0;
    pitches.forEach((pitch, at) => {
      const [lowest, highest] = [keyOf(pitch - PITCH_TOLERANCE), keyOf(pitch + PITCH_TOLERANCE)];
      for (let key = lowest; key <= highest; key++) (this.#byPitch[key] ??= []).push(frames[at]!);
    });
  }

  /**
   * Lets each of the other track's landmarks from `first` to before `last` vote for every offset at which it would meet
   * one of this track. `votes[0]` is for the offset `lowest`, in frames.
   */
  vote(other: ScaledLandmarks, first: number, last: number, lowest: number, votes: Uint16Array): void {
    // The overtones of two unrelated voices meet all at once, so each frame has only one vote for an offset.
    const voters = new Int32Array(votes.length);
    for (let at = first, voter = 1; at < last; at++) {
      if (other.frames[at] !== other.frames[at - 1]) voter++;
      const frames = this.#byPitch[keyOf(other.pitches[at]!)] ?? NONE;
      const origin = Math.round(other.frames[at]! + lowest);
      for (let each = firstAtLeast(frames, origin); each < frames.length; each++) {
        const offset = frames[each]! - origin;
        if (offset >= votes.length) break;
        if (voters[offset] !== voter) votes[offset]!++;
        voters[offset] = voter;
      }
    }
  }

  /** How many frames later this track has the same landmark, if it has one within `reach`; otherwise NaN. */
  distance(frame: number, pitch: number, reach: number): number {
    const frames = this.#byPitch[keyOf(pitch)] ?? NONE;
    const distance = (frames[firstAtLeast(frames, frame - reach)] ?? Infinity) - frame;
    return distance <= reach ? distance : NaN;
  }
}

const NONE: readonly number[] = [];

function keyOf(pitch: number): number {
  return Math.round(pitch / PITCH_TOLERANCE);
}

/** At another speed or pitch. */
export interface ScaledLandmarks {
  readonly frames: Float64Array;
  readonly pitches: Float32Array;
}

export function scaled({ frames, pitches }: Landmarks, speed: number, shiftsPitch: boolean): ScaledLandmarks {
  return {
    frames: new Float64Array(frames).map((frame) => frame * speed),
    pitches: new Float32Array(pitches).map((pitch) => shiftsPitch ? pitch / speed : pitch),
  };
}

export function firstAtLeast(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
