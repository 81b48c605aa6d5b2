import { iso639 } from "../model/language.ts";
import type { Media, Tags, TrackLabels } from "../model/media.ts";
import { type Cause, describeCause, isAdded, isEncode, type Plan, sourceIndexOf } from "../model/plan.ts";
import { muxerOf } from "./container-limits.ts";
import { withoutStaleTags } from "./tags.ts";

type Value = string | number | readonly (string | number)[] | null;

export interface Difference {
  /** The source index; null for the file as a whole. */
  readonly track: number | null;
  /**
   * `language`, `title`, `flags`, `tags.NAME`, `track` (to drop), `order`, `name`, `container`, `codec`, `added` (a
   * second version of the track), or `tracks` (no match at all).
   */
  readonly field: string;
  readonly actual: Value;
  readonly wanted: Value;
  /** Only for a difference that a policy setting causes. */
  readonly causes?: readonly Cause[];
  /** Of a track that a policy setting removes. */
  readonly language?: string | null;
  readonly title?: string | null;
}

type Wanted = Pick<Plan, "title" | "tags" | "tracks" | "target"> & Partial<Pick<Plan, "container">>;

/** What a plan would change in its source. */
export function differences(media: Media, plan: Wanted): Difference[] {
  if ((plan.container ?? "source") === "source") return contentDifferences(media, plan);
  const own = plan.tracks.filter((track) => !isAdded(track));
  const isAboutWriting = ({ field, actual, track }: Difference): boolean =>
    // The tracks of a new MP4 get the file's date.
    (field === "tags.CREATION_TIME" && track !== null && plan.container === "mp4") ||
    (field === "track" && actual === "data") ||
    (field.startsWith("tags.") && isWritersTag(field.slice("tags.".length)));
  const [container, isRewritten] = [
    muxerOf(media).replace("matroska", "mkv"),
    plan.tracks.some(({ handling }) => isEncode(handling)),
  ];
  return [
    ...differ(
      null,
      "container",
      container,
      plan.container === container && !isRewritten ? "mp4 with the tag hvc1" : plan.container ?? null,
    ),
    ...plan.tracks.flatMap((track) => {
      const [index, { handling }] = [sourceIndexOf(track), track];
      const actual = media.tracks.find((each) => each.index === index)?.codec ?? null;
      if (!isEncode(handling)) return [];
      const wanted = handling.kind === "video" ? handling.encoder : `${handling.kind} ${handling.layout}`;
      return [{ track: index, field: isAdded(track) ? "added" : "codec", actual, wanted }];
    }),
    ...contentDifferences(media, { ...plan, tracks: own }).filter((difference) => !isAboutWriting(difference)),
  ];
}

/** Statistics and encoder settings change whenever a file is written, and nobody asks for that. */
function isWritersTag(name: string): boolean {
  return !(name in withoutStaleTags({ [name]: "" }, true));
}

function contentDifferences(media: Media, plan: Wanted): Difference[] {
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

/** The same, with the settings that cause each one. */
export function explainedDifferences(
  media: Media,
  plan: Wanted & Pick<Plan, "causes">,
): Difference[] {
  return differences(media, plan).map((difference) => {
    const causes = plan.causes.filter(({ track, field }) => track === difference.track && field === difference.field);
    if (causes.length === 0) return difference;
    const removed = difference.field === "track" && media.tracks.find(({ index }) => index === difference.track);
    const labels = removed && { language: removed.language && iso639(removed.language), title: removed.title };
    return { ...difference, causes: causes.map(({ cause }) => cause), ...labels };
  });
}

export function sameDifference(a: Difference, b: Difference): boolean {
  return a.track === b.track && a.field === b.field && JSON.stringify(a.wanted) === JSON.stringify(b.wanted);
}

export function describeDifference(difference: Difference): string {
  const { causes } = difference;
  const settings = causes?.map((cause, at) =>
    describeCause(cause.folder === causes[at + 1]?.folder ? { ...cause, folder: null } : cause)
  );
  return describeChange(difference) + (settings ? ` (${settings.join(", ")})` : "");
}

function describeChange({ track, field, actual, wanted, language, title }: Difference): string {
  if (field === "tracks") return String(actual);
  if (field === "added") return `track ${track} (${actual}) gets a second version in ${wanted}`;
  if (field === "codec") return `track ${track} (${actual}) is encoded with ${wanted}`;
  if (field === "container") return `container: ${actual} -> ${wanted}`;
  if (field === "track") {
    const name = [actual, language === null ? "und" : language, title && JSON.stringify(title)].filter(Boolean);
    return `track ${track} (${name.join(", ")}) is not wanted`;
  }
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
  if (actual === wanted) return [];
  return Object.keys({ ...actual, ...wanted })
    .flatMap((name) => differ(track, `tags.${name}`, actual[name] ?? null, wanted[name] ?? null));
}

function differ(track: number | null, field: string, actual: Value, wanted: Value): Difference[] {
  const isSame = Array.isArray(actual) && Array.isArray(wanted)
    ? actual.length === wanted.length && actual.every((each, at) => each === wanted[at])
    : actual === wanted;
  return isSame ? [] : [{ track, field, actual, wanted }];
}
