/** Manual changes to one file, stored in the same form as a pattern. */

import { languageName } from "../model/language.ts";
import { type Media, type Tags, type Track, withLabels } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import { mergeLayers, type Settings } from "../model/rules/resolved.ts";
import type { TargetTrack } from "../model/rules/rules.ts";
import { newTrack } from "../model/rules/track-edits.ts";
import type { TagRules } from "../model/settings.ts";
import { wantedLabels } from "./content.ts";
import { withTags } from "./tags.ts";
import { applyTarget } from "./tracks/select-tracks.ts";

/** Manual changes override the tag clean-up and the titles from languages. */
export interface FileDraft {
  /** In the wanted order, each with its source index. */
  readonly tracks: readonly TargetTrack[];
  /** The same form as a pattern's tags. */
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

/** The file with the draft's labels applied. No track is dropped or moved yet. */
export function draftedMedia(source: Source, draft: FileDraft): Media {
  const cleanUp = mergeLayers([{ kind: "configuration" }, { tagRules: draft.cleanUp ?? undefined }]);
  const media = withLabels(source.media, wantedLabels(source.media, cleanUp));
  const { TITLE: title = null, ...tags } = withTags(withTags(media.tags, { TITLE: media.title ?? "" }), draft.tags);
  const tracks = media.tracks.map((track) => {
    const target = draft.tracks.find(({ source }) => source.index === track.index);
    return target ? applyTarget({ track, target: withLanguageTitle(target, draft.titleLocale) }) : track;
  });
  return withLabels(media, { title, tags, tracks });
}

export function draftSettings(source: Source, draft: FileDraft): Settings {
  return { labels: draftedMedia(source, draft), trackOrder: draft.tracks.flatMap(({ source }) => source.index ?? []) };
}

function withLanguageTitle(target: TargetTrack, locale: string | null): TargetTrack {
  const { source: { type }, language, title } = target;
  const isNamed = locale !== null && language !== null && language !== "und" && ["audio", "subtitle"].includes(type);
  return isNamed ? { ...target, title: title ?? languageName(language, locale) } : target;
}
