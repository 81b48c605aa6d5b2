/** Reads what a file is from its name and its folders: an episode or a movie, and of which title and year. */
import { cached } from "../cached.ts";
import { type ProviderIds, providerIds, withoutIds } from "./ids.ts";
import { locateEpisode, parseEpisodeName, plain, withoutExtension } from "./name.ts";
import { findPart } from "./part.ts";
import { findEditions, findReleaseWord, withoutTrailingTags } from "./release-words.ts";
import { findSeason } from "./season.ts";

export interface ParsedName {
  readonly kind: "episode" | "movie" | null;
  readonly title: string | null;
  readonly year: number | null;
  readonly edition: string | null;
  /** The number of a file that holds only a part. */
  readonly part: number | null;
  readonly ids: ProviderIds;
  /** `US` in `The Office US`, as an ISO 3166 code. */
  readonly country: string | null;
  /** The title with what was read as its year or country, which may belong to it, as in `Space 1999`. */
  readonly longTitle: string | null;
  /** The name has a year or release words, which a home video's does not. */
  readonly isRelease: boolean;
  /** The title follows the episode number, so it may as well be the episode's own. */
  readonly isGuess: boolean;
}

type Reading = Pick<ParsedName, "year" | "edition" | "country" | "longTitle" | "isRelease"> & {
  readonly title: string;
  /** The title ends at an episode or a season. */
  readonly hasNumbers: boolean;
};

const MAX_FOLDERS = 3;
const YEAR = /(?<![\p{L}\d])(?:19\d\d|20[0-3]\d)(?![\p{L}\d]|[-.]\d\d[-.]\d\d\b)/gu;
/** A group, a web site, a date, or a collection with the movie's number (`Saga-f02-`) in front of the title. */
const PREFIX =
  /^(?:[^-]+-f\d\d-|(?:\d\d\.){3}(?=\p{L}))?(?:[ .-]*(?:\[[^\]]*\]|\{[^}]*\}|\([^)]*\)(?=[ .]*\p{L})|www\.[\w-]+\.\w+(?=[ .]+-)))*[ .-]*/iu;
const SEASON_PACK = /(?<=[ .-])(?:s\d\d(?:d\d|extras)|\d\d?xall|(?:the.)?complete.(?:series|seasons?)|int[eé]grale)/i;
/** An absolute number in front of the season and episode. */
const BEFORE_NUMBERS = /(?:[ .]-[ .]\d{2,4}(?:-\d{2,4})?|[ .]\d{3}-\d{3})[ .-]*$/;
/** Behind the title that the folder has too, as in `Harbor Lights - Book II`. */
const NUMBERED_PART = / - (?:(?:book|livre|buch|volume|vol|tome|t) ?(?:[ivx]+|\d+)|\d+)(?: - .*)?$/i;
const BONUS = /-x\d\d-/;
const COUNTRY = /(?<=\S)[ .]+\(?(US|UK|AU|NZ|CA)\)?[ .-]*$/i;
/** Folders that sort a library or a download, and name nothing. */
export const GENERIC_FOLDER =
  /^(?:(?:tv[ ._-]?)?(?:shows?|series)|tv|movies?|films?|videos?|media|anime|downloads?|complete[d]?|incoming|torrents?|data|mnt|home|tmp|temp|public|share|volume\d*|specials?|subs|(?:dis[ck]|dvd|cd)[ ._-]?\d+|[a-z]:|\.*)$/i;
const GENERIC_NAME = /^(?:movie|film|video|main|title|feature|(?:cd|dis[ck]|part) ?\d)$/i;
/** `grp-title.720p`, or letters and digits without meaning. */
const SCRAMBLED =
  /^(?:[a-z\d]{1,8}-[a-z\d][a-z\d.-]*|(?=.*\d)(?=.*[a-zA-Z])[a-zA-Z\d]{12,}|(?:\w*\d\w*-){2,}\w+|abc\.xyz.*|\d{5,}[\d_-]*)$/;

