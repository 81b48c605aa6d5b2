import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import type { Source } from "../model/plan.ts";
import type { TagRules } from "../model/settings.ts";
import { type Difference, differences } from "../plan/differences.ts";
import { makePlan } from "../plan/plan.ts";
import { NO_TRACK_OPTIONS } from "../plan/request.ts";

/** What `check --fix` would change. Tracks that do not fit the pattern at all are one difference, `tracks`. */
export function differencesFromPattern(source: Source, episode: Episode, tagRules: TagRules): Difference[] {
  if (episode.pattern === null) return [];
  try {
    const request = { content: { tracks: NO_TRACK_OPTIONS, tagRules }, conversion: null, naming: null };
    return differences(source.media, makePlan(source, episode, request));
  } catch (error) {
    if (!(error instanceof FfxError)) throw error;
    return [{ track: null, field: "tracks", actual: error.reason, wanted: null }];
  }
}
