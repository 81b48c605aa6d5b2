/** The ways in which file names give an episode number, most reliable first. */

import type { EpisodeNumbers } from "./numbers.ts";
import { findReleaseWord } from "./release-words.ts";
import { AFTER_EPISODE, EPISODE_WORD } from "./words.ts";

export interface Clues {
  readonly name: string;
  /** The nearest first. */
  readonly folders: readonly string[];
  readonly nameSeason: number | null;
  readonly folderSeason: number | null;
}

/** The masked name, split before the first episode's digits. */
interface Place extends Clues {
  readonly before: string;
  readonly from: string;
}

type Reading = (episodes: readonly number[], place: Place) => EpisodeNumbers | null;

export interface EpisodeRule {
  /** `explicit` has the season too, `worded` has a word or sign for "episode", and `bare` is a number alone. */
  readonly kind: "explicit" | "worded" | "bare";
  /** The match ends before the first episode's digits. */
  readonly pattern: RegExp;
  /** Returns null to let the next rule try. */
  readonly read?: Reading;
}

/** Numbers that are never an episode. */
const NOISE = new RegExp(
  String.raw`(?<![a-z\d])(?:${
    [
      String.raw`\d{3,4} ?[x×*] ?\d{3,4}p?`,
      String.raw`[hx][ .]?26[456]`,
      String.raw`\d{1,3}[ .-]?(?:bits?|fps)`,
      String.raw`(?:part|pt)[ .]?0\d(?:[ .&-]\d\d)+`,
      String.raw`(?:aac|ac3|ddp?|dts|flac|ma|truehd|dolby)[ .+-]?[1-7][ .][01]`,
      String
        .raw`(?:vol(?:ume)?|part|pt|teil|movies?|film|dis[ck]|cd|dvd|no|ver|version|ova|oad|op|ed|sp)[ .]{0,2}\d{1,3}(?:v\d)?`,
      String.raw`movies?[ .]-[ .]\d\d?|\d\d[ .]movie`,
      String.raw`(?:img|dsc|mvi|mov|vts|clip|track)[ -]\d+(?: \d)?`,
      String.raw`(?<=[[(])(?:480|576|720|1080|2160)(?=[\]). ])`,
    ].join("|")
  })(?![a-z\d])`,
  "gi",
);

/** Replaces each character of a resolution, codec, volume number, camera counter or similar with `§`. */
export function maskNoise(name: string): string {
  return name.replace(NOISE, (noise) => "§".repeat(noise.length));
}

const START = String.raw`(?<![\p{L}\d])`;
/** A number on its own that is not a year. */
const NUMBER = String.raw`(?=(?!(?:19|20)\d\d)\d{1,4}(?:v\d|[a-d]|(?:ep\d+)+)?(?![\p{L}\d%']))`;
/** What may follow a title: brackets, a dash, the end, or release tags such as `720p`. */
const AFTER_TITLE = String
  .raw`(?=[\d+&-]+(?:v\d)?(?:[ .]*(?:$|[[(§]|- )|[ .](?:&[ .]\d|v\d|end|\d{3,4}[pi]|[hps]dtv|vostfr|dvd|bd|web)))`;

/** Fansub groups put their name in the file name, and use absolute episode numbers. */
const FANSUB = /^\[[^\]]*\]|[[(][\da-f]{8}[\])]|vostfr/i;
/** A number in a title is never followed by a version (`v2`) or a broadcast source (`HDTV`). */
const EPISODE_LIKE = /^\d+(?:v\d|[ .][hps]dtv)/i;
const RANGE = /^\d+-\d+(?![-\d])/;
/** Without a stated season, 576 is more likely an absolute number than episode 76 of season 5. */
const MAX_PACKED_EPISODE = 30;

