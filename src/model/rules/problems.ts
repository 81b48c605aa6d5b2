/** Validates rules. Commands, the shell, imports and migrations all use these checks. */

import { OPUS_LAYOUTS } from "../channels.ts";
import { FfxError } from "../error.ts";
import { compileExpression } from "../expression/compile.ts";
import { SOLE_FLAGS, type Tags } from "../media.ts";
import type { Pattern, Shift, Show, TargetTrack } from "./rules.ts";

export interface RuleProblem {
  /** The keys that lead to the wrong value, as in the rules file. */
  readonly place: readonly (string | number)[];
  readonly reason: string;
}

type Range = readonly [lowest: number, highest: number];

const QUALITIES: Range = [0, 63];
const YEARS: Range = [1000, 9999];
const WIDTHS: Range = [0, 9];
const IDS: Range = [0, Number.MAX_SAFE_INTEGER];
const COUNTS: Range = [0, 99_999];
const OFFSETS: Range = [-99_999, 99_999];

export function refuseProblems([problem]: readonly RuleProblem[]): void {
  if (problem) throw new FfxError(problem.reason, { hint: "nothing was changed" });
}

export function showProblems(show: Show): RuleProblem[] {
  return [
    ...outside("id", show.id, IDS, "a show's ID"),
    ...when(show.name.trim() === "", ["name"], "a show needs a name"),
    ...outside("year", show.year, YEARS, "the year"),
    ...outside("quality", show.quality, QUALITIES, "the quality"),
    ...unusable({ name: show.name, notes: show.notes, episodeGroup: show.episodeGroup }),
    ...Object.entries(show.digits).flatMap(([key, width]) =>
      under(["digits"], outside(key, width, WIDTHS, "a digit width"))
    ),
    ...shiftProblems(show.shifts),
    ...when(
      show.patterns.filter(({ regex }) => regex === null).length > 1,
      ["patterns"],
      "a show can have only one pattern for any name",
    ),
    ...show.patterns.flatMap((pattern, at) => under(["patterns", at], patternProblems(pattern))),
  ];
}

export function patternProblems({ regex, quality, tags, shifts, tracks }: Pattern): RuleProblem[] {
  return [
    ...regex === null ? [] : expressionProblems(regex),
    ...outside("quality", quality, QUALITIES, "the quality"),
    ...tagProblems(tags, []),
    ...shiftProblems(shifts),
    ...when(tracks.length === 0, ["tracks"], "a pattern needs at least one track"),
    ...tracks.flatMap((track, at) => under(["tracks", at], trackProblems(track, tracks.slice(0, at)))),
  ];
}

function expressionProblems(regex: string): RuleProblem[] {
  if (regex.trim() === "") return [{ place: ["regex"], reason: "a pattern needs a regex" }];
  try {
    compileExpression(regex);
    return unusable({ regex });
  } catch (error) {
    if (error instanceof FfxError) return [{ place: ["regex"], reason: error.reason }];
    throw error;
  }
}

export function trackProblems(track: TargetTrack, earlier: readonly TargetTrack[]): RuleProblem[] {
  const { source, audioLayout } = track;
  const taken = earlier.filter((other) => other.source.type === source.type).flatMap((other) => other.flags ?? []);
  return [
    ...under(["source"], [
      ...when(source.type === "data", ["type"], "a pattern can have only video, audio and subtitle tracks"),
      ...outside("index", source.index, COUNTS, "a source index"),
      ...outside("channels", source.channels, COUNTS, "the number of channels"),
      ...unusable({ title: source.title, codec: source.codec }),
    ]),
    ...unusable({ title: track.title }),
    ...SOLE_FLAGS.filter((flag) => taken.includes(flag) && track.flags?.includes(flag))
      .map((flag) => ({ place: ["flags"], reason: `only one ${source.type} track can be ${flag}` })),
    ...tagProblems(track.tags, ["TITLE", "LANGUAGE"]),
    ...when(audioLayout !== null && source.type !== "audio", ["audioLayout"], "only audio has a channel layout"),
    ...when(
      audioLayout !== null && !OPUS_LAYOUTS.some((layout) => layout === audioLayout),
      ["audioLayout"],
      `the audio layout must be one of ${OPUS_LAYOUTS.join(", ")}`,
    ),
  ];
}

/** `fields` are names that no tag may have. */
export function tagProblems(tags: Tags, fields: readonly string[]): RuleProblem[] {
  const names = Object.keys(tags).map((name) => name.toUpperCase());
  const problems = Object.keys(tags).flatMap((name, at) => [
    ...when(!/^[^=\p{Cc}]+$/u.test(name) || name.trim() === "", [name], `"${name}" is not a valid tag name`),
    ...when(names.indexOf(name.toUpperCase()) < at, [name], `the tag ${name.toUpperCase()} is given twice`),
    ...when(fields.includes(name.toUpperCase()), [name], `a track's ${name.toLowerCase()} is a field, not a tag`),
  ]);
  return under(["tags"], [...problems, ...unusable(tags)]);
}

/** Checks the shifts of one show or one pattern. */
export function shiftProblems(shifts: readonly Shift[]): RuleProblem[] {
  return shifts.flatMap((shift, at) =>
    under(["shifts", at], [
      ...outside("season", shift.season, COUNTS, "the season"),
      ...outside("firstEpisode", shift.firstEpisode, COUNTS, "the first episode"),
      ...outside("lastEpisode", shift.lastEpisode, COUNTS, "the last episode"),
      ...outside("seasonOffset", shift.seasonOffset, OFFSETS, "the season offset"),
      ...outside("episodeOffset", shift.episodeOffset, OFFSETS, "the episode offset"),
      ...when(first(shift) > last(shift), [], `the shift of ${describeRange(shift)} ends before it starts`),
      ...shifts.slice(0, at).filter((other) => overlap(shift, other)).map((other) => ({
        place: [],
        reason: `the shift of ${describeRange(shift)} overlaps that of ${describeRange(other)}`,
      })),
    ])
  );
}

const first = (shift: Shift): number => shift.firstEpisode ?? -Infinity;
const last = (shift: Shift): number => shift.lastEpisode ?? Infinity;

function overlap(a: Shift, b: Shift): boolean {
  return a.season === b.season && first(a) <= last(b) && first(b) <= last(a);
}

/** As in `season 1 from episode 13`. */
function describeRange({ season, firstEpisode, lastEpisode }: Shift): string {
  const from = firstEpisode === null ? "" : ` from episode ${firstEpisode}`;
  const to = lastEpisode === null ? "" : ` to ${from ? "" : "episode "}${lastEpisode}`;
  return `season ${season}${from}${to}`;
}

function when(isWrong: boolean, place: RuleProblem["place"], reason: string): RuleProblem[] {
  return isWrong ? [{ place, reason }] : [];
}

function under(keys: RuleProblem["place"], problems: readonly RuleProblem[]): RuleProblem[] {
  return problems.map(({ place, reason }) => ({ place: [...keys, ...place], reason }));
}

function outside(key: string, value: number | null, [lowest, highest]: Range, what: string): RuleProblem[] {
  const fits = value === null || (Number.isInteger(value) && value >= lowest && value <= highest);
  return when(!fits, [key], `${what} must be a whole number from ${lowest} to ${highest}, not ${value}`);
}

/** Finds text that cannot be used in a file name or in an argument to ffmpeg. */
function unusable(texts: Readonly<Record<string, string | null>>): RuleProblem[] {
  return Object.entries(texts).flatMap(([key, text]) =>
    when(text !== null && /[\0\p{Cs}]/u.test(text), [key], `"${key}" contains a NUL or an invalid character`)
  );
}
