/** Plans the conversions that `tune` takes its samples from. */

import { FfxError } from "../../model/error.ts";
import type { Outcome } from "../../model/outcome.ts";
import type { Plan } from "../../model/plan.ts";
import { plansToRun } from "../../pipeline/plan-files.ts";
import type { Request } from "../../pipeline/request.ts";
import { canBeTuned } from "../../pipeline/tune.ts";
import { printOutcome } from "../../ui/outcome.ts";
import { notice } from "../../ui/terminal.ts";
import { conversionOf } from "../options/conversion.ts";
import { type EpisodeFlags, identifyOptionsOf } from "../options/episode.ts";
import { type LimitFlags, limitsOf } from "../options/limits.ts";
import type { VideoFlags } from "../options/video.ts";
import type { Invocation } from "../program/invocation.ts";
import { planContextOf } from "../running/planning.ts";

export type PlanFlags = VideoFlags & EpisodeFlags & LimitFlags;

/** For a profile, whose encoder ffx does not know. */
export const USUAL_QUALITY = 28;

/** Groups the plans by pattern, because each pattern is a different release and needs its own quality. */
export async function planByPattern(
  paths: readonly string[],
  flags: PlanFlags,
  invocation: Invocation,
): Promise<{ groups: Map<number | null, Plan[]>; failures: number }> {
  const { config, json, log } = invocation;
  const { settings: { conversion }, variants: { qualities, presets } = { qualities: [], presets: [] } } =
    await conversionOf({ ...flags, container: "mkv" }, config);
  const { encoder = "copy", profile = null } = conversion.video ?? {};
  if (conversion.video === null || (profile && !profile.arguments.some((word) => word.includes("{quality}")))) {
    throw new FfxError(`${encoder} has no quality to tune`, { hint: "choose another --video-encoder" });
  }
  if (qualities.length > 1 || presets.length > 1) {
    throw new FfxError("tune takes one preset, and one quality to start from", { hint: "do not use a list" });
  }
  const variants = { presets, qualities: profile ? [qualities[0] ?? profile.quality ?? USUAL_QUALITY] : qualities };
  const request: Request = {
    task: "tune",
    paths,
    settings: { conversion },
    variants,
    identify: await identifyOptionsOf(flags, invocation),
  };
  let failures = 0;
  const failed = (outcome: Outcome): void => (failures++, printOutcome(outcome, json, log));
  const plans = await plansToRun(request, { ...planContextOf(invocation), limits: limitsOf(flags) }, failed);
  for (const { source } of plans.filter((plan) => !canBeTuned(plan))) {
    notice(`${source.media.path}: skipped, because the file has no video or no known duration`);
  }
  const groups = Map.groupBy(plans.filter(canBeTuned), ({ pattern }) => pattern);
  if (groups.size === 0 && failures === 0) {
    throw new FfxError("there is no video to tune on", { hint: "specify some episodes" });
  }
  return { groups, failures };
}