export const EPISODE_RULES: readonly EpisodeRule[] = [
  // S01E02, S01.E02, S01xE02, S1 - Ep2, SE01E02, and SO1E02 with a letter for the zero
  rule(
    "explicit",
    String
      .raw`(?:(?<!\d)s|${START}s[eo.])(?<season>\d{1,4})(?:x|[ .-]{0,3})ep?[ .]?(?=\d{1,4}(?!\d)|(?:[1-9]\d|00)\d{3}\b)`,
  ),
  // T01E02, for temporada
  rule("explicit", String.raw`${START}t(?<season>\d{1,2})x?e(?=\d{1,3}(?!\d))`),
  // S01x02
  rule("explicit", String.raw`${START}s(?<season>\d{1,4})x(?!26[456])(?=\d{1,3}(?!\d))`),
  // 3x4-3x5
  rule("explicit", String.raw`${START}(?<season>\d{1,2})x(?=\d[ .&+-]+\k<season>x\d)`),
  // 1x02, 1940x01; not 1280x720 or the 4x4 of a title
  rule(
    "explicit",
    String
      .raw`${START}(?<!\b\d\.)(?<season>\d{1,2}|(?:19|20)\d\d(?=x[0-3]?\d\d(?:x\d\d)*\b(?!\.\d\d\b)))[x×х](?!26[456])(?=\d{2,3}(?!\d))`,
  ),
  // 01x4, 01x1425: no size has a leading zero
  rule("explicit", String.raw`${START}(?<!\d\.)(?<season>0\d)x(?=(?:\d|\d{4})\b)`),
  // Show1x02, 01E02
  rule("explicit", String.raw`(?<=\p{L}{3})(?<season>\d{1,2})x(?=[0-2]\d\b)`),
  rule("explicit", String.raw`(?<=^|[ .])(?<!${EPISODE_WORD}.)(?<season>\d{1,2})e(?=[0-2]\d(?:$|[ .]|-\p{L}))`),
  // 1 x 02
  rule("explicit", String.raw`${START}(?<season>\d{1,2}) x (?=0\d\b)`),
  // Show.S0102.720p
  rule("explicit", String.raw`(?<=\.)s(?<season>0[1-9])(?=[0-2]\d\.)`),
  // Episode #1.2, Episode 1.22
  rule("worded", String.raw`${START}${EPISODE_WORD} (?:#|(?=\d+\.\d\d\b))(?<season>\d{1,2})\.(?=\d\d?\b)`),
  // Cap.408 is season 4, episode 8
  rule("worded", String.raw`${START}cap[ .]{0,2}(?=\d{3,4}(?!\d))`, packed),
  // 3 серия, 5. Bölüm, 第3話; not 全24話, which counts the episodes
  rule("worded", String.raw`${START}(?=\d{1,4}(?:-\d{1,4})?${AFTER_EPISODE}(?![ .]?\d{1,3}\b))`, inSeason),
  rule("worded", String.raw`(?<![\d全共])(?=\d{1,4}(?:-\d{1,4})?[話话集화])`, inSeason),
  // 3. Staffel 5. Folge
  rule("worded", String.raw`(?<=§[ .,]+)(?=\d{1,4}(?:\.? ?folge(?![ .]?\d)|\.ser\b))`, inSeason),
  // Episode 2, Ep.02
  rule("worded", String.raw`${START}${EPISODE_WORD}[ .+#№:-]{0,2}(?:\((?=0))?${NUMBER}`, unlessTitle),
  // E02; not a checksum
  rule("worded", String.raw`${START}e(?=\d{2,4}(?:v\d|e\d+)*(?![\p{L}\d])|(?<=(?:^|§[ .-]*)e)\d\b)`, inSeason),
  // E1E2; not the start of a checksum
  rule("worded", String.raw`(?<=^|^\D.*[ .])e(?=\d(?:e\d\d?)+(?:$|[ .]))`, inSeason),
  // #02, 2 of 6
  rule("worded", String.raw`#${NUMBER}|${START}(?=\d{1,3}[ .]?of[ .]?\d{1,3}\b)`, unlessTitle),
  // 2-05, 2.05 and 2 05, where the season is known to be 2
  rule("bare", String.raw`(?<=^|[ .])(?:[1-9][-.]|\d\d\.|^[1-9]\d? (?=0|[12]\d(?:$| - )))(?=\d\d\b)`, afterOwnSeason),
  // 02 - Title, in a season's folder
  rule("bare", String.raw`^${NUMBER}(?![1-9]\d*[ .]+-[ .]+\d+(?:$|[ .]*[-[(]))`, leadingInSeason),
  // Show - 02
  rule("bare", String.raw`(?<=[ .]-[ .]+[[(]?)${NUMBER}(?:(?=0)|${AFTER_TITLE}|(?=\d+(?:\.\d|[a-d])\b))`, counted),
  // [02] Title
  rule("bare", String.raw`(?<=^\[)(?=0\d\](?![^]*\d))`, counted),
  // [Group][Show][02]
  rule("bare", String.raw`(?<=.\[)${NUMBER}(?=\d{2,4}(?:v\d)?[[\]])`, doubtful),
  // Show 02, 02 Title: a number in a title has no leading zero
  rule("bare", String.raw`(?<=^|[ .\]-])(?<!\b\d\.|[[(][^\])]*)(?=0\d)${NUMBER}(?!00\b|\d+[ .]+0\d)`, padded),
  // show.301.302, and Show.305.720p: releases with dots number by season
  rule("bare", String.raw`(?<=\p{L}[ .])(?=([1-9])[0-2]\d[ .&-]\1[0-3]\d(?![\p{L}\d]))`, packedInRelease),
  rule(
    "bare",
    String.raw`(?<=^[^ ]*[\p{L}\d]\.)0?(?!480|720)(?=[1-9][0-2]\d\.(?:\d{3,4}[pi]|§|web|xvid|dvdrip|bluray))`,
    packedInRelease,
  ),
  // show.30102.hdtv
  rule("bare", String.raw`(?<=\p{L}\.)0?(?=[1-9]\d{4}\.[hp]dtv)`, packedPair),
  // grp-show-xvid-305, grp-show-x264-30102, and grp-shw305 in a season's folder
  rule("bare", String.raw`(?<=^[a-z\d]+-[^ ]*[a-z§]-?)(?!480|576|720)(?=[1-9]\d\d(?:\d\d)?$)`, packedAtEnd),
  // Show.1005.720p.HDTV
  rule(
    "bare",
    String.raw`(?<=^[^ ]*\p{L}\.)(?=(?:[1-9]|1[0-8])[0-2]\d\.(?:(?:720p|proper|repack)\.)+[hp]dtv)`,
    packedInRelease,
  ),
  // Show 12 [720p]
  rule("bare", String.raw`(?<=[^ .\]-][ .\]-]+)(?<!\b\d\.|\d-|[[(][^\])]*)${NUMBER}${AFTER_TITLE}`, doubtful),
  // Show - 12 Title
  rule("bare", String.raw`(?<=[ .]-[ .]+)${NUMBER}`, doubtful),
  // Show.2005.211.Title
  rule("bare", String.raw`(?<=.\.(?:19|20)\d\d\.)(?!480|576|720)(?=\d{3}\.)`, packed),
  // Show 1x2, Show 1 x 2; not 4x4, nor the start of a title
  rule("bare", String.raw`(?<=[ .-])(?<season>\d{1,2})(?:x| x )(?!\k<season>)(?=\d\b)`),
  // Show - 1x1 - Title
  rule("bare", String.raw`(?<=[ .]-[ .])(?<season>\d)x(?=\d[ .]-[ .])`),
  // [Group] 12 - Title
  rule("bare", String.raw`(?<=^\[[^\]]*\][ .]*)${NUMBER}(?=\d+[ .]-[ .])`, counted),
];

