/** Looks for short windows of one track in another track. Times and offsets are in frames. */
import { LANDMARK_RATE } from "../../model/timing.ts";
import { firstAtLeast, type LandmarkIndex, type ScaledLandmarks } from "./landmark-index.ts";

export const WINDOW = 15 * LANDMARK_RATE;
/** Two landmarks meet if they are this close. */
export const TOLERANCE = 1.5;
/** Music with a beat also matches one bar later, but less well. */
const MATCHES_PER_WINDOW = 3;
/** In standard deviations. Among all offsets, chance reaches about 5. Near one expected offset, it reaches about 3. */
const [MIN_STRENGTH, MIN_STRENGTH_NEARBY] = [6, 4];
const SURROUNDINGS = 2 * LANDMARK_RATE;

export interface Match {
  readonly offset: number;
  readonly strength: number;
}

export interface OffsetRange {
  readonly lowest: number;
  readonly highest: number;
}

/** The offsets at which the window that begins at `start` is clearly found, best first. */
export function windowMatches(
  index: LandmarkIndex,
  other: ScaledLandmarks,
  start: number,
  { lowest, highest }: OffsetRange,
  minStrength = MIN_STRENGTH,
): Match[] {
  const votes = new Uint16Array(highest - lowest + 1);
  index.vote(other, firstAtLeast(other.frames, start), firstAtLeast(other.frames, start + WINDOW), lowest, votes);
  const matches: Match[] = [];
  while (matches.length < MATCHES_PER_WINDOW) {
    // The true offset lies between two frames, so neighbours count too.
    let [best, most] = [0, 0];
    for (let at = 1; at < votes.length - 1; at++) {
      const count = votes[at]! + (votes[at - 1]! + votes[at + 1]!) / 2;
      if (count <= most) continue;
      best = at;
      most = count;
    }
    const around = votes.subarray(Math.max(0, best - SURROUNDINGS), best + SURROUNDINGS);
    const chance = around.reduce((sum, count) => sum + count, 0) / around.length;
    const strength = (most - 2 * chance) / Math.sqrt(1.5 * chance + 1);
    if (strength < minStrength) break;
    matches.push({ offset: lowest + best + (votes[best + 1]! - votes[best - 1]!) / most / 2, strength });
    votes.fill(Math.round(chance), Math.max(0, best - 2), best + 3);
  }
  return matches;
}

/** The best match within two seconds of the expected offset. */
export function matchNear(
  index: LandmarkIndex,
  other: ScaledLandmarks,
  start: number,
  offset: number,
): Match | undefined {
  const range = { lowest: Math.round(offset) - SURROUNDINGS, highest: Math.round(offset) + SURROUNDINGS };
  return windowMatches(index, other, start, range, MIN_STRENGTH_NEARBY)[0];
}