export function parseMediaName(path: string): ParsedName {
  const [fileName = "", ...parents] = path.split(path.includes("/") ? "/" : "\\").reverse();
  const stem = withoutExtension(fileName).slice(0, 255);
  const folders = parents.slice(0, MAX_FOLDERS).filter((folder) => !GENERIC_FOLDER.test(folder));
  const own = readName(stem, true);
  const isEpisode = parseEpisodeName(path) !== null && !isMovieWithNumber(stem, own);
  const above = folders.map(readFolder);
  const isSeason = !isEpisode && [own, above[0]].some((reading) => reading?.hasNumbers);
  const { title, year, country, longTitle, isRelease, edition } = (isEpisode || isSeason ? showReading : movieReading)(
    stem,
    own,
    above,
  );
  const guess = isEpisode && title === "" ? titleAfterNumber(stem) : "";
  const named = isEpisode ? [...folders.toReversed(), stem] : [folders[0] ?? "", stem];
  const part = findPart(stem);
  const ids: ProviderIds = Object.assign({}, ...named.map((name) => providerIds(name.slice(0, 255))));
  return {
    kind: isEpisode ? "episode" : isSeason || (title === "" && Object.keys(ids).length === 0) ? null : "movie",
    title: title || guess || null,
    isGuess: guess !== "",
    year,
    edition: isEpisode ? null : own.edition ?? edition,
    part: part?.isCertain ? Number(/\d+/.exec(part.name)) : null,
    ids,
    country,
    longTitle,
    isRelease,
  };
}

/** False for what a ripper or a release group calls a file, such as `movie` or `nf`. */
export function mayBeTitle(title: string | null): boolean {
  return title !== null && /\p{L}{4}/u.test(title) && !GENERIC_NAME.test(title) && !SCRAMBLED.test(title);
}

/** `05 - Harbor Lights - Fog`. */
function titleAfterNumber(stem: string): string {
  const name = plain(stem);
  const located = locateEpisode(stem);
  return located ? readName(name.slice(located.end).replace(/^[ .)\]-]+/, "").split(/[ .]-[ .]/)[0]!, false).title : "";
}

/** `Star Wars Episode 4 (1977)` and `Apollo 13 1995`: a year follows the number, and no season goes with it. */
function isMovieWithNumber(stem: string, own: Reading): boolean {
  return own.year !== null && !own.hasNumbers && locateEpisode(stem) !== null;
}

const readFolder = cached((folder: string): Reading => readName(folder.slice(0, 255), false));

/** A name without a title, or with an abbreviation, gets it from its folders. */
function showReading(stem: string, own: Reading, above: readonly Reading[]): Reading {
  const titled = above.filter(({ title }) => title !== "");
  const release = above[0]?.hasNumbers && above[0].isRelease && above[0].title ? above[0] : null;
  if (!own.hasNumbers || own.title === "") {
    return release ?? titled[0] ?? { ...own, title: own.hasNumbers ? "" : own.title };
  }
  const same = titled.find(({ title }) => letters(title) === letters(own.title));
  if (same) return { ...own, year: own.year ?? same.year, country: own.country ?? same.country };
  const whole = titled.find(({ title }) => letters(title) === letters(own.title.replace(NUMBERED_PART, "")));
  if (whole) return { ...whole, longTitle: own.title };
  return release && SCRAMBLED.test(stem) ? release : own;
}

function movieReading(stem: string, own: Reading, above: readonly Reading[]): Reading {
  const saysMore = ({ title, year }: Reading): boolean => letters(title) !== letters(own.title) || year !== own.year;
  const folder = (SCRAMBLED.test(stem) && above.find(saysMore)) || above[0];
  if (!folder?.title) return own;
  if (letters(folder.title) === letters(own.title)) return own.year === null && folder.year !== null ? folder : own;
  if (own.title === "" || (SCRAMBLED.test(stem) && folder.isRelease)) return folder;
  // Such a folder may also hold a collection, so its title must be related, or the file's say nothing.
  const isVague = GENERIC_NAME.test(own.title) || !own.isRelease;
  const isRelated = letters(own.title).includes(letters(folder.title));
  const hasGroup = letters(own.title).endsWith(letters(folder.title)) && own.year === folder.year;
  return folder.year !== null && (hasGroup || (own.year === null && (isVague || isRelated))) ? folder : own;
}