function rule(kind: EpisodeRule["kind"], pattern: string, read?: Reading): EpisodeRule {
  return { kind, pattern: new RegExp(pattern, "iu"), read };
}

function inSeason(episodes: readonly number[], place: Place): EpisodeNumbers {
  return { season: place.nameSeason ?? place.folderSeason, episodes };
}

/** In `03 - Episode 15` and `321 - Viewer Mail #1`, the words are the episode's title. */
function unlessTitle(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  return /^0\d+ - \p{L}+ $| - 0\d+ - \p{L}|(?:^| - )\d{2,3} - \p{L}[^§]*#$/u.test(place.before)
    ? null
    : inSeason(episodes, place);
}

function afterOwnSeason(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  const numbers = inSeason(episodes, place);
  return numbers.season === Number(/\d+(?=.$)/.exec(place.before)) ? numbers : null;
}

/** A three-digit number is an absolute number, even in a season folder. */
function counted(episodes: readonly number[], place: Place): EpisodeNumbers {
  return episodes.some((episode) => episode < 100) ? inSeason(episodes, place) : { season: null, episodes };
}

/** 408 as season 4, episode 8, unless the name or the folder states another season. */
function packed(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  const season = Math.floor((episodes[0] ?? 0) / 100);
  const stated = inSeason(episodes, place).season;
  const inner = episodes.map((episode) => episode - season * 100);
  const fits = inner.every((episode) => episode <= (stated === null ? MAX_PACKED_EPISODE : 99));
  return season > 0 && (stated ?? season) === season && fits ? { season, episodes: inner } : null;
}

