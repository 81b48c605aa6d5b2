import { contradictingLanguage, storedLanguage } from "../model/language.ts";
import { type Labels, type Tags, TRACK_FLAGS, type TrackFlag, type TrackLabels } from "../model/media.ts";
import { type Header, trackEntries } from "./header.ts";
import { type NameOf, SCHEMA } from "./schema.ts";
import { flatTags } from "./tags.ts";
import { type Master, numberIn, textOf, uidOf } from "./tree.ts";

/** Each flag's element, and the value with which the flag is set. */
export const FLAG_ELEMENTS: Readonly<Record<TrackFlag, readonly [NameOf<"uint">, 0 | 1]>> = {
  "default": ["FlagDefault", 1],
  "forced": ["FlagForced", 1],
  "commentary": ["FlagCommentary", 1],
  "hearing-impaired": ["FlagHearingImpaired", 1],
  "visual-impaired": ["FlagVisualImpaired", 1],
  "original": ["FlagOriginal", 1],
  "text-descriptions": ["FlagTextDescriptions", 1],
  "disabled": ["FlagEnabled", 0],
};

/** Looked up once, because a library has a hundred thousand tracks. */
const FLAGS = TRACK_FLAGS.map((flag) => {
  const [name, whenSet] = FLAG_ELEMENTS[flag];
  return { flag, element: SCHEMA[name], isSetBy: whenSet === 1 };
});

/**
 * A TITLE tag overrides the header's value, as it does in players based on ffmpeg. A LANGUAGE tag only fills in a missing
 * language. One that contradicts the header stays among the track's tags, since either of them may be right.
 */
export function labelsOf(header: Header, entries: readonly Master[] = trackEntries(header)): Labels {
  const views = flatTags(header.tags);
  const { TITLE, ...tags } = views.get("file") ?? {};
  return {
    title: TITLE || textOf(header.info, "Title") || null,
    tags,
    tracks: entries.map((entry) => trackLabels(entry, views.get(uidOf(entry, "TrackUID") ?? 0n) ?? {})),
  };
}

function trackLabels(entry: Master, all: Tags): TrackLabels {
  const { TITLE, LANGUAGE } = all;
  const stated = statedLanguage(entry);
  // Copying the tags is slow, and most tracks have neither of the two.
  const tags = (TITLE ?? LANGUAGE) === undefined ? all : withoutLabels(all, stated);
  return {
    language: stated ?? storedLanguage(LANGUAGE),
    title: TITLE || textOf(entry, "Name") || null,
    flags: flagsOf(entry),
    tags,
  };
}

function flagsOf(entry: Master): TrackFlag[] {
  const flags: TrackFlag[] = [];
  for (const { flag, element, isSetBy } of FLAGS) if (Boolean(numberIn(entry, element)) === isSetBy) flags.push(flag);
  return flags;
}

function withoutLabels({ TITLE: _title, LANGUAGE = "", ...tags }: Tags, language: string | null): Tags {
  return contradictingLanguage({ language, tags: { LANGUAGE } }) ? { ...tags, LANGUAGE } : tags;
}

export function statedLanguage(entry: Master): string | null {
  return storedLanguage(textOf(entry, "LanguageIETF") || textOf(entry, "Language"));
}
