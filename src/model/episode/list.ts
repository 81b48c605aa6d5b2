import { findReleaseWord } from "./release-words.ts";
import { AND, EPISODE_WORD, TO } from "./words.ts";

/** A larger jump is a resolution, a year or an absolute number, not the end of a range. */
const MAX_RANGE = 50;

const MAX_RANGE_BEFORE_TITLE = 4;

const FIRST = /((?:[1-9]\d|00)\d{3}|\d{1,4})(?:v\d)?/iy;

/** `07.5` and `07b` come between episodes, and must not get the name of episode 7. */
const PART_OF_EPISODE = /(?:\.\d(?:$|[ ([\]])|\.5\.[([]|[a-d](?![\p{L}\d]))/iuy;

const DOUBTFUL_PAIR = /(\d\d)(?:(?<=0\d)(\d\d)(?!\d)|[ .]?\((\d\d)\))/y;

const JOINT = String.raw`(?<joint>\][ .]?\[|[ .]?(?:--?|[~+&,]|and|und|et|${TO})[ .]?|[ .]?)`;
const RANGE_JOINT = new RegExp(String.raw`[-~]|\.\.|${TO}`, "iu");

/** What stands before the episode in `S01E02`, `S01 Ep 02`, `S01x02` and `1x02`. */
export const SEASON_MARKER = String
  .raw`(?:s(?<season>\d{1,4})(?:(?:x|[ .-]{0,3})ep?[ .]?|[ .]?x)|(?<season>\d{1,2}|(?:19|20)\d\d(?=x[0-3]?\d\d\b))x)`;

/** What makes the number before it a decimal, a bit depth, a frame rate or a time of day. */
export const UNIT = String.raw`(?:\.\d|[ .-]?(?:bits?|fps)|(?:[ .:]\d\d)?[ .-]?[ap]\.?m)\b`;

/** The ways to add another episode. */
const FURTHER = [
  String.raw`${JOINT}${SEASON_MARKER}(?<episode>\d{1,5})`,
  String.raw`${JOINT}x?ep?(?<episode>\d{1,5})`,
  String.raw`(?<=(?<![\p{L}\d])(?<word>${EPISODE_WORD})[ .]?\d+)${JOINT}\k<word>[ .]?(?<episode>\d{1,4})`,
  String.raw`(?<joint>-?| - (?=x\d\d))x(?!26[456])(?<episode>\d{1,3})`,
  String
    .raw`(?<joint>-|\.\.|[ .]?[&+~][ .]?|[ .](?:${AND}|${TO})[ .]|,[ .]?|[ .]|[ .]-[ .])(?<bare>)(?<episode>\d{1,5})(?=v\d|[話话集화]|[^\p{L}\d]|$)(?!${UNIT})`,
].map((form) => new RegExp(String.raw`${form}(?!\d)(?:v\d)?`, "iuy"));

/** `S01E01 Title S01E02 Title`, as Kodi documents it. In brackets, the second marker is another numbering. */
const BEHIND_TITLE = new RegExp(
  String.raw`[ .-][^[(]*?[ .-](?!\d+x\d\b)${SEASON_MARKER}(?<episode>\d{1,4})(?![\p{L}\d])`,
  "iuy",
);

/** What a title counts, as in `24 Hours`. */
const COUNTED =
  /^[ .](?:(?:second|minute|hour|day|night|week|month|year|mile|degree|time|thing|way|step|dollar|question)s?|percent)\b/i;

/** Reads `01`, `01-03`, `01E02` and similar at a position. Null unless they are whole episodes of one season. */
export function readEpisodeList(
  text: string,
  position: number,
  season: number | null,
): { episodes: number[]; width: number; end: number } | null {
  const first = matchAt(FIRST, text, position);
  if (first === null) return null;
  const width = first[1]?.length ?? 0;
  let last = Number(first[1]);
  let end = position + first[0].length;
  const episodes = [last];
  // `E0102` and `E01(02)` may be two episodes, or one with a second number.
  const pair = matchAt(DOUBTFUL_PAIR, text, position);
  if (pair && season !== null && Number(pair[1]) + 1 === Number(pair[2] ?? pair[3])) return null;
  while (true) {
    const match = FURTHER.reduce<RegExpExecArray | null>((found, form) => found ?? matchAt(form, text, end), null);
    if (match === null) {
      const { 0: piece = "", groups = {} } = matchAt(BEHIND_TITLE, text, end) ?? {};
      if (Number(groups.season) !== season || Number(groups.episode) !== last + 1) break;
      episodes.push(++last);
      end += piece.length;
      continue;
    }
    const { joint = "", episode = "", bare, season: nextSeason } = match.groups ?? {};
    const next = Number(episode);
    if (nextSeason !== undefined && season !== null && Number(nextSeason) !== season) {
      // `S01E05 4x4` has a title.
      if (/^[ .]\d+x\d$/.test(match[0])) break;
      return null;
    }
    const rest = text.slice(end + match[0].length);
    const number = { digits: episode, jump: next - last, last, joint, rest, width, hasSeason: season !== null };
    const meaning = bare === undefined ? meaningOfMarked(number) : meaningOfBare(number);
    if (meaning === "unclear") return null;
    if (meaning === "other") break;
    while (RANGE_JOINT.test(joint) && last + 1 < next) episodes.push(++last);
    episodes.push(last = next);
    end += match[0].length;
  }
  // Behind a season, `.7` starts a title, unless it is `.5` and nothing follows.
  const isPart = matchAt(PART_OF_EPISODE, text, end) &&
    (season === null || !/^\.(?!5$|5[ ([\].]*[[(]|5 - )\d/.test(text.slice(end)));
  return isPart ? null : { episodes, width, end };
}

/** What a number behind an episode is. `other` is a title, or the same episode in another numbering. */
type Meaning = "episode" | "other" | "unclear";

interface NextNumber {
  readonly digits: string;
  /** The episode before it, and how much higher this number is. */
  readonly last: number;
  readonly jump: number;
  readonly joint: string;
  /** The text behind it. */
  readonly rest: string;
  /** The number of digits of the first episode. */
  readonly width: number;
  readonly hasSeason: boolean;
}

function meaningOfMarked({ digits, jump, last, joint, width, hasSeason }: NextNumber): Meaning {
  if (jump <= 0) return "other";
  const mayBeAbsolute = hasSeason && last !== 1 && digits.length !== width;
  if (jump > MAX_RANGE) return /^[-~]?$/.test(joint) && !mayBeAbsolute ? "unclear" : "other";
  // `S02E05 - E18` may have an absolute number, and `S01E01 - E3 Special` a title.
  return joint === " - " && jump > (digits.length < width ? 1 : MAX_RANGE_BEFORE_TITLE) ? "unclear" : "episode";
}

function meaningOfBare({ digits, jump, last, joint, rest, width, hasSeason }: NextNumber): Meaning {
  const isPadded = digits.startsWith("0");
  // Two or three capitals are a release's language, as in `.PL.1080p`.
  const startsTitle = /^[ .]\p{L}/u.test(rest) && findReleaseWord(rest.replace(/^.[A-Z]{2,3}\b/, "")) !== 1 &&
    findReleaseWord(rest) !== 1;
  const isCount = !isPadded && COUNTED.test(rest);
  if (/^[ .](?:-[ .])?$/.test(joint)) {
    if (jump <= 0 || digits.length !== width) return "other";
    // `01 - 12 [1080p]` is a batch, or has a title.
    if (jump > 1) return !hasSeason && joint.length > 1 && /^[ .]?[[()]/.test(rest) ? "unclear" : "other";
    // `E09.10.Things` and `E03 - 04 Title` may go on with a title.
    return (isPadded ? startsTitle && joint.length > 1 : startsTitle || joint.length > 1) ? "unclear" : "episode";
  }
  // `2-05` may be a season and an episode.
  if (digits.length > width && isPadded) return "unclear";
  if (jump <= 0) return "other";
  if (jump > MAX_RANGE) return digits.length === width && !startsTitle ? "unclear" : "other";
  if (digits.length < width) return isCount || jump > 2 ? "other" : startsTitle ? "unclear" : "episode";
  if (isPadded || !startsTitle || jump <= MAX_RANGE_BEFORE_TITLE) return isCount ? "unclear" : "episode";
  // `E16-24.Hours` has a title, but a whole season starts at 1.
  return last === 1 && !isCount ? "unclear" : "other";
}

function matchAt(sticky: RegExp, text: string, position: number): RegExpExecArray | null {
  sticky.lastIndex = position;
  return sticky.exec(text);
}
