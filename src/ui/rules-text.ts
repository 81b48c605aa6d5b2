import type { Tags } from "../model/media.ts";
import { type Answer, withYear } from "../model/rules/answer.ts";
import { describeShow, type OwnedPattern, type OwnedShift, type Shows } from "../model/rules/edits.ts";
import type { Shift, Show, SourceTrack, TargetTrack } from "../model/rules/rules.ts";
import type { Digits } from "../model/settings.ts";
import { index, indicator } from "../plan/names/names.ts";
import { tracksByIndex } from "../plan/patterns/pattern-tracks.ts";
import type { LabelKey } from "./catalogs/en.ts";
import { label } from "./labels.ts";
import { languageCell } from "./media-text.ts";
import { type Column, tableLines } from "./table.ts";
import { paint, safe } from "./terminal.ts";

const numbers = (key: LabelKey): Column => ({ heading: label(key), align: "right" });
const text = (key: LabelKey): Column => ({ heading: label(key), shrinks: true });
const cells = (...values: (string | number | null)[]): string[] => values.map((value) => String(value ?? ""));

export function showTable(shows: Shows, width?: number): string[] {
  return tableLines(
    [
      numbers("rules.id"),
      text("rules.name"),
      numbers("rules.year"),
      numbers("rules.quality"),
      numbers("rules.patterns"),
      numbers("rules.shifts"),
      text("rules.notes"),
    ],
    shows.map((show) =>
      cells(show.id, show.name, show.year, show.quality, show.patterns.length, shiftCount(show), show.notes)
    ),
    width,
  );
}

export function searchTable(found: readonly Pick<Show, "id" | "name" | "year">[]): string[] {
  const columns = [numbers("rules.id"), text("rules.name"), numbers("rules.year")];
  return tableLines(columns, found.map(({ id, name, year }) => cells(id, name, year)));
}

export function answerTable(answers: readonly Answer[]): string[] {
  const columns = [text("heading.title"), text("heading.type"), numbers("rules.id"), text("rules.name")];
  return tableLines(
    columns,
    answers.map((each) => cells(each.title, label(`kind.${each.kind}`), each.id, withYear(each))),
  );
}

function shiftCount({ shifts, patterns }: Show): number {
  return patterns.reduce((count, pattern) => count + pattern.shifts.length, shifts.length);
}

/** The show, with counts of what is deleted together with it. */
export function showSummary(show: Show): string {
  return label("rules.showSummary", {
    show: describeShow(show),
    patterns: show.patterns.length,
    shifts: shiftCount(show),
  });
}

export function patternSummary({ show, pattern: { id, tracks, shifts } }: OwnedPattern): string {
  return label("rules.patternSummary", { id, show: describeShow(show), tracks: tracks.length, shifts: shifts.length });
}

export function shiftSummary({ show, pattern, shift }: OwnedShift): string {
  const owner = pattern ? label("pattern", { id: pattern.id }) : describeShow(show);
  return label("rules.shiftSummary", { id: shift.id, owner, season: shift.season });
}

export function digitsExample(digits: Digits): string {
  const example = { season: 2, episodes: [1] };
  return [index(example, digits), indicator(example, digits)].filter(Boolean).join(", ");
}

export function showDetails({ quality, notes, episodeGroup, digits }: Show): string[] {
  const widths = digitsExample(digits);
  return fieldLines([["rules.quality", quality], ["rules.digits", widths], ["rules.episodeGroup", episodeGroup], [
    "rules.notes",
    notes || null,
  ]]);
}

export function patternDetails({ show, pattern }: OwnedPattern): string[] {
  const tags = (prefix: string, all: Tags): [LabelKey, string][] =>
    Object.entries(all).map(([name, value]) => ["rules.tag", `${prefix}${name}=${value}`]);
  const byIndex = [...tracksByIndex(pattern.tracks)];
  return [
    ...fieldLines([
      ["rules.expression", pattern.regex ?? label("pattern.anyName")],
      ["rules.quality", pattern.quality ?? inheritedQuality(show)],
      ...tags("", pattern.tags),
      ...byIndex.flatMap(([index, track]) => tags(`${label("track", { index })}: `, track.tags)),
    ]),
    ...patternTrackTable(pattern.tracks),
  ];
}

export function inheritedQuality({ quality }: Show): string | null {
  return quality === null ? null : `${label("rules.show")}: ${quality}`;
}

export function patternTrackTable(tracks: readonly TargetTrack[], width?: number): string[] {
  const columns = [
    numbers("rules.from"),
    { heading: label("heading.type") },
    text("rules.source"),
    { heading: label("heading.language") },
    text("heading.title"),
    text("heading.flags"),
  ];
  return tableLines(columns, [...tracksByIndex(tracks)].map(([index, track]) => trackCells(index, track)), width);
}

/** How a track is recognised. The default flag is left out, because it hardly identifies a track. */
export function sourceCell({ language, title, flags }: SourceTrack): string {
  const roles = flags?.filter((flag) => flag !== "default") ?? [];
  return [language && languageCell(language), title && JSON.stringify(title), ...roles].filter(Boolean).join(" ");
}

/** `=` stands for a value that stays as in the source. */
function trackCells(index: number, { source, language, title, flags, audioLayout, optional }: TargetTrack): string[] {
  return cells(
    `${source.index === index ? index : `(${index})`}${optional ? "?" : ""}`,
    [label(`type.${source.type}`), audioLayout].filter(Boolean).join(" "),
    sourceCell(source),
    language === null ? "=" : languageCell(language),
    title ?? "=",
    flags?.join(", ") ?? "=",
  );
}

export function shiftTable(shifts: readonly OwnedShift[]): string[] {
  const signed = (offset: number): string => `${offset < 0 ? "" : "+"}${offset}`;
  return tableLines(
    [
      numbers("rules.id"),
      text("rules.show"),
      ...(["pattern", "season", "first", "last", "offsets"] as const).map((key) => numbers(`rules.${key}`)),
    ],
    shifts.map(({ show, pattern, shift }) =>
      cells(
        shift.id,
        show.name,
        pattern?.id ?? null,
        shift.season,
        shift.firstEpisode,
        shift.lastEpisode,
        `S${signed(shift.seasonOffset)} E${signed(shift.episodeOffset)}`,
      )
    ),
  );
}

export function shiftRange({ season, firstEpisode: first, lastEpisode: last }: Shift): string {
  return [
    `${label("rules.season")} ${season}`,
    first !== null && label("shift.from", { episode: first }),
    last !== null && label("shift.to", { episode: last }),
  ].filter(Boolean).join(" ");
}

/** Shows how the first episode of the shift is renumbered. */
export function shiftExample({ season, firstEpisode, lastEpisode, seasonOffset, episodeOffset }: Shift): string {
  const episode = firstEpisode ?? Math.min(lastEpisode ?? Infinity, Math.max(1, 1 - episodeOffset));
  const to = [season + seasonOffset, episode + episodeOffset] as const;
  const target = Math.min(...to) < 0 ? label("shift.belowZero") : indicator({ season: to[0], episodes: [to[1]] });
  return `${indicator({ season, episodes: [episode] })} -> ${target}`;
}

function fieldLines(fields: readonly (readonly [LabelKey, string | number | null])[]): string[] {
  return fields.flatMap(([key, value]) =>
    value === null ? [] : [`${paint("stdout", "bold", `${label(key)}:`)} ${safe(String(value))}`]
  );
}
