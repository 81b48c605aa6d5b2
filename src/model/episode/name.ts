/** Reads episode numbers from file names. A wrong number causes a wrong rename, so an unclear name returns null. */

import { findDate } from "./date.ts";
import { readEpisodeList } from "./list.ts";
import { type Clues, EPISODE_RULES, type EpisodeRule, maskNoise } from "./name-rules.ts";
import type { EpisodeNumbers } from "./numbers.ts";
import { hasRival } from "./rivals.ts";
import { findSeason, folderSeason } from "./season.ts";

interface Span {
  readonly start: number;
  readonly end: number;
}

interface Found extends Span {
  readonly numbers: EpisodeNumbers;
}

/** No file system allows a longer name, and this limit also limits the time that a regex can take. */
const MAX_NAME_LENGTH = 255;

const EXTENSION = /\.(?:[a-df-rt-z][a-z\d]{1,3}|s[a-z]{2}|3gp)$/i;
const SCRAMBLED = /^[a-z\d]{24,}$/i;
const SIDE_FILE = /\b(?:sample|trailer|preview|proof|extras?|bonus|featurette)\b/i;
const EXTRAS_FOLDER = /^(?:extras?|bonus|featurettes|trailers|samples?|deleted scenes|behind the scenes|interviews)$/i;
/** Jellyfin and Plex suffixes, and the ways releases mark a sample. `Blood.Sample` is an episode title. */
const EXTRA_NAMES = [
  /(?:\S[-_]|\d\.)(?:sample|trailer)$|\S-(?:behindthescenes|deleted(?:scene)?|featurette|interview|extra)$/i,
  /\.(?:sample|trailer)$/,
  /\d{3}[pi]\b.*(?<=[.-])sample[.-]/i,
  /\d\.SAMPLE\.(?=.*[a-z])/,
  /^sample[-._]|^(?:sample|trailer|featurette|interview|behind.the.scenes|deleted.scenes?)[ ._-]*\d*$/i,
];
export const DISC_FOLDER = /^(?:dis[ck]|dvd|cd)[ ._-]?\d+$/i;

export function parseEpisodeName(path: string): EpisodeNumbers | null {
  const [fileName = "", ...parents] = path.split(path.includes("/") ? "/" : "\\").reverse();
  const folders = parents.slice(0, 3).filter((folder) => !DISC_FOLDER.test(folder)).map(plain);
  const name = plain(withoutExtension(fileName));
  const [folder = ""] = folders;
  // Compiling all the rules takes longer than reading a header.
  if (!/\d/.test(name + folder)) return null;
  const certain = find(name, [], "certain");
  if (certain !== null || EXTRAS_FOLDER.test(folder)) return certain?.numbers ?? null;
  const own = find(name, folders, "all")?.numbers ?? null;
  // A download with an obfuscated name is in a folder that is named after the episode.
  const release = find(folder, [], "certain")?.numbers;
  if (release === undefined || (release.date && !SCRAMBLED.test(name))) return own;
  // A folder of several episodes gives only the season.
  if (release.episodes.length > 1) {
    const isAmongThem = own?.season === null && own.episodes.every((episode) => release.episodes.includes(episode));
    return isAmongThem ? { ...own, season: release.season } : own;
  }
  if (own !== null) return own.episodes.join() === release.episodes.join() ? release : null;
  return SIDE_FILE.test(name) || firstMatch(name, "explicit", null) === null ? null : release;
}

/** A sample, trailer or similar often has the numbers of its episode, but must not get that episode's name. */
export function isExtra(fileName: string, folder: string): boolean {
  const name = withoutExtension(fileName).slice(-MAX_NAME_LENGTH).replace(/_ffx$/, "");
  if (EXTRA_NAMES.some((form) => form.test(name))) return true;
  // A show may be called Extras, and specials may be stored in an extras folder.
  const isOwnFolder = plain(name).replaceAll(".", " ").toLowerCase().startsWith(folder.toLowerCase());
  return EXTRAS_FOLDER.test(folder) && !isOwnFolder && parseEpisodeName(fileName)?.season !== 0;
}

/** The part of the name with the episode numbers. `parseEpisodeMarker` reads the same episodes from that part. */
export function locateEpisodeNumbers(fileName: string): Span | null {
  const found = find(plain(withoutExtension(fileName)), [], "all");
  if (found === null) return null;
  const marker = parseEpisodeMarker(fileName.slice(found.start, found.end));
  return marker?.episodes.join() === found.numbers.episodes.join() ? { start: found.start, end: found.end } : null;
}

/** Where a name without its extension has anything like an episode. A folder counts only with a season or a date. */
export function locateEpisode(stem: string, isFile = true): (Span & { readonly hasSeason: boolean }) | null {
  const name = plain(stem);
  const found = find(name, [], isFile ? "all" : "certain");
  if (found) return { ...found, hasSeason: found.numbers.season !== null || found.numbers.date !== undefined };
  const marker = EPISODE_RULES.values().filter(({ kind }) => kind === "explicit").map(({ pattern }) =>
    pattern.exec(name)
  ).find(Boolean);
  return marker ? { start: marker.index, end: marker.index + marker[0].length, hasSeason: true } : null;
}

/** Reads text that is known to be an episode number: `s01e02`, `1x02`, `E05`, `105` (absolute) or a date. */
export function parseEpisodeMarker(text: string): EpisodeNumbers | null {
  const marker = plain(text.trim());
  // These forms are not reliable inside a longer name.
  const short = /^(?:(?<season>\d{1,2})x|e)?(?=\d)/i.exec(marker);
  const season = short?.groups?.season === undefined ? null : Number(short.groups.season);
  const list = short && readEpisodeList(marker, short[0].length, season);
  if (list?.end === marker.length) return { season, episodes: list.episodes };
  return find(marker, [], "all")?.numbers ?? null;
}

export function withoutExtension(fileName: string): string {
  return fileName.replace(EXTENSION, "");
}

/** Normalises spaces, dashes, brackets and digits. Every character keeps its position. */
export function plain(name: string): string {
  const start = name.slice(0, MAX_NAME_LENGTH);
  // Most names and folders have nothing to replace.
  if (!/[^ -^`-~]/.test(start)) return start;
  return start
    .replace(/(?<=cap\.\d{3,4})_/gi, "-")
    .replace(/(?<=\d[xe](\d{2,3}))_(?=(\d{2,3})(?![\p{L}\d]))/giu, (gap, first, next) => next - first === 1 ? "&" : gap)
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
  if (found === null || found === dated || season === null) return found;
  if (season.end <= found.start) {
    return /\w/.test(name.slice(season.end, found.start)) ? found : { ...found, start: season.start };
  }
  // If the season comes well after the episode, as in `05 The 4th Season`, it may be part of the title.
  if (/^.{0,2}$|[[(]$/.test(name.slice(found.end, season.start))) return found;
  return clues.folderSeason === null ? null : { ...found, numbers: { ...found.numbers, season: clues.folderSeason } };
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
    if (numbers === null) continue;
    const { episodes: [first = 0], width, end } = list;
    const around = { before: text.slice(0, digits), first, width, rest: text.slice(end), kind };
    return hasRival(around, numbers) ? null : { numbers, start: match.index, end };
  }
  return undefined;
}

function blank(text: string, span: Span | null): string {
  return span ? text.slice(0, span.start) + "§".repeat(span.end - span.start) + text.slice(span.end) : text;
}
