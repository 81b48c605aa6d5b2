import { basename, dirname } from "node:path";
import { isMediaName } from "../files/walk.ts";
import type { Episode } from "../model/episode/episode.ts";
import type { Plan, Source } from "../model/plan.ts";
import { makePlan } from "../plan/plan.ts";
import type { PlanRequest } from "../plan/request.ts";
import { findCompanions, folderLister } from "./sidecars.ts";

/** Plans changes to files where they lie. What is named after a file moves with it. */
export function inPlacePlanner(): (source: Source, episode: Episode, request: Omit<PlanRequest, "conversion">) => Plan {
  const list = folderLister();
  const claimed = new Set<string>();
  return (source, episode, request) => {
    const plan = makePlan(source, episode, { ...request, conversion: null });
    const { path } = source.media;
    if (plan.target === path) return plan;
    // `a.avi` and `a.mkv` share `a.srt`, which goes with the first.
    const companions = findCompanions(path, plan.target, list(dirname(path)), isMediaName)
      .filter(({ from }) => basename(from) !== basename(path) && claimed.size < claimed.add(from).size);
    return { ...plan, companions };
  };
}
