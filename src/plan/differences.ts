import { iso639 } from "../model/language.ts";
import type { Media, Tags, TrackLabels } from "../model/media.ts";
import { type Plan, sourceIndexOf } from "../model/plan.ts";

type Value = string | number | readonly (string | number)[] | null;

export interface Difference {
  /** The source index; null for the file as a whole. */
  readonly track: number | null;
  /** `language`, `title`, `flags`, `tags.NAME`, `track` (to drop), `order`, `name`, or `tracks` (no match at all). */
  readonly field: string;
  readonly actual: Value;
  readonly wanted: Value;
}

/** What a plan would change in its source. */
export function differences(media: Media, plan: Pick<Plan, "title" | "tags" | "tracks" | "target">): Difference[] {
  const kept = plan.tracks.flatMap((track) => sourceIndexOf(track) ?? []);
  return [
    ...media.tracks.flatMap((track) => {
      const wanted = plan.tracks.find((candidate) => sourceIndexOf(candidate) === track.index);
      return wanted ? labelDifferences(track.index, track, wanted) : differ(track.index, "track", track.type, null);
    }),
    ...differ(null, "order", kept.toSorted((a, b) => a - b), kept),
    ...differ(null, "title", media.title, plan.title),
    ...tagDifferences(null, media.tags, plan.tags),
    ...differ(null, "name", media.path, plan.target),
  ];
}

export function sameDifference(a: Difference, b: Difference): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export function describeDifference({ track, field, actual, wanted }: Difference): string {
  if (field === "tracks") return String(actual);
  if (field === "track") return `track ${track} (${actual}) is not wanted`;
  const shown = (value: Value): string => describeValue(field, value, "none");
  return `${track === null ? "" : `track ${track} `}${field}: ${shown(actual)} -> ${shown(wanted)}`;
}

export function describeValue(field: string, value: Value, none: string): string {
  return typeof value === "object"
    ? value?.join(",") || none
    : field === "language"
    ? `${value}`
    : JSON.stringify(value);
}

export function changesTracks({ field }: Difference): boolean {
  return field === "track" || field === "order";
}

function labelDifferences(index: number, actual: TrackLabels, wanted: TrackLabels): Difference[] {
  // `inspect` shows the ISO code as `language`, but only the full tag distinguishes `pt-BR` from `pt-PT`.
  const sameCode = iso639(actual.language) === iso639(wanted.language);
  const shown = (language: string | null): Value => sameCode || language === null ? language : iso639(language);
  return [
    ...differ(index, "language", shown(actual.language), shown(wanted.language)),
    ...differ(index, "title", actual.title, wanted.title),
    ...differ(index, "flags", actual.flags, wanted.flags),
    ...tagDifferences(index, actual.tags, wanted.tags),
  ];
}

function tagDifferences(track: number | null, actual: Tags, wanted: Tags): Difference[] {
  return Object.keys({ ...actual, ...wanted })
    .flatMap((name) => differ(track, `tags.${name}`, actual[name] ?? null, wanted[name] ?? null));
}

function differ(track: number | null, field: string, actual: Value, wanted: Value): Difference[] {
  return actual === wanted || JSON.stringify(actual) === JSON.stringify(wanted)
    ? []
    : [{ track, field, actual, wanted }];
}
