/** Finds the other episode of a double whose spelling `readEpisodeList` does not know. A rename would hide it. */

import { SEASON_MARKER, UNIT } from "./list.ts";
import type { EpisodeRule } from "./name-rules.ts";
import type { EpisodeNumbers } from "./numbers.ts";
import { AND, EPISODE_WORD, SEASON_WORD, TO } from "./words.ts";

/** The masked name around the episodes, and the kind of rule that found them. */
export interface Surroundings extends Pick<EpisodeRule, "kind"> {
  readonly before: string;
  /** The first number as it is written, which may include its season. */
  readonly first: number;
  /** The number of its digits. */
  readonly width: number;
  readonly rest: string;
}

const MARKER = new RegExp(
  String
    .raw`(?<![\p{L}\d])(?:${SEASON_MARKER}|(?<!§.?)ep?[ .]?|x(?=0)|xe(?=\d\d))(?<episode>\d{1,3})(?![\p{L}\d]|\.\d\b)`,
  "giu",
);
const WORDED = new RegExp(String.raw`(?<!\p{L})(?:${SEASON_WORD}\d+)?${EPISODE_WORD}[ .]?(?<episode>\d+)\b`, "giu");
/** A resolution, a codec, a time, a date, a decimal, and the counter of a copy. */
const NO_EPISODE = String
  .raw`(?:480|576|720|1080)\b|(?<=x)26[45]|\d+(?:${UNIT}|[.:-]\d\d\b)|(?<=\()\d\)|(?<=[[(])\d+ \p{L}`;
/** A number with no title before it. */
const NEIGHBOUR = new RegExp(
  String.raw`^[ .|()[\]-]{0,5}?(?:(?<conjunction>[&+,;~]|(?<![ .]-[ .])(?:${AND}|${TO}))[^\p{L}\d]{0,3})?` +
    String.raw`(?<word>x|${EPISODE_WORD}[ .]?)?(?!${NO_EPISODE})(?<digits>\d{1,4})(?![\p{L}\d])`,
  "iu",
);
/** `0102.0103`, `14 + 15` and `D01E02-E03`, but not a show's title, as in `Pier 13 - 14`. */
const JUST_BEFORE = /(?<!\d)\d{2,4}(?=(?:[ .]|[ .]?[&+,][ .]?|-?e\.?|-)$)/i;
/** `03 Fog 04` and `103 Fog 104`. Not a part of a date or a time. */
const EARLIER = /(?<![\p{L}\d]|\d[.:-])(?:0\d+|\d{3})(?![\p{L}\d]|[.:-]\d)/gu;
/** `03 Fog 04`, `13 - Fog - 14` and `1.13-1.14`. Not in a title, a date, a time or brackets. */
const LATER =
  /(?<![\p{L}\d]|\d\d[.:-]|[[(][^\])]*)(?:(?=0|\d{3})|(?<=[-&+,][ .]?|\b\d\.))\d{2,4}(?![\p{L}\d]|[.:-]\d\d\b)/gu;
/** An episode that is further away is the same episode in another numbering. */
const MAX_DISTANCE = 3;

export function hidesEpisode(around: Surroundings, numbers: EpisodeNumbers): boolean {
  const { rest, kind } = around;
  const { season, episodes } = numbers;
  const isNear = ({ episode, hasSeason }: Marked): boolean =>
    Math.abs(episode - episodes.at(-1)!) <= MAX_DISTANCE || (kind === "explicit" && hasSeason);
  return markedEpisodes(MARKER, rest, season).some((marked) => !episodes.includes(marked.episode) && isNear(marked)) ||
    hasPrevious(around, numbers) || hasNext(around, numbers);
}

interface Marked {
  readonly episode: number;
  readonly hasSeason: boolean;
}

/** A marker with another season is another numbering. */
function markedEpisodes(marker: RegExp, text: string, season: number | null): Marked[] {
  return (text.search(marker) < 0 ? [] : [...text.matchAll(marker)])
    .filter(({ groups = {} }) => season === null || Number(groups.season ?? season) === season)
    .map(({ groups = {} }) => ({ episode: Number(groups.episode), hasSeason: groups.season !== undefined }));
}

function hasPrevious({ before, first, kind }: Surroundings, { season }: EpisodeNumbers): boolean {
  const previous = first - 1;
  if (previous < 1 || !before.includes(String(previous))) return false;
  const isPrevious = (digits?: string): boolean => Number(digits) === previous;
  // In `[Group] Harbor 02 - 03`, the first number belongs to the title.
  if (kind === "bare" && !/^\[.*[ .]-[ .]$/.test(before) && before.match(EARLIER)?.some(isPrevious)) return true;
  if (kind !== "explicit" && isPrevious(JUST_BEFORE.exec(before)?.[0])) return true;
  // `E4` is a channel.
  return markedEpisodes(MARKER, before.replace(/\be\d\b/i, ""), season).some(({ episode }) => episode === previous);
}

function hasNext({ width, rest, kind }: Surroundings, { season, episodes }: EpisodeNumbers): boolean {
  const next = episodes.at(-1)! + 1;
  if (!rest.includes(String(next))) return false;
  const isNext = (digits = ""): boolean => [next, (season ?? 0) * 100 + next].includes(Number(digits));
  // `03 Fog 04 Tide`, and `Episode 3 Fog Episode 4 Tide`. `S01E03 - Episode 4` has a title.
  if (kind === "bare" && rest.match(LATER)?.some(isNext)) return true;
  if (kind === "worded" && markedEpisodes(WORDED, rest, season).some(({ episode }) => episode === next)) return true;
  const { conjunction, word, digits = "" } = NEIGHBOUR.exec(rest)?.groups ?? {};
  if (!isNext(digits)) return false;
  if (conjunction !== undefined) return true;
  if (word !== undefined) return word.toLowerCase() === "x";
  // `E3-4.Days` has a title, `S01E03 - 004` an absolute number, and `S03E01 [302]` a production code.
  return digits.length >= width && (digits.length < 3 || digits.length === width) && !/^\W+\d[ .]\p{L}/u.test(rest);
}
