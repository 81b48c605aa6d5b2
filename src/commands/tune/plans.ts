/** The conversions that `tune` takes its samples from. */

import { profileOf } from "../../ffmpeg/encoders.ts";
import { planConversions } from "../../jobs/convert.ts";
import { canBeTuned } from "../../jobs/tune.ts";
import { UNKNOWN_EPISODE } from "../../model/episode/episode.ts";
import { FfxError } from "../../model/error.ts";
import type { Plan } from "../../model/plan.ts";
import { printOutcome } from "../../ui/outcome.ts";
import { notice } from "../../ui/terminal.ts";
import { conversionOf } from "../options/conversion.ts";
import { type EpisodeFlags, identifierOf } from "../options/episode.ts";
import { type LimitFlags, limitsOf } from "../options/limits.ts";
import type { VideoFlags } from "../options/video.ts";
import type { Invocation } from "../program/invocation.ts";

export type PlanFlags = VideoFlags & EpisodeFlags & LimitFlags;

/** For a profile, whose encoder ffx does not know. */
export const USUAL_QUALITY = 28;

/** Each pattern is another release, with a quality of its own. */
export async function planByPattern(
  paths: readonly string[],
  flags: PlanFlags,
  invocation: Invocation,
): Promise<{ groups: Map<number | null, Plan[]>; failures: number }> {
  const { config, json, signal, log } = invocation;
  const request = await conversionOf({ ...flags, container: "mkv" }, config);
  const { video } = request;
  const profile = video && profileOf(video.encoder, config.encoders);
  if (video === null || (profile && !profile.arguments.some((word) => word.includes("{quality}")))) {
    throw new FfxError(`${video?.encoder ?? "copy"} has no quality to tune`, {
      hint: "choose another --video-encoder",
    });
  }
  if (video.qualities.length > 1 || video.presets.length > 1) {
    throw new FfxError("tune takes one preset, and one quality to start from", { hint: "give no list" });
  }
  const identifyFully = await identifierOf(flags, invocation, { titles: false, originalLanguage: false });
  const patterns = new Map<string, number | null>();
  // Only the pattern matters here, and a file needs no name.
  const identify: typeof identifyFully = async (path) => {
    const { pattern } = await identifyFully(path);
    patterns.set(path, pattern?.id ?? null);
    return { ...UNKNOWN_EPISODE, pattern };
  };
  let failures = 0;
  const observer = {
    log,
    notice,
    finished: (outcome: Parameters<typeof printOutcome>[0]) => (failures++, printOutcome(outcome, json, log)),
  };
  const started = {
    ...request,
    identify,
    video: profile ? { ...video, qualities: [video.qualities[0] ?? profile.quality ?? USUAL_QUALITY] } : video,
  };
  const plans = await planConversions(paths, started, {
    observer,
    signal,
    limits: limitsOf(flags),
    profiles: config.encoders,
    policy: { force: false },
  }, null);
  for (const plan of plans) {
    if (!canBeTuned(plan)) {
      notice(`${plan.source.media.path}: passed over, since it has no video or no stated duration`);
    }
  }
  const groups = Map.groupBy(plans.filter(canBeTuned), (plan) => patterns.get(plan.source.media.path) ?? null);
  if (groups.size === 0 && failures === 0) {
    throw new FfxError("there is no video to tune on", { hint: "name some episodes" });
  }
  return { groups, failures };
}
