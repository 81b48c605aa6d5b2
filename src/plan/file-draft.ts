/** Changes to one file that are put together by hand, in the terms of a pattern. */

import { UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { languageName } from "../model/language.ts";
import { isMatroska, type Labels, type Media, type Tags, type Track, withLabels } from "../model/media.ts";
import type { Plan, Source } from "../model/plan.ts";
import type { TargetTrack } from "../model/rules/rules.ts";
import { newTrack } from "../model/rules/track-edits.ts";
import type { TagRules } from "../model/settings.ts";
import { planLabels } from "./edit.ts";
import { makePlan } from "./plan.ts";
import { NO_TRACK_OPTIONS } from "./request.ts";
import { applyTarget } from "./select-tracks.ts";
import { withTags } from "./tags.ts";

/** What is set by hand counts after the clean-up and the titles from languages. */
export interface FileDraft {
  /** In the wanted order, each with its source index. */
  readonly tracks: readonly TargetTrack[];
  /** As a pattern's. */
  readonly tags: Tags;
  readonly cleanUp: TagRules | null;
  /** The locale in which audio and subtitle tracks are named after their languages. */
  readonly titleLocale: string | null;
}

export function draftOf({ tracks }: Media): FileDraft {
  return { tracks: tracks.map(targetFor), tags: {}, cleanUp: null, titleLocale: null };
}

export function targetFor({ type, index, language, flags }: Track): TargetTrack {
  const track = newTrack(type);
  return { ...track, source: { ...track.source, index }, language: language ?? "und", flags };
}

/** The file with the draft's labels, and with all its tracks still in their places. */
export function draftedMedia(source: Source, draft: FileDraft): Media {
  const media = withLabels(source.media, draft.cleanUp ? cleanedLabels(source, draft.cleanUp) : undefined);
  const { TITLE: title = null, ...tags } = withTags(withTags(media.tags, { TITLE: media.title ?? "" }), draft.tags);
  const tracks = media.tracks.map((track) => {
    const target = draft.tracks.find(({ source }) => source.index === track.index);
    return target ? applyTarget({ track, target: withLanguageTitle(target, draft.titleLocale) }) : track;
  });
  return withLabels(media, { title, tags, tracks });
}

export function planDraft(source: Source, draft: FileDraft): Plan {
  const order = draft.tracks.flatMap(({ source }) => source.index ?? []);
  const request = { actions: [], tracks: { ...NO_TRACK_OPTIONS, order } };
  const plan = planLabels(source, draftedMedia(source, draft), request);
  // As with `edit`, a header that is changed in place is not tidied along the way.
  return isMatroska(source.media) && plan.route === "edit" ? { ...plan, edits: [] } : plan;
}

/** As if it were Matroska: what its container cannot hold is for the final plan to say. */
function cleanedLabels(source: Source, tagRules: TagRules): Labels {
  const request = { content: { tracks: NO_TRACK_OPTIONS, tagRules }, conversion: null, naming: null };
  return makePlan({ ...source, media: { ...source.media, container: "matroska" } }, UNKNOWN_EPISODE, request);
}

function withLanguageTitle(target: TargetTrack, locale: string | null): TargetTrack {
  const { source: { type }, language, title } = target;
  const isNamed = locale !== null && language !== null && language !== "und" && ["audio", "subtitle"].includes(type);
  return isNamed ? { ...target, title: title ?? languageName(language, locale) } : target;
}
