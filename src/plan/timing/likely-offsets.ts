import type { Span } from "../../model/timing.ts";
import type { CueScores } from "./cue-scores.ts";
import { indexOfHighest } from "./ordered-runs.ts";

const STEP = 0.12;
/** How far the subtitles may be off, beyond the difference between their length and the video's. */
const REACH = 300;
const MAX_LENGTH_DIFFERENCE = 1800;

export interface OffsetGrid {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

export function offsetGrid(cues: readonly Span[], { seconds }: CueScores): OffsetGrid {
  const difference = Math.max(-MAX_LENGTH_DIFFERENCE, Math.min(MAX_LENGTH_DIFFERENCE, seconds - cues.at(-1)!.end));
  const first = Math.min(0, difference) - REACH;
  return { first, step: STEP, count: Math.ceil((Math.abs(difference) + 2 * REACH) / STEP) };
}

interface Stretch {
  readonly first: number;
  readonly offset: number;
  readonly before: Stretch | null;
}

/**
 * Tries every offset for every cue, and returns the stretches of cues that fit one offset best. This quick search
 * allows cues to change their order, so it only finds the candidates.
 */
export function likelyOffsets(
  cues: readonly Span[],
  scores: CueScores,
  cutCost: number,
): { total: number; stretches: { cues: Span[]; offset: number }[] } {
  const { first, step, count } = offsetGrid(cues, scores);
  const totals = new Float64Array(count);
  // For each offset, the cue at which the best path changed to it.
  const since = new Int32Array(count);
  const leaders: Stretch[] = [];
  let best = 0;
  for (const [at, cue] of cues.entries()) {
    const afterCut = totals[best]! - cutCost;
    for (let offset = 0; offset < count; offset++) {
      if (totals[offset]! >= afterCut) continue;
      totals[offset] = afterCut;
      since[offset] = at;
    }
    scores.addScores(cue, first, step, totals);
    best = indexOfHighest(totals);
    leaders.push({ first: since[best]!, offset: first + best * step, before: leaders[since[best]! - 1] ?? null });
  }
  const stretches = [];
  for (let each = leaders.at(-1) ?? null, end = cues.length; each; end = each.first, each = each.before) {
    stretches.push({ cues: cues.slice(each.first, end), offset: each.offset });
  }
  return { total: totals[best]!, stretches };
}