function letters(text: string): string {
  return text.normalize("NFD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

function readName(raw: string, isFile: boolean): Reading {
  const marked = /\{edition-([^}]+)\}/i.exec(raw);
  const whole = plain(withoutIds(marked ? raw.replace(marked[0], "") : raw));
  const start = titleStart(whole);
  const name = whole.slice(start);
  const located = locateEpisode(whole, isFile);
  const years = [...name.matchAll(YEAR)].map(({ index }) => index).filter((at) => at > 0);
  const [release, bracket] = [findReleaseWord(name), name.search(/[[\]{]|\((?!(?:US|UK|AU|NZ|CA)\))/i)];
  const isTitleNumber = located && !located.hasSeason &&
    years.some((at) => at + start >= located.end && (release < 0 || at < release)) &&
    !/^\[/.test(whole) &&
    !/^(?:e\d|0\d)|^-[ .]\d\d/i.test(whole.slice(located.start - 2).replace(/^[^-].(?=[e0])/i, ""));
  const season = findSeason(name);
  // `Open Season 2 (2008)` is a movie.
  const seasonAt = season && !(/^season.\d.\(\d{4}\)/i.test(name.slice(season.start)) && !located && season.start > 0)
    ? season.start
    : -1;
  const numbersAt = Math.min(
    located && !isTitleNumber ? Math.max(0, located.start - start) : Infinity,
    ...[seasonAt, name.search(SEASON_PACK)].filter((at) => at >= 0),
  );
  const part = findPart(name);
  const end = Math.min(
    name.length,
    numbersAt,
    ...[release, name.search(BONUS), part?.isCertain ? part.start : -1].filter((at) => at >= 0),
  );
  // Of `Blade Runner 2049 2017`, the last year before the release words counts. One in brackets counts anywhere.
  const yearAt = years.find((at) => /[([]/.test(name[at - 1]!) && (at < end || numbersAt === Infinity)) ??
    years.findLast((at) => at < end) ?? (numbersAt === Infinity ? years[0] : undefined);
  const editions = findEditions(name).filter(({ start }) =>
    start > 0 && (start > (yearAt ?? 0) || !/^the.$/i.test(name.slice(0, start)))
  );
  const titleEnd = Math.min(end, yearAt ?? Infinity, bracket > 0 ? bracket : Infinity, editions[0]?.start ?? Infinity);
  const before = name.slice(0, titleEnd).replace(titleEnd === numbersAt ? BEFORE_NUMBERS : /^$/, "");
  const text = withoutTrailingTags(before, titleEnd === release && yearAt === undefined);
  const country = COUNTRY.exec(text);
  const hasCountry =
    country && numbersAt < Infinity && (country[1] === country[1]!.toUpperCase() || text === text.toLowerCase()) ||
    country?.[0].includes("(");
  const title = tidy(hasCountry ? text.slice(0, country!.index) : text);
  const long = tidy(
    name.slice(0, yearAt !== undefined && yearAt < end && yearAt <= titleEnd + 1 ? yearAt + 4 : titleEnd),
  );
  return {
    title,
    year: yearAt === undefined ? null : Number(name.slice(yearAt, yearAt + 4)),
    edition: marked?.[1] ?? libraryLabel(raw) ?? ([...new Set(editions.map(({ name }) => name))].join(" ") || null),
    country: hasCountry ? country![1]!.toUpperCase().replace("UK", "GB") : null,
    longTitle: long === title ? null : long,
    isRelease: yearAt !== undefined || release >= 0,
    hasNumbers: numbersAt < Infinity,
  };
}

/** In `[Group][Title][05]`, the title is in brackets too. */
function titleStart(name: string): number {
  const start = PREFIX.exec(name)![0].length;
  if (/^\p{L}|^\d+[ .]*\p{L}|^\d+[ .]+\(?\d/u.test(name.slice(start)) || start === 0) return start;
  const inBrackets = /^\[[^\]]*\][ .]*\[(?=[^\]]*\p{L})/u.exec(name) ?? /^\[(?=\p{L})/u.exec(name);
  return inBrackets && !/^\d/.test(name.slice(start)) ? inBrackets[0].length : start;
}

/** The label in `Night Ferry (2011) [tmdbid-77] - Fan Edit`, unless it only tells two files apart. */
function libraryLabel(name: string): string | null {
  const label = /\(\d{4}\)(?: \[\w+[-=]\w+\])? - (.+?)(?: - (?:cd|dvd|part|pt|dis[ck])\d+)?$/.exec(name)?.[1] ?? "";
  const edition = label.replace(/(?:^| )(?:\d{3,4}[pi]|Version \d+|(?:cd|dvd|part|pt|dis[ck])\d+)$/, "");
  return edition && findReleaseWord(edition) < 0 ? edition : null;
}

/** Dots separate words only in a name without spaces. `S.W.A.T.` keeps its dots. */
function tidy(text: string): string {
  const bare = text.replace(
    /[ .,([{-]+$/,
    (end) => end[0] === "." && /(?:^|[ .])\p{L}\.\p{L}$/u.test(text.slice(0, -end.length)) ? "." : "",
  );
  const spaced = bare.replace(
    /(?<![\p{L}\d])(?:\p{L}\.){2,}(?:\p{L}(?![\p{L}\d]))?|\./gu,
    (found, at: number) =>
      found !== "."
        ? `${found} `
        : bare[at + 1] === " " || (bare.includes(" ") && /\d\.\d/.test(bare.slice(at - 1, at + 2)))
        ? "."
        : " ",
  );
  const title = (/[ .]/.test(bare) || !/-.*-/.test(bare) ? spaced : spaced.replaceAll("-", " ")).replace(/ +/g, " ")
    .trim();
  return title.replace(/^(.+), (the|an?)$/i, "$2 $1");
}
