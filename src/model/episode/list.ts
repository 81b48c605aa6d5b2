import { findReleaseWord } from "./release-words.ts";
import { EPISODE_WORD } from "./words.ts";

/** A larger jump is a resolution, a year or an absolute number, not the end of a range. */
const MAX_RANGE = 50;

const MAX_RANGE_BEFORE_TITLE = 4;

const FIRST = /([1-9]\d{4}|\d{1,4})(?:v\d)?/iy;

/** `07.5` and `07b` come between episodes, and must not get the name of episode 7. */
const PART_OF_EPISODE = /(?:\.\d(?:$|[ ([\]])|\.5\.[([]|[a-d](?![\p{L}\d]))/iuy;

const DOUBTFUL_PAIR = /(\d\d)(?:(?<=0\d)(\d\d)(?!\d)|[ .]?\((\d\d)\))/y;

const TO = "to|through|thru|bis|tot|till|à|ao|al";
const AND = "and|und|et|en|y|e|och|og";
const JOINT = String.raw`(?<joint>\][ .]?\[|[ .]?(?:--?|[~+&,]|and|und|et|${TO})[ .]?|[ .]?)`;
const RANGE_JOINT = new RegExp(String.raw`[-~]|\.\.|${TO}`, "iu");

/** The ways to add another episode. */
const FURTHER = [
  String
    .raw`${JOINT}(?:s(?<season>\d{1,4})[ .]?[ex]|(?<season>\d{1,2}|(?:19|20)\d\d(?=x[0-3]?\d\d\b))x)(?<episode>\d{1,5})`,
  String.raw`${JOINT}ep?(?<episode>\d{1,5})`,
  String.raw`(?<=(?<![\p{L}\d])(?<word>${EPISODE_WORD})[ .]?\d+)${JOINT}\k<word>[ .]?(?<episode>\d{1,4})`,
  String.raw`(?<joint>-?| - )x(?!26[456])(?<episode>\d{1,3})`,
  String
    .raw`(?<joint>[-~+&]|\.\.|[ .](?:[&+~]|${AND}|${TO})[ .]|,[ .]?|[ .]|[ .]-[ .])(?<bare>)(?<episode>\d{1,5})(?=v\d|[話话集화]|[^\p{L}\d]|$)(?!\.\d\b|[ .-]?bits?\b|(?:[ .:]\d\d)?[ .]?[ap]\.?m\b)`,
].map((form) => new RegExp(String.raw`${form}(?!\d)(?:v\d)?`, "iuy"));

/** What a title counts, as in `24 Hours`. */
const COUNTED =
  /^[ .](?:(?:second|minute|hour|day|night|week|month|year|mile|degree|time|thing|way|step|dollar|question)s?|percent)\b/i;

/** Reads `01`, `01-03`, `01E02` and similar at a position. Null unless they are whole episodes of one season. */
export function readEpisodeList(
  text: string,
  position: number,
  season: number | null,
): { episodes: number[]; end: number } | null {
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
    if (match === null) break;
    const { joint = "", episode = "", bare, season: nextSeason } = match.groups ?? {};
    const next = Number(episode);
    if (nextSeason !== undefined && season !== null && Number(nextSeason) !== season) {
      // `S01E05 4x4` has a title.
      if (/^[ .]\d+x\d$/.test(match[0])) break;
      return null;
    }
    const rest = text.slice(end + match[0].length);
    const meaning = bare === undefined
      ? meaningOfMarked(next - last, joint)
      : meaningOfBare({ digits: episode, jump: next - last, joint, rest, width, hasSeason: season !== null });
    if (meaning === "unclear") return null;
    if (meaning === "other") break;
    // `2x03 - 2x04 - 2x15` names each episode.
    const isRange = RANGE_JOINT.test(joint) && !(joint === " - " && episodes.length > 1);
    while (isRange && last + 1 < next) episodes.push(++last);
    episodes.push(last = next);
    end += match[0].length;
  }
  // Behind a season, `.7` starts a title, unless it is `.5` and nothing follows.
  const isPart = matchAt(PART_OF_EPISODE, text, end) &&
    (season === null || !/^\.(?!5$|5[ ([\].]*[[(]|5 - )\d/.test(text.slice(end)));
  return isPart ? null : { episodes, end };
}

/** What a number behind an episode is. `other` is a title, or the same episode in another numbering. */
type Meaning = "episode" | "other" | "unclear";

function meaningOfMarked(jump: number, joint: string): Meaning {
  if (jump <= 0) return "other";
  return jump <= MAX_RANGE ? "episode" : /^[-~]?$/.test(joint) ? "unclear" : "other";
}

interface BareNumber {
  readonly digits: string;
  /** From the episode before it. */
  readonly jump: number;
  readonly joint: string;
  /** The text behind it. */
  readonly rest: string;
  /** The number of digits of the first episode. */
  readonly width: number;
  readonly hasSeason: boolean;
}

function meaningOfBare({ digits, jump, joint, rest, width, hasSeason }: BareNumber): Meaning {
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
  if (jump > MAX_RANGE) return digits.length === width && !isCount ? "unclear" : "other";
  if (digits.length < width) return isCount || jump > 2 ? "other" : startsTitle ? "unclear" : "episode";
  if (isPadded || !startsTitle || jump <= MAX_RANGE_BEFORE_TITLE) return isCount ? "unclear" : "episode";
  return isCount ? "other" : "unclear";
}

function matchAt(sticky: RegExp, text: string, position: number): RegExpExecArray | null {
  sticky.lastIndex = position;
  return sticky.exec(text);
}
