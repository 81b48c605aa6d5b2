import { readEpisodeList } from "../episode/list.ts";
import { parseEpisodeMarker, parseEpisodeName, plain, withoutExtension } from "../episode/name.ts";
import type { EpisodeNumbers } from "../episode/numbers.ts";
import { folderSeason } from "../episode/season.ts";

type Span = readonly [start: number, end: number];

const BEFORE_SEASON = /(?<!\p{L})(?:s|(?:season|staffel)[ ._-]?)$/iu;
const AFTER_SEASON = /^x(?!26[456])\d/i;

/** Reads episode numbers from a match on the file name. If its groups have none, parses the name without them. */
export function patternNumbers(match: RegExpExecArray, path: string): EpisodeNumbers | null {
  const { season: seasonSpan, episode: episodeSpan } = numberGroups(match);
  const seasonDigits = seasonSpan && /\d+/.exec(plain(match.input.slice(...seasonSpan)));
  const marked = episodeSpan && parseEpisodeMarker(match.input.slice(...episodeSpan));
  const numbers = marked ? withFurtherEpisodes(marked, match, episodeSpan) : parseEpisodeName(path);
  if (numbers === null || numbers.episodes.length === 0) return numbers;
  if (seasonDigits) return { ...numbers, season: Number(seasonDigits[0]) };
  return numbers.season === null ? { ...numbers, season: seasonAround(numbers, path) } : numbers;
}

function numberGroups({ indices, input }: RegExpExecArray): { season?: Span; episode?: Span } {
  const { season, episode } = indices?.groups ?? {};
  if (season || episode) return { season, episode };
  const [first, second] = indices?.slice(1).filter((span) => span !== undefined) ?? [];
  // The first group of `s(\d+)e(\d+)` would otherwise give every file of a season the same number.
  const isSeason = first && /^\d+$/.test(input.slice(...first)) &&
    (BEFORE_SEASON.test(input.slice(0, first[0])) || AFTER_SEASON.test(input.slice(first[1])));
  return isSeason ? { season: first, episode: second } : { episode: first };
}

/** Reads on after the group, to find the `E02` of `S01E01E02`. Null for a part of an episode, such as `07.5`. */
function withFurtherEpisodes(
  marked: EpisodeNumbers,
  { input, index, 0: matched }: RegExpExecArray,
  [start, end]: Span,
): EpisodeNumbers | null {
  const name = plain(withoutExtension(input));
  const last = /\d+$/.exec(name.slice(start, end));
  const splitsOnPurpose = /\d/.test(name[end] ?? "") && end < index + matched.length;
  if (last === null || splitsOnPurpose || Number(last[0]) !== marked.episodes.at(-1)) return marked;
  const list = readEpisodeList(name, start + last.index, marked.season);
  return list && { ...marked, episodes: [...marked.episodes.slice(0, -1), ...list.episodes] };
}

/** The season according to the rest of the name, or the folder. */
function seasonAround({ episodes }: EpisodeNumbers, path: string): number | null {
  const named = parseEpisodeName(path);
  if (named?.episodes.join() === episodes.join()) return named.season;
  return folderSeason(plain(path.split(/[/\\]/).at(-2) ?? ""));
}
