/** Finds the offset, the speed and the cuts with which subtitles fit the speech, or other subtitles. */
import { type Alignment, type Segment, type Span, SPEECH_RATE, SPEEDS } from "../../model/timing.ts";
import { CueScores } from "./cue-scores.ts";
import { likelyOffsets, offsetGrid } from "./likely-offsets.ts";
import { indexOfHighest, orderedRuns, type Run, sumOf, worstStretch } from "./ordered-runs.ts";

/** What subtitles are aligned to. */
export interface Yardstick {
  readonly name: string;
  readonly scores: CueScores;
  /** How long before a rise of the level a right cue starts. */
  readonly lead: number;
}

const MIN_CUES = 10;
/** Styled subtitles have many events for one line. */
const [SAME_CUE_SECONDS, SHORTEST_CUE] = [0.3, 0.02];
/** In units of score. A cut or another speed must explain this much more than the simpler answer. */
const [CUT_COST, SPEED_COST] = [12, 4];
/** Natural logarithms of odds: what a stretch must show to get an offset of its own, and what the whole file must show. */
const [MIN_RUN_EVIDENCE, MIN_FILE_EVIDENCE] = [9, 9];
const MAX_CANDIDATES = 16;
/** Subtitles that fit only in part, or nearly as well in another place, are not trusted. */
const [MAX_UNFIT_SHARE, MAX_RIVAL_SHARE] = [0.3, 0.85];
const USUAL_LEAD = 0.1;
/** Some files end with an advert at 99:00:00. */
const LONGEST_REFERENCE = 6 * 3600;

export function speechYardstick(levels: Uint8Array): Yardstick {
  return { name: "the speech", scores: new CueScores(levels), lead: USUAL_LEAD };
}

export function cueYardstick(given: readonly Span[]): Yardstick {
  const cues = distinct(given);
  const levels = new Uint8Array(Math.min(LONGEST_REFERENCE, (cues.at(-1)?.end ?? 0) + 1) * SPEECH_RATE);
  for (const { start, end } of cues) {
    const [first, last] = [Math.max(0, Math.round(start * SPEECH_RATE)), Math.round(end * SPEECH_RATE)];
    // A short gap and a louder start keep cues apart that follow each other without a pause.
    levels.fill(0, Math.max(0, first - 4), first).fill(8, first, last).fill(12, first, first + SPEECH_RATE / 2);
  }
  return { name: "the reference", scores: new CueScores(levels), lead: 0 };
}

function distinct(cues: readonly Span[]): Span[] {
  const kept: Span[] = [];
  for (const cue of cues.filter(({ start, end }) => end - start > SHORTEST_CUE).sort((a, b) => a.start - b.start)) {
    if (cue.start >= (kept.at(-1)?.start ?? -Infinity) + SAME_CUE_SECONDS) kept.push(cue);
  }
  return kept;
}

interface Fit {
  readonly speed: number;
  /** At that speed. */
  readonly cues: readonly Span[];
  readonly runs: readonly Run[];
  readonly total: number;
}

/** Null if there are enough cues to align, or to align to. */
export function lackOfCues(cues: readonly Span[]): string | null {
  const { length } = distinct(cues);
  return length >= MIN_CUES ? null : length === 0 ? "no cues" : `too few cues (${length}; ${MIN_CUES} are needed)`;
}

export function alignCues(given: readonly Span[], yardstick: Yardstick): Alignment {
  const [original, { scores }, lack] = [distinct(given), yardstick, lackOfCues(given)];
  if (lack) return { doubt: lack };
  const rough = SPEEDS.map((speed) => {
    const cues = original.map(({ start, end }) => ({ start: start * speed, end: end * speed }));
    return { speed, cues, ...likelyOffsets(cues, scores, CUT_COST) };
  });
  const highest = Math.max(...rough.map(({ total }) => total));
  const fits = rough.filter(({ total }) => total >= 0.8 * highest).map(({ speed, cues, stretches }): Fit => {
    const offsets = stretches.sort((a, b) => b.cues.length - a.cues.length).slice(0, MAX_CANDIDATES)
      .map(({ cues, offset }) => bestNear(offset, 0.2, (near) => sumOf(cues, (cue) => scores.score(cue, near))));
    const runs = provenRuns(cues, offsets, scores);
    const costs = CUT_COST * runs.length + (speed === 1 ? 0 : SPEED_COST);
    return { speed, cues, runs, total: sumOf(runs, ({ score }) => score) - costs };
  });
  const fit = fits[indexOfHighest(fits.map(({ total }) => total))]!;
  const doubt = doubtAbout(fit, yardstick);
  if (doubt) return { doubt };
  const segments = fit.runs.map((run): Segment => ({
    start: original[run.first]!.start,
    end: original[run.last + 1]?.start ?? original[run.last]!.end,
    offset: exactOffset(fit.cues.slice(run.first, run.last + 1), run.offset, yardstick),
  }));
  return { map: { speed: fit.speed, segments } };
}

