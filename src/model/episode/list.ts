import { findReleaseWord } from "./release-words.ts";

/** A larger jump is a resolution, a year or an absolute number, not the end of a range. */
const MAX_RANGE = 50;

const MAX_RANGE_BEFORE_TITLE = 4;

const FIRST = /(\d{1,4})(?:v\d)?/iy;

/** `07.5` and `07b` come between episodes, and must not get the name of episode 7. */
const PART_OF_EPISODE = /(?:\.\d(?:$|[ ([\]])|\.5\.[([]|[a-d](?![\p{L}\d]))/iuy;

const DOUBTFUL_PAIR = /(\d\d)(?:(?<=0\d)(\d\d)(?!\d)|[ .]?\((\d\d)\))/y;

const JOINT = String.raw`(?<joint>[-~]|\][ .]?\[|[ .]?(?:[-+&,]|and|und|et|to)[ .]?|[ .]?)`;

/** The ways to add another episode. A single `-` or `~` makes a range; anything else makes a list. */
const FURTHER = [
  String.raw`${JOINT}(?:s(?<season>\d{1,4})[ .]?e|(?<season>\d{1,2})x)(?<episode>\d{1,4})`,
  String.raw`${JOINT}ep?(?<episode>\d{1,4})`,
  String.raw`(?<joint>-?)x(?!26[456])(?<episode>\d{1,3})`,
  String
    .raw`(?<joint>[-~+&]|[ .](?:&|\+|and|und|et|en|y|e|och|og)[ .]|,[ .]?|[ .]|[ .]-[ .])(?<bare>)(?<episode>\d{1,4})(?=v\d|[^\p{L}\d]|$)(?!\.\d\b|[ .-]?bits?\b|(?:[ .:]\d\d)?[ .]?[ap]\.?m\b)`,
].map((form) => new RegExp(String.raw`${form}(?!\d)(?:v\d)?`, "iuy"));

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
    // `2-05` is not a range: it may be a season and an episode.
    const isLoose = bare !== undefined && /^[ .](?:-[ .])?$/.test(joint);
    if (bare !== undefined && !isLoose && episode.length > width && episode.startsWith("0")) return null;
    if (next <= last || next - last > MAX_RANGE) break;
    if (bare !== undefined) {
      const rest = text.slice(end + match[0].length);
      const startsTitle = /^[ .]\p{L}/u.test(rest) && findReleaseWord(rest) !== 1;
      // `E05 6 Days` and `E16-24.Hours` go on with a title. `E09.10.Things` may do so too.
      if (isLoose && (next !== last + 1 || episode.length !== width)) break;
      if (isLoose && (startsTitle || joint.length > 1) && !episode.startsWith("0")) return null;
      if ((startsTitle && next - last > MAX_RANGE_BEFORE_TITLE) || (episode.length < width && next - last > 2)) break;
    }
    if (/^[-~]$|to/i.test(joint)) { while (last + 1 < next) episodes.push(++last); }
    episodes.push(last = next);
    end += match[0].length;
  }
  // Behind a season, `.7` starts a title, unless it is `.5` and nothing follows.
  const isPart = matchAt(PART_OF_EPISODE, text, end) &&
    (season === null || !/^\.(?!5$|5[ ([\].]*[[(]|5 - )\d/.test(text.slice(end)));
  return isPart ? null : { episodes, end };
}

function matchAt(sticky: RegExp, text: string, position: number): RegExpExecArray | null {
  sticky.lastIndex = position;
  return sticky.exec(text);
}
