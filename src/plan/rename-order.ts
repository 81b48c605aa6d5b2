import { resolve } from "node:path";
import type { Move, Plan } from "../model/plan.ts";

export function movesOf({ inPlace, source, target, companions }: Plan): Move[] {
  return [...inPlace ? [{ from: source.media.path, to: target }] : [], ...companions].filter(({ from, to }) =>
    from !== to
  );
}

/**
 * Orders plans so that a name is free before another file takes it, as when E02 becomes E03 and E01 becomes E02.
 * Files that wait for each other end up in the last round.
 */
export function inRenameOrder(plans: readonly Plan[]): Plan[][] {
  const held = new Set(plans.flatMap(movesOf).map(({ from }) => resolve(from)));
  const rounds: Plan[][] = [];
  const isFree = (plan: Plan): boolean => movesOf(plan).every(({ to }) => !held.has(resolve(to)));
  for (let waiting = [...plans]; waiting.length > 0;) {
    const { free = [], blocked = [] } = Object.groupBy(waiting, (plan) => isFree(plan) ? "free" : "blocked");
    if (free.length === 0) return [...rounds, blocked];
    for (const { from } of free.flatMap(movesOf)) held.delete(resolve(from));
    rounds.push(free);
    waiting = blocked;
  }
  return rounds;
}