function packedInRelease(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  return FANSUB.test(place.name) || isInShowName(place) || episodes[0]! % 100 === 0 ? null : packed(episodes, place);
}

function packedPair([number = 0]: readonly number[], place: Place): EpisodeNumbers | null {
  const first = Math.floor(number / 100);
  return number % 100 === first % 100 + 1 ? packedInRelease([first, first + 1], place) : null;
}

/** A movie's title may end in a number too, but not behind a release word. */
function packedAtEnd(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  const lastWord = /([^-.]+)-$/.exec(place.name.slice(0, place.before.length))?.[1] ?? "";
  if (place.folderSeason === null && findReleaseWord(lastWord) !== 0) return null;
  return (episodes[0]! > 999 ? packedPair : packedInRelease)(episodes, place);
}

function leadingInSeason(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  if (place.folderSeason === null || isInShowName(place)) return null;
  return packed(episodes, place) ?? counted(episodes, place);
}

/** `0307` is episode 307 in a long series, and season 3, episode 7 in a short one. */
function padded(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  if (/^0[1-9]\d\d/.test(place.from)) return doubtful(episodes, place);
  return isInShowName(place) ? null : counted(episodes, place);
}

/** The 19 of `Station 19` counts as an episode only if there is other evidence for that. */
function doubtful(episodes: readonly number[], place: Place): EpisodeNumbers | null {
  const [first = 0] = episodes;
  if (isInShowName(place)) return null;
  const isRange = episodes.length > 1 && RANGE.test(place.from);
  const isEpisode = EPISODE_LIKE.test(place.from) || inSeason(episodes, place).season !== null;
  // A sequel has a single digit.
  const isLong = /^\d\d/.test(place.from);
  if (FANSUB.test(place.name)) return isEpisode || isRange || isLong ? counted(episodes, place) : null;
  if (!isEpisode) return isRange && isLong ? counted(episodes, place) : null;
  return first >= 100 ? packed(episodes, place) : inSeason(episodes, place);
}

/** Whether a folder's name starts with the same words and the same number, as in `24/Season 1/24 - Pilot`. */
function isInShowName(place: Place): boolean {
  const words = (text: string): string => `${text.toLowerCase().replace(/[^\p{L}\d]+/gu, " ").trim()} `;
  const title = words(place.before.replace(/^\[[^\]]*\]/, "") + /^\d+/.exec(place.from));
  const showFolders = place.folderSeason === null ? place.folders.slice(0, 1) : place.folders.slice(0, 2);
  return showFolders.some((folder) => words(folder).startsWith(title) && words(folder) !== words(place.name));
}
