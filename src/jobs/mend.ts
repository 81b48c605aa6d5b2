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

/** `renamed` is what the rules make of the plan's target. */
export function shiftedAgain({ target }: Plan, { numbering }: Episode, renamed: Episode): Finding | null {
  const [now, next] = [numbering.target, renamed.numbering.target].map((numbers) => numbers && indicator(numbers));
  if (!renamed.numbering.shiftedBy || now === next) return null;
  return {
    name: "shifts-again",
    detail: `the same command would take ${target} for a source's name, and shift it to ${next}`,
  };
}
