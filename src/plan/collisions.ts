import { resolve } from "node:path";
import { FfxError } from "../model/error.ts";
import { foldPath } from "../model/identity.ts";
import type { Plan } from "../model/plan.ts";

/** Finds the plans that have the same target, or would overwrite another plan's source. None of them may run. */
export function findCollisions(plans: readonly Plan[]): Map<Plan, FfxError> {
  const key = (path: string): string => foldPath(resolve(path));
  const byTarget = Map.groupBy(plans, (plan) => key(plan.target));
  const bySource = Map.groupBy(plans, (plan) => key(plan.source.media.path));
  const collisions = new Map<Plan, FfxError>();
  for (const plan of plans) {
    const { path } = plan.source.media;
    if (plan.target === path) continue;
    const rival = byTarget.get(key(plan.target))?.find((other) => other !== plan);
    const occupant = bySource.get(key(plan.target))?.find((other) =>
      other.source.media.path !== path && !other.inPlace
    );
    if (rival) {
      const reason = `${rival.source.media.path} has the same target name, ${plan.target}`;
      const hint = "rename one of them, or process them one at a time with --label";
      collisions.set(plan, new FfxError(reason, { path, hint }));
    } else if (occupant) {
      const reason = `the output ${plan.target} would overwrite another source file`;
      collisions.set(plan, new FfxError(reason, { path, hint: "write elsewhere with --output-directory" }));
    }
  }
  return collisions;
}
