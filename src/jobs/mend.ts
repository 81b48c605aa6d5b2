import type { Episode } from "../model/episode/episode.ts";
import type { Finding, Plan, Source } from "../model/plan.ts";
import { indicator } from "../plan/names.ts";
import { makePlan } from "../plan/plan.ts";
import type { PlanRequest } from "../plan/request.ts";
import { findCompanions } from "./companions.ts";

/** Plans changes to files where they lie. What is named after a file moves with it. */
export function inPlacePlanner(): (source: Source, episode: Episode, request: Omit<PlanRequest, "conversion">) => Plan {
  const { isSound, following } = findCompanions();
  return (source, episode, request) => {
    const own = isSound(source.media.path)
      ? { content: episode.pattern ? null : request.content, naming: null }
      : request;
    return following(makePlan(source, episode, { ...own, conversion: null }));
  };
}

/** Whether the rules would take the plan's target for a name that has yet to be shifted. */
export async function shiftedAgain(
  { source, target }: Plan,
  { numbering }: Episode,
  identify: (path: string) => Promise<Episode>,
): Promise<Finding | null> {
  if (target === source.media.path || !numbering.shiftedBy) return null;
  const renamed = await identify(target);
  const [now, next] = [numbering.target, renamed.numbering.target].map((numbers) => numbers && indicator(numbers));
  if (!renamed.numbering.shiftedBy || now === next) return null;
  return {
    name: "shifts-again",
    detail: `the same command would take ${target} for a source's name, and shift it to ${next}`,
  };
}
