/** Items in a row that move by the same offset. The items between two runs are not in the video. */
export interface Run {
  readonly first: number;
  readonly last: number;
  readonly offset: number;
  readonly score: number;
}

export interface Candidate {
  readonly offset: number;
  /** For each item. 0 is what chance gives. */
  readonly scores: ArrayLike<number>;
  /** What a cut next to each item costs in addition. */
  readonly edgeCosts?: ArrayLike<number>;
}

interface CutRules {
  readonly cutCost: number;
  readonly room: number;
}

/**
 * Gives each item one of the offsets, so that the scores less `cutCost` for each change are highest. Items never change
 * their order: where the offset falls, those that would overlap are left out, until there is `room` between the two runs.
 */
export function orderedRuns(
  times: ArrayLike<number>,
  candidates: readonly Candidate[],
  { cutCost, room }: CutRules,
): Run[] {
  const count = candidates.length;
  // A state is an item with a candidate.
  const totals = new Float64Array(times.length * count);
  const previous = new Int32Array(totals.length);
  const latest = new Int32Array(count * count).fill(-1);
  for (let item = 0; item < times.length; item++) {
    for (let to = 0; to < count; to++) {
      let from = item > 0 ? (item - 1) * count + to : -1;
      let best = item > 0 ? totals[from]! : 0;
      for (let other = 0; other < count; other++) {
        const fall = candidates[other]!.offset - candidates[to]!.offset;
        const limit = fall > room ? times[item]! - fall - room : Infinity;
        let before = latest[to * count + other]!;
        while (before + 1 < item && times[before + 1]! <= limit) before++;
        latest[to * count + other] = before;
        if (before < 0) continue;
        const cost = cutCost + (candidates[other]!.edgeCosts?.[before] ?? 0) + (candidates[to]!.edgeCosts?.[item] ?? 0);
        if (totals[before * count + other]! - cost <= best) continue;
        from = before * count + other;
        best = totals[from]! - cost;
      }
      totals[item * count + to] = best + candidates[to]!.scores[item]!;
      previous[item * count + to] = from;
    }
  }
  return runsOf(candidates, previous, totals.length - count + indexOfHighest(totals.subarray(-count)));
}

function runsOf(candidates: readonly Candidate[], previous: Int32Array, end: number): Run[] {
  const runs: { -readonly [Key in keyof Run]: Run[Key] }[] = [];
  for (let state = candidates.length > 0 ? end : -1; state >= 0; state = previous[state]!) {
    const item = Math.floor(state / candidates.length);
    const { offset, scores } = candidates[state % candidates.length]!;
    if (runs[0]?.offset !== offset) runs.unshift({ first: item, last: item, offset, score: 0 });
    runs[0]!.first = item;
    runs[0]!.score += scores[item]!;
  }
  return runs;
}

export function indexOfHighest(values: ArrayLike<number>): number {
  let best = 0;
  for (let at = 1; at < values.length; at++) if (values[at]! > values[best]!) best = at;
  return best;
}

export function sumOf<T>(items: readonly T[], valueOf: (item: T) => number): number {
  return items.reduce((sum, item) => sum + valueOf(item), 0);
}

/** The length of the stretch with the lowest sum, if that sum is below `-tolerated`; otherwise 0. */
export function worstStretch(scores: readonly number[], tolerated: number): number {
  let [lack, length, worst] = [0, 0, { lack: tolerated, length: 0 }];
  for (const score of scores) {
    lack = Math.max(0, lack - score);
    length = lack > 0 ? length + 1 : 0;
    if (lack > worst.lack) worst = { lack, length };
  }
  return worst.length;
}
