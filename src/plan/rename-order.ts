import { resolve } from "node:path";
import type { Move, Plan } from "../model/plan.ts";

export function movesOf({ inPlace, source, target, companions }: Plan): Move[] {
  return [...inPlace ? [{ from: source.media.path, to: target }] : [], ...companions].filter(({ from, to }) =>
    from !== to
  );
}

/**
 * Orders plans so that a name is free before another file takes it, as when E02 becomes E03 and E01 becomes E02, and so
 * that a file is fixed before it moves along with a video. Files that wait for each other end up in the last round.
 */
export function inRenameOrder(plans: readonly Plan[]): Plan[][] {
  const holders = new Map(plans.flatMap((plan) => movesOf(plan).map(({ from }) => [resolve(from), plan])));
  const bySource = new Map(plans.map((plan) => [resolve(plan.source.media.path), plan]));
  const waitsFor = new Map(plans.map((plan) => [
    plan,
    new Set([
      ...movesOf(plan).flatMap(({ to }) => holders.get(resolve(to)) ?? []),
      ...plan.companions.flatMap(({ from }) => bySource.get(resolve(from)) ?? []),
    ]),
  ]));
  const waits = [...waitsFor].flatMap(([plan, others]) => [...others].map((other) => ({ plan, other })));
  const waitingOn = Map.groupBy(waits, ({ other }) => other);
  const stopsWaiting = ({ plan, other }: { plan: Plan; other: Plan }): boolean =>
    waitsFor.get(plan)!.delete(other) && waitsFor.get(plan)!.size === 0;
  const rounds: Plan[][] = [];
  for (let free = plans.filter((plan) => waitsFor.get(plan)!.size === 0); free.length > 0;) {
    rounds.push(free);
    free = free.flatMap((done) => waitingOn.get(done) ?? []).filter(stopsWaiting).map(({ plan }) => plan);
  }
  const blocked = plans.filter((plan) => waitsFor.get(plan)!.size > 0);
  return blocked.length > 0 ? [...rounds, blocked] : rounds;
}
