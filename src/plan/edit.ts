import { type EditAction, parseTrackSelector, setProperty } from "../model/edit.ts";
import { UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import type { Labels, Media } from "../model/media.ts";
import type { Plan, Source } from "../model/plan.ts";
import type { TagRules } from "../model/settings.ts";
import { makePlan } from "./plan.ts";
import type { TrackOptions } from "./request.ts";

/** What `edit` is asked to do to each file. The track options count after the actions. */
export interface EditRequest {
  readonly actions: readonly EditAction[];
  readonly tracks: TrackOptions;
}

const NO_TAG_RULES: TagRules = { signature: {}, remove: [], ignore: [], tracks: { remove: [], ignore: [] } };

/** The languages and titles among the track options, as actions: only those also mend a header that contradicts itself. */
export function labelActions({ tracks }: Media, { tracks: { languages, titles } }: EditRequest): EditAction[] {
  return tracks.flatMap(({ type, typeIndex }) =>
    Object.entries({ language: languages[type]?.[typeIndex], name: titles[type]?.[typeIndex] }).flatMap((
      [name, value],
    ) => value === undefined ? [] : setProperty(parseTrackSelector(`track:${type[0]}${typeIndex + 1}`), name, value))
  );
}

/** The plan that gives a file these labels, then the track options. No pattern and no configured tag rule has a say. */
export function planLabels(source: Source, labels: Labels, { tracks }: EditRequest): Plan {
  const content = { tracks, tagRules: NO_TAG_RULES, labels };
  return makePlan(source, UNKNOWN_EPISODE, { content, conversion: null, naming: null });
}
