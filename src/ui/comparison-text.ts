import { FfxError } from "../model/error.ts";
import type { Media, Track } from "../model/media.ts";
import type { Pattern, TargetTrack } from "../model/rules/rules.ts";
import { describeValue, type Difference } from "../plan/differences.ts";
import { matchTracks, type TrackMatch } from "../plan/tracks/match-tracks.ts";
import { applyTarget } from "../plan/tracks/select-tracks.ts";
import type { LabelKey } from "./catalogs/en.ts";
import { label } from "./labels.ts";
import { labelsCell } from "./media-text.ts";
import { sourceCell } from "./rules-text.ts";
import { tableLines } from "./table.ts";

const MARK = "*";

const FIELD_NAMES: Readonly<Record<string, LabelKey>> = {
  language: "field.language",
  title: "field.title",
  flags: "field.flags",
  order: "field.order",
};

interface Comparison {
  readonly heading: string;
  readonly rows: readonly { readonly line: string; readonly differences: readonly Difference[] }[];
}

function fieldName(field: string): string {
  const key = FIELD_NAMES[field];
  return key ? label(key) : field.replace(/^tags\./, `${label("rules.tag")} `);
}

function values({ field, actual, wanted }: Difference): string[] {
  return [actual, wanted].map((value) => describeValue(field, value, label("none")));
}

/** Formats a difference as "actual -> wanted". */
export function differenceText(difference: Difference): string {
  const { track, field, actual } = difference;
  const owner = track === null ? "" : `${label("track", { index: track })}: `;
  if (field === "tracks") return String(actual);
  return owner +
    (field === "track" ? label("compare.dropped") : `${fieldName(field)} ${values(difference).join(" -> ")}`);
}

/** Describes how the pattern would change to match the file. */
export function adoptionText(difference: Difference): { label: string; hint: string } {
  const { track, field } = difference;
  if (field === "tracks") return { label: label("compare.tracks"), hint: label("compare.learnAgain") };
  const owner = track === null ? "" : label("track", { index: track });
  if (field === "track") return { label: owner, hint: label("compare.keepTrack") };
  const [actual = "", wanted = ""] = values(difference);
  return {
    label: [owner, fieldName(field)].filter(Boolean).join(": "),
    hint: label("compare.instead", { actual, wanted }),
  };
}

/** The file's tracks next to the pattern's, then the differences that the track rows cannot show. */
export function compareWithPattern(
  media: Media,
  pattern: Pattern,
  found: readonly Difference[],
  width: number,
): Comparison {
  const matches = matchesOf(media, pattern);
  const misfit = found.filter(({ field }) => field === "tracks");
  const unmatched = pattern.tracks.filter((target) => !matches.some((match) => match.target === target));
  const entries = [
    ...media.tracks.map((track) => ({
      cells: [
        String(track.index),
        label(`type.${track.type}`),
        labelsCell(track),
        wantedCell(track, matches, found),
      ],
      differences: found.filter((each) => each.track === track.index),
    })),
    ...unmatched.map((target) => ({ cells: absentCells(target), differences: target.optional ? [] : misfit })),
    ...found.filter(({ track, field }) => field !== "tracks" && (track === null || field.startsWith("tags."))).map((
      each,
    ) => ({
      cells: [String(each.track ?? ""), fieldName(each.field), ...values(each)],
      differences: [each],
    })),
  ];
  const columns = [
    { heading: "" },
    { heading: "#", align: "right" as const },
    ...(["heading.type", "heading.file", "rules.pattern"] as const).map((key) => ({
      heading: label(key),
      shrinks: true,
    })),
  ];
  const cells = entries.map(({ cells, differences }) => [differences.length > 0 ? MARK : "", ...cells]);
  const [heading = "", ...lines] = tableLines(columns, cells, width);
  return { heading, rows: entries.map(({ differences }, at) => ({ line: lines[at] ?? "", differences })) };
}

/** If the tracks do not all match, the matching ones are still paired, so that the missing one is easy to see. */
function matchesOf(media: Media, { tracks }: Pattern): TrackMatch[] {
  const lenient = tracks.map((target) => ({ ...target, optional: true }));
  for (const targets of [tracks, lenient]) {
    try {
      return matchTracks(media, targets, true)
        .map(({ track, target }) => ({ track, target: tracks[targets.indexOf(target)] as TargetTrack }));
    } catch (error) {
      if (!(error instanceof FfxError)) throw error;
    }
  }
  return [];
}

/** Uses the plan's differences, not only the pattern, because the configuration and other tracks matter too. */
function wantedCell(track: Track, matches: readonly TrackMatch[], found: readonly Difference[]): string {
  const match = matches.find((each) => each.track === track);
  if (found.some(({ field }) => field === "tracks")) return match ? labelsCell(applyTarget(match)) : "";
  const own = found.filter((each) => each.track === track.index);
  if (own.some(({ field }) => field === "track")) return `(${label("compare.dropped")})`;
  return labelsCell({ ...track, ...Object.fromEntries(own.map(({ field, wanted }) => [field, wanted])) });
}

function absentCells({ source, optional }: TargetTrack): string[] {
  return [
    "",
    label(`type.${source.type}`),
    `(${label(optional ? "compare.optional" : "compare.missing")})`,
    sourceCell(source),
  ];
}
