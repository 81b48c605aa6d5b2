import { resolve } from "node:path";
import type { Move, Plan } from "../model/plan.ts";

/** With absolute paths. */
export function movesOf({ inPlace, source, target, companions }: Plan): Move[] {
  const moves = [...inPlace ? [{ from: source.media.path, to: target }] : [], ...companions];
  return moves.filter(({ from, to }) => from !== to).map(({ from, to }) => ({ from: resolve(from), to: resolve(to) }));
}

/**
 * Orders plans so that a name is given up before another file takes it, as when E02 becomes E03 and E01 becomes E02.
 * Files that wait for each other end up in the last wave.
 */
export function inWaves(plans: readonly Plan[]): Plan[][] {
  const holders = new Map(plans.flatMap((plan) => movesOf(plan).map(({ from }) => [from, plan] as const)));
  const [waves, vacated]: [Plan[][], Set<string>] = [[], new Set()];
  const isFree = (plan: Plan): boolean => movesOf(plan).every(({ to }) => !holders.has(to) || vacated.has(to));
  for (let waiting = [...plans]; waiting.length > 0;) {
    const { free = [], blocked = [] } = Object.groupBy(waiting, (plan) => isFree(plan) ? "free" : "blocked");
    if (free.length === 0) return [...waves, blocked];
    for (const { from } of free.flatMap(movesOf)) vacated.add(from);
    waves.push(free);
    waiting = blocked;
  }
  return waves;
}
