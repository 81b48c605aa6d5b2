/** Tests an alignment of two releases, window by window. */
import { LANDMARK_RATE } from "../../model/timing.ts";
import type { LandmarkIndex, ScaledLandmarks } from "./landmark-index.ts";
import { indexOfHighest, sumOf } from "./ordered-runs.ts";
import { matchNear, TOLERANCE, WINDOW } from "./window-matches.ts";

const WINDOW_SECONDS = WINDOW / LANDMARK_RATE;
/** Another episode can have the same theme tune and the same score, but not in the same places all the way through. */
const [MIN_SHARED, MAX_SECONDS_UNPROVEN] = [0.7, 240];

/** A window in which both releases have the same sound. `time` is its start in the video, in seconds. */
export interface Proof {
  readonly time: number;
  readonly strength: number;
}

/** For the frames from `start` to `end` of the other release, which are moved by `offset`. */
export function proofsOf(
  index: LandmarkIndex,
  other: ScaledLandmarks,
  start: number,
  end: number,
  offset: number,
): Proof[] {
  const [first, last] = [Math.max(start, -offset), Math.min(end, index.lastFrame - offset) - WINDOW];
  const count = Math.max(1, Math.ceil((last - first) / WINDOW) + 1);
  return Array.from({ length: count }, (_, at) => Math.max(first, Math.min(last, first + at * WINDOW))).flatMap(
    (from) => {
      const match = matchNear(index, other, from, offset);
      const isThere = match && Math.abs(match.offset - offset) < TOLERANCE;
      return isThere ? { time: (from + offset) / LANDMARK_RATE, strength: match.strength } : [];
    },
  );
}

/** `proofs` has a list for each segment. */
export function doubtAbout(proofs: readonly (readonly Proof[])[], seconds: number): string | null {
  // Dialogue without music proves nothing, but it is safe between two proofs that have the same offset.
  const shared = sumOf(proofs, (all) => all.length > 0 ? all.at(-1)!.time + WINDOW_SECONDS - all[0]!.time : 0);
  if (shared < MIN_SHARED * seconds || shared === 0) {
    return `only ${Math.floor(100 * shared / seconds)}% of the video was found in the other release`;
  }
  const gaps = proofs.flatMap((all) => all.slice(1).map(({ time }, at) => time - all[at]!.time - WINDOW_SECONDS));
  const longest = Math.max(0, ...gaps);
  return longest > Math.max(MAX_SECONDS_UNPROVEN, seconds / 4) || longest > seconds / 2
    ? `the two releases have no sound in common for ${Math.round(longest)} s`
    : null;
}

/** The clearest window near the start, in the middle and near the end. */
export function checkpointsOf(proofs: readonly Proof[]): number[] {
  const size = Math.ceil(proofs.length / 6);
  const times = [0, (proofs.length - size) >> 1, proofs.length - size].map((first) => {
    const part = proofs.slice(first, first + size);
    return part[indexOfHighest(part.map(({ strength }) => strength))]!.time;
  });
  return [...new Set(times)];
}
