/** Aligns the audio of another release to the video's, by the music and effects that both have. */
import { type AudioMap, BLOCK_RATE, LANDMARK_RATE, type Segment, type Soundprint, SPEEDS } from "../../model/timing.ts";
import { LandmarkIndex, scaled, type ScaledLandmarks } from "./landmark-index.ts";
import { type Blocks, blockScorer, blocksOf, edgeCostsOf, secondsOf } from "./blocks.ts";
import { indexOfHighest, orderedRuns, type Run, sumOf, worstStretch } from "./ordered-runs.ts";
import { checkpointsOf, doubtAbout, proofsOf } from "./proofs.ts";
import { type Match, type OffsetRange, TOLERANCE, WINDOW, windowMatches } from "./window-matches.ts";

/** Inside this file, times are in frames. */
const REACH = 300 * LANDMARK_RATE;
/** Cuts are placed in steps of this length. */
const BLOCK = LANDMARK_RATE / BLOCK_RATE;
/** In landmarks that meet. The first, rough pass has less evidence, and must not miss a cut. */
const [ROUGH_CUT_COST, CUT_COST, MAX_BLOCK_SCORE] = [10, 60, 3];
/** Room for other credits or another title sequence. */
const MAX_UNLIKE_SHARE = 0.08;
const [TRIAL_WINDOWS, MAX_CANDIDATES] = [20, 20];
/** Below this, a change of speed does not move the pitch enough to tell. */
const AUDIBLE_CHANGE = 0.01;

interface Trial {
  readonly speed: number;
  readonly shiftsPitch: boolean;
  readonly other: ScaledLandmarks;
  readonly length: number;
  readonly range: OffsetRange;
}

interface Fit extends Trial {
  readonly runs: readonly Run[];
  /** The length of the stretch in which the two differ most. */
  readonly unlikeBlocks: number;
}

export function alignAudio(own: Soundprint, release: Soundprint): { map: AudioMap } | { doubt: string } {
  const index = new LandmarkIndex(own.landmarks);
  const trials = SPEEDS.flatMap((speed) =>
    (Math.abs(speed - 1) < AUDIBLE_CHANGE ? [true] : [true, false]).map((shiftsPitch): Trial => {
      const length = secondsOf(release) * speed * LANDMARK_RATE;
      const difference = Math.round(secondsOf(own) * LANDMARK_RATE - length);
      const range = { lowest: Math.min(0, difference) - REACH, highest: Math.max(0, difference) + REACH };
      return { speed, shiftsPitch, other: scaled(release.landmarks, speed, shiftsPitch), length, range };
    })
  );
  const strengths = trials.map((trial) => trialStrength(index, trial));
  const fits = trials.filter((_, at) => strengths[at]! > 0.7 * Math.max(...strengths))
    .map((trial) => fit(index, trial, blocksOf(own, 1, false), blocksOf(release, trial.speed, trial.shiftsPitch)));
  const totalOf = ({ runs, speed }: Fit): number =>
    sumOf(runs, ({ score }) => score - CUT_COST) - (speed === 1 ? 0 : CUT_COST);
  const best = fits[indexOfHighest(fits.map(totalOf))];
  if (!best?.runs.length) return { doubt: "the two releases have no music or effects in common" };
  const { speed, shiftsPitch, runs, other } = best;
  const proofs = runs.map(({ first, last, offset }) =>
    proofsOf(index, other, first * BLOCK, (last + 1) * BLOCK, offset)
  );
  const doubt = doubtAbout(proofs, secondsOf(own));
  if (doubt) return { doubt };
  const unlike = best.unlikeBlocks / BLOCK_RATE;
  if (unlike > MAX_UNLIKE_SHARE * secondsOf(own)) {
    return { doubt: `the two releases differ for ${Math.round(unlike)} s` };
  }
  const segments = runs.map(({ first, last, offset }): Segment => ({
    start: first * BLOCK / LANDMARK_RATE / speed,
    end: Math.min(secondsOf(release), (last + 1) * BLOCK / LANDMARK_RATE / speed),
    offset: offset / LANDMARK_RATE,
  }));
  return { map: { speed, shiftsPitch, segments, checkpoints: checkpointsOf(proofs.flat()) } };
}

