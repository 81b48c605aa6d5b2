/** Episode numbers from file names. A wrong number renames a file wrongly, so a doubtful name gives null. */

import { findDate } from "./episode-date.ts";
import { readEpisodeList } from "./episode-list.ts";
import { type Clues, EPISODE_RULES, type EpisodeRule, maskNoise } from "./episode-rules.ts";
import { findSeason, folderSeason } from "./episode-season.ts";
import type { EpisodeNumbers } from "./numbering.ts";

interface Span {
  readonly start: number;
  readonly end: number;
}

interface Found extends Span {
  readonly numbers: EpisodeNumbers;
}

/** No file system allows a longer name, and the cut bounds the time that any expression can take. */
const MAX_NAME_LENGTH = 255;

const EXTENSION = /\.(?:[a-df-rt-z][a-z\d]{1,3}|s[a-z]{2}|3gp)$/i;
const OBFUSCATED = /^(?=.*\d)(?=.*[a-z])[a-z\d]{16,}$/i;
const EXTRAS_FOLDER = /^(?:extras?|bonus|featurettes|trailers|samples?|deleted scenes|behind the scenes|interviews)$/i;
const DISC_FOLDER = /^(?:dis[ck]|dvd|cd)[ ._-]?\d+$/i;

export function parseEpisodeName(path: string): EpisodeNumbers | null {
  const [fileName = "", ...parents] = path.split(path.includes("/") ? "/" : "\\").reverse();
  const folders = parents.slice(0, 3).filter((folder) => !DISC_FOLDER.test(folder)).map(plain);
  const name = plain(fileName.replace(EXTENSION, ""));
  const [folder = ""] = folders;
  if (OBFUSCATED.test(name)) return (find(name, [], "certain") ?? find(folder, [], "certain"))?.numbers ?? null;
  return find(name, folders, EXTRAS_FOLDER.test(folder) ? "certain" : "all")?.numbers ?? null;
}

/** Where the numbering stands, such that `parseEpisodeMarker` reads the same episodes from that piece alone. */
export function locateEpisodeNumbers(fileName: string): Span | null {
  const found = find(plain(fileName.replace(EXTENSION, "")), [], "all");
  if (found === null) return null;
  const marker = parseEpisodeMarker(fileName.slice(found.start, found.end));
  return marker?.episodes.join() === found.numbers.episodes.join() ? { start: found.start, end: found.end } : null;
}

/** Reads a piece that is known to be the numbering: `s01e02`, `1x02`, `E05`, `105` (absolute) or a date. */
export function parseEpisodeMarker(text: string): EpisodeNumbers | null {
  const marker = plain(text.trim());
  const found = find(marker, [], "all");
  if (found !== null || !/^\d{1,4}(?:$|[-+&v]| &)/i.test(marker)) return found?.numbers ?? null;
  const list = readEpisodeList(marker, 0, null);
  return list?.end === marker.length ? { season: null, episodes: list.episodes } : null;
}

/** Keeps every character's position. */
function plain(name: string): string {
  return name.slice(0, MAX_NAME_LENGTH)
    .replace(/[_\s]/g, " ")
    .replace(/[‐-―−]/g, "-")
    .replace(/[（【]/g, "[")
    .replace(/[）】]/g, "]")
    .replace(/[０-９]/g, (digit) => digit.normalize("NFKC"));
}

function find(name: string, folders: readonly string[], rules: "certain" | "all"): Found | null {
  const explicit = firstMatch(name, "explicit", null);
  if (explicit !== undefined) return explicit;
  const date = findDate(name);
  const dated = date?.date ? { ...date, numbers: { season: null, episodes: [], date: date.date } } : null;
  if (rules === "certain") return dated;

  const season = findSeason(name);
  if (season?.number === null) return null;
  const text = maskNoise(blank(blank(name, season), date));
  const clues = { name, folders, nameSeason: season?.number ?? null, folderSeason: folderSeason(folders[0] ?? "") };
  let found = firstMatch(text, "worded", clues);
  if (found === undefined) found = date ? dated : firstMatch(text, "bare", clues) ?? null;
  const joinsSeason = found && season && season.end <= found.start && !/\w/.test(name.slice(season.end, found.start));
  return found && joinsSeason ? { ...found, start: season.start } : found;
}

/** Undefined when no rule of that kind applies; null when one applies and finds no whole episode. */
function firstMatch(text: string, kind: EpisodeRule["kind"], clues: Clues | null): Found | null | undefined {
  for (const rule of EPISODE_RULES) {
    if (rule.kind !== kind) continue;
    const match = rule.pattern.exec(text);
    if (match === null) continue;
    const stated = match.groups?.season === undefined ? null : Number(match.groups.season);
    const digits = match.index + match[0].length;
    const list = readEpisodeList(text, digits, stated);
    if (list === null) return null;
    const numbers = clues && rule.read
      ? rule.read(list.episodes, { ...clues, before: text.slice(0, digits), from: text.slice(digits) })
      : { season: stated, episodes: list.episodes };
    if (numbers !== null) return { numbers, start: match.index, end: list.end };
  }
  return undefined;
}

function blank(text: string, span: Span | null): string {
  return span ? text.slice(0, span.start) + "§".repeat(span.end - span.start) + text.slice(span.end) : text;
}