function bestNear(offset: number, reach: number, scoreAt: (offset: number) => number): number {
  const steps = Math.round(reach * SPEECH_RATE);
  const near = Array.from({ length: 2 * steps + 1 }, (_, at) => offset + (at - steps) / SPEECH_RATE);
  return near[indexOfHighest(near.map(scoreAt))]!;
}

function exactOffset(cues: readonly Span[], offset: number, { scores, lead }: Yardstick): number {
  const riseAt = (near: number): number => sumOf(cues, ({ start }) => scores.riseAt(start + near));
  const best = bestNear(offset, 0.4, riseAt);
  // Between two frames, the best place is the top of a parabola.
  const [before, at, after] = [riseAt(best - 1 / SPEECH_RATE), riseAt(best), riseAt(best + 1 / SPEECH_RATE)];
  const between = at > Math.max(before, after) ? (after - before) / (2 * at - before - after) / 2 : 0;
  return best + between / SPEECH_RATE - lead;
}

const lengthOf = ({ first, last }: Run): number => last - first + 1;
const usualScore = (runs: readonly Run[]): number => sumOf(runs, ({ score }) => score) / sumOf(runs, lengthOf);

/** Among thousands of offsets, some always fit a few cues by chance, such as the lines of a song. Those are removed. */
function provenRuns(cues: readonly Span[], offsets: readonly number[], scores: CueScores): Run[] {
  const starts = cues.map(({ start }) => start);
  let candidates = [...new Set(offsets)].map((offset) => ({
    offset,
    scores: cues.map((cue) => scores.score(cue, offset)),
  }));
  while (true) {
    const runs = orderedRuns(starts, candidates, { cutCost: CUT_COST, room: 1 });
    const usual = usualScore(runs);
    const evidence = ({ offset }: Run): number =>
      sumOf(runs, (run) => run.offset === offset ? usual * (run.score - usual * lengthOf(run) / 2) : 0);
    const weakest = runs[indexOfHighest(runs.map((run) => -evidence(run)))]!;
    if (runs.length === 1 || evidence(weakest) >= MIN_RUN_EVIDENCE) return runs;
    candidates = candidates.filter(({ offset }) => offset !== weakest.offset);
  }
}

function doubtAbout({ cues, runs }: Fit, { name, scores }: Yardstick): string | null {
  // Each run could have started at any cue, and been placed anywhere in the video.
  const choices = Math.log(cues.length * (1 + scores.seconds * SPEECH_RATE));
  if (sumOf(runs, (run) => Math.max(0, run.score) ** 2 / lengthOf(run) / 2 - choices) < MIN_FILE_EVIDENCE) {
    return `the cues do not fit ${name} anywhere; they may be for another episode`;
  }
  if (unfitCues(cues, runs, scores) > MAX_UNFIT_SHARE * cues.length) {
    return `only a part of the cues fits ${name}; they may be for another version`;
  }
  const { first, last, offset, score } = runs[indexOfHighest(runs.map(({ score }) => score))]!;
  const grid = offsetGrid(cues, scores);
  const totals = new Float64Array(grid.count);
  for (const cue of cues.slice(first, last + 1)) scores.addScores(cue, grid.first, grid.step, totals);
  const isRival = (total: number, at: number): boolean =>
    total > MAX_RIVAL_SHARE * score && Math.abs(grid.first + at * grid.step - offset) > 1;
  return totals.some(isRival) ? `the cues fit ${name} in several places` : null;
}

/** Counts the cues that are left out, and those of the longest stretch that fits no better than by chance. */
function unfitCues(cues: readonly Span[], runs: readonly Run[], scores: CueScores): number {
  const half = usualScore(runs) / 2;
  const placed = runs.flatMap(({ first, last, offset }) =>
    cues.slice(first, last + 1).map((cue) => scores.score(cue, offset) - half)
  );
  return cues.length - placed.length + worstStretch(placed, CUT_COST);
}