function matchesOf(index: LandmarkIndex, { other, length, range }: Trial, step: number): Match[][] {
  return Array.from({ length: Math.ceil(length / step) }, (_, at) => windowMatches(index, other, at * step, range));
}

/** At a speed that is 0.1% off, the windows are found as well, but each at another offset than the one before. */
function trialStrength(index: LandmarkIndex, trial: Trial): number {
  const found = matchesOf(index, trial, Math.max(WINDOW, trial.length / TRIAL_WINDOWS)).flatMap(([best]) => best ?? []);
  const isSteady = (match: Match): boolean =>
    found.some((other) => other !== match && Math.abs(other.offset - match.offset) < TOLERANCE);
  return sumOf(found, (match) => isSteady(match) ? match.strength : match.strength / 10);
}

function fit(index: LandmarkIndex, trial: Trial, own: Blocks, other: Blocks): Fit {
  const matches = matchesOf(index, trial, WINDOW);
  const groups: Match[][] = [];
  for (const match of matches.flat().sort((a, b) => b.strength - a.strength)) {
    const group = groups.find(([first]) => Math.abs(first!.offset - match.offset) < TOLERANCE);
    if (group) group.push(match);
    else groups.push([match]);
  }
  const weightOf = (group: readonly Match[]): number =>
    sumOf(group, (match) => matches.some(([best]) => best === match) ? match.strength : match.strength / 10);
  const candidates = groups.map((group) => ({ group, weight: weightOf(group) })).sort((a, b) => b.weight - a.weight)
    .slice(0, MAX_CANDIDATES).map(({ group }) => {
      const offset = sumOf(group, (each) => each.offset * each.strength) / sumOf(group, (each) => each.strength);
      const scores = new Float32Array(other.count);
      addMeetings(index, trial.other, offset, scores);
      return { offset, scores };
    });
  const times = new Float64Array(other.count).map((_, block) => block * BLOCK);
  const rough = orderedRuns(times, candidates, { cutCost: ROUGH_CUT_COST, room: BLOCK / 2 });
  const used = candidates.filter(({ offset }) => rough.some((run) => run.offset === offset));
  const addLikeness = blockScorer(
    own,
    other,
    rough.map((run) => ({ ...run, shift: Math.round(run.offset / BLOCK) })),
  );
  for (const { offset, scores } of used) addLikeness(Math.round(offset / BLOCK), scores);
  const [ownCosts, otherCosts] = [edgeCostsOf(own), edgeCostsOf(other)];
  const withEdgeCosts = used.map((each) => ({
    ...each,
    edgeCosts: otherCosts.map((cost, block) => cost + (ownCosts[block + Math.round(each.offset / BLOCK)] ?? 0)),
  }));
  const runs = orderedRuns(times, withEdgeCosts, { cutCost: CUT_COST, room: BLOCK / 2 });
  const scores = runs.flatMap(({ first, last, offset }) => [
    ...used.find((each) => each.offset === offset)!.scores.subarray(first, last + 1),
  ]);
  return { ...trial, runs, unlikeBlocks: worstStretch(scores, CUT_COST) };
}

function addMeetings(
  index: LandmarkIndex,
  { frames, pitches }: ScaledLandmarks,
  offset: number,
  scores: Float32Array,
): void {
  for (let at = 0; at < frames.length; at++) {
    const distance = index.distance(frames[at]! + offset, pitches[at]!, TOLERANCE);
    if (!Number.isNaN(distance)) scores[Math.floor(frames[at]! / BLOCK)]! += 1 - (distance / TOLERANCE) ** 2;
  }
  // One loud effect, which may be used in several places, must not outweigh all around it.
  scores.forEach((score, block) => scores[block] = Math.min(MAX_BLOCK_SCORE, score));
}
