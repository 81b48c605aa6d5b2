/** Finds and changes rules as plain data. A draft is a changed copy; the store validates it and assigns IDs. */

import { FfxError } from "../error.ts";
import { sortFlags, type Tags, TRACK_TYPES } from "../media.ts";
import type { Digits } from "../settings.ts";
import type { Pattern, Shift, Show, TargetTrack } from "./rules.ts";

/** The ID of a pattern or a shift that has not been saved. */
export const UNSAVED = 0;

export type Shows = readonly Show[];

export interface OwnedPattern {
  readonly show: Show;
  readonly pattern: Pattern;
}

export interface OwnedShift {
  readonly show: Show;
  /** Null for a shift of the whole show. */
  readonly pattern: Pattern | null;
  readonly shift: Shift;
}

export function newShow(id: number, name: string, digits: Digits): Show {
  return { id, name, year: null, quality: null, notes: "", episodeGroup: null, digits, shifts: [], patterns: [] };
}

export function newPattern(regex: string | null): Pattern {
  return { id: UNSAVED, regex, quality: null, tags: {}, shifts: [], tracks: [] };
}

export function describeShow({ id, name, year }: Show): string {
  return `${name}${year === null ? "" : ` (${year})`} [${id}]`;
}

/** Finds a show by its ID, its full name with or without the year, or a part of its name. */
export function findShow(shows: Shows, text: string): Show {
  const fold = (name: string): string => name.normalize("NFC").trim().toLowerCase();
  const wanted = fold(text);
  const isNumber = /^\d+$/.test(wanted);
  const tests: readonly ((show: Show) => boolean)[] = [
    ({ id }) => isNumber && id === Number(wanted),
    ({ name, year }) => [name, `${name} (${year})`].some((each) => fold(each) === wanted),
    // A mistyped ID must not find `The 100`.
    ({ name }) => !isNumber && wanted !== "" && fold(name).includes(wanted),
  ];
  const found = tests.map((test) => shows.filter(test)).find((each) => each.length > 0) ?? [];
  if (found.length > 1) {
    throw new FfxError(`"${text}" matches several shows: ${found.map(describeShow).join(", ")}`, { hint: "use an ID" });
  }
  return found[0] ?? missing(`show "${text}"`, "show");
}

export function allPatterns(shows: Shows): OwnedPattern[] {
  return shows.flatMap((show) => show.patterns.map((pattern) => ({ show, pattern })));
}

export function allShifts(shows: Shows): OwnedShift[] {
  return shows.flatMap((show) =>
    [null, ...show.patterns].flatMap((pattern) => (pattern ?? show).shifts.map((shift) => ({ show, pattern, shift })))
  );
}

export function findPattern(shows: Shows, id: number): OwnedPattern {
  return allPatterns(shows).find(({ pattern }) => pattern.id === id) ?? missing(`pattern ${id}`, "pattern");
}

export function findShift(shows: Shows, id: number): OwnedShift {
  return allShifts(shows).find(({ shift }) => shift.id === id) ?? missing(`shift ${id}`, "shift");
}

function missing(what: string, command: string): never {
  throw new FfxError(`there is no ${what}`, { hint: `see \`ffx ${command} list\`` });
}

export function refuseTakenId(shows: Shows, id: number): void {
  const taken = shows.find((show) => show.id === id);
  if (taken) throw new FfxError(`${describeShow(taken)} already exists`, { hint: "change it with `ffx show set`" });
}

/** Replaces the show with the same ID, or adds the show. */
export function putShow(shows: Shows, show: Show): Shows {
  return shows.some(({ id }) => id === show.id) ? replaced(shows, show) : [...shows, show];
}

export function putPattern(show: Show, pattern: Pattern): Show {
  const patterns = pattern.id === UNSAVED ? [...show.patterns, pattern] : replaced(show.patterns, pattern);
  return { ...show, patterns };
}

/** Changes the shifts of a pattern or, without one, those of the show. */
export function changeShifts(
  { show, pattern }: Omit<OwnedShift, "shift">,
  change: (shifts: readonly Shift[]) => readonly Shift[],
): Show {
  if (pattern === null) return { ...show, shifts: change(show.shifts) };
  return putPattern(show, { ...pattern, shifts: change(pattern.shifts) });
}

export function without<T extends { readonly id: number }>(list: readonly T[], id: number): T[] {
  return list.filter((each) => each.id !== id);
}

function replaced<T extends { readonly id: number }>(list: readonly T[], item: T): T[] {
  return list.map((each) => each.id === item.id ? item : each);
}

/** Replaces whole shows. A pattern with the same regex as before, or a shift with the same start, keeps its ID. */
export function importShows(shows: Shows, imported: Shows): Shows {
  const shiftsOf = (now: readonly Shift[], before: readonly Shift[] = []): Shift[] =>
    now.map((shift) => ({
      ...shift,
      id: before.find((old) => old.season === shift.season && old.firstEpisode === shift.firstEpisode)?.id ?? UNSAVED,
    }));
  return imported.reduce((all: Shows, show) => {
    const before = shows.find(({ id }) => id === show.id);
    const byExpression = Map.groupBy(before?.patterns ?? [], ({ regex }) => regex);
    const patterns = show.patterns.map((pattern) => {
      const old = byExpression.get(pattern.regex)?.shift();
      return { ...pattern, id: old?.id ?? UNSAVED, shifts: shiftsOf(pattern.shifts, old?.shifts) };
    });
    return putShow(all, { ...show, patterns, shifts: shiftsOf(show.shifts, before?.shifts) });
  }, shows);
}

/** Normalises a show for storage: video, then audio, then subtitles; flags in order; tag names in upper case. */
export function tidyShow(show: Show): Show {
  const rank = ({ source }: TargetTrack): number => TRACK_TYPES.indexOf(source.type);
  const patterns = show.patterns.map((pattern) => ({
    ...pattern,
    tags: inUpperCase(pattern.tags),
    tracks: pattern.tracks.toSorted((a, b) => rank(a) - rank(b)).map(tidyTrack),
  }));
  return { ...show, name: show.name.trim(), episodeGroup: show.episodeGroup?.trim() || null, patterns };
}

function tidyTrack({ source, flags, tags, ...track }: TargetTrack): TargetTrack {
  return {
    ...track,
    source: { ...source, flags: source.flags && sortFlags(source.flags) },
    flags: flags && sortFlags(flags),
    tags: inUpperCase(tags),
  };
}

function inUpperCase(tags: Tags): Tags {
  return Object.fromEntries(Object.entries(tags).map(([name, value]) => [name.toUpperCase(), value]));
}
