/** Removes site names and release names from titles. */
import { basename } from "node:path";
import { cached } from "../../model/cached.ts";
import type { Media } from "../../model/media.ts";
import { stemOf } from "../../model/sidecar.ts";

const DOMAINS =
  "com|net|org|info|biz|to|me|tv|cc|io|mx|am|ag|lt|ws|xyz|ru|in|co|se|re|ph|pw|st|su|nz|la|li|club|site|top|vip";
const SITE = String.raw`(?:https?://|www\.|t\.me/)[^\s\])}]+|[\p{L}\d-]{2,}\.(?:${DOMAINS})|@\p{L}\w{3,}`;
const WELL_KNOWN_GROUPS = "rarbg|yify|yts|eztv|ettv|etrg|galaxy(?:rg|tv)\\d*|tgx|psarips|mkvcage|megusta|ion(?:10|265)";
const CREDIT =
  /(?:\b(?:re-?)?(?:encod|ripp|mux|remux|upload|download)(?:ed)? (?:by|from)|\bvisit(?= www\.))\b[^|\])]*?(?= - |[|\])]|$)/giu;

const RESOLUTION = /(?<![a-z\d])(?:(?:480|576|720|1080|2160)[pi]|4k|uhd)(?![a-z\d])/i;
const SOURCE = /(?<![a-z])(?:blu-?ray|b[dr]-?rip|remux|web(?:-?dl|-?rip)?|hdtv|dvd-?rip|hd-?rip|amzn)(?![a-z])/i;
const VIDEO_CODEC = /(?<![a-z])(?:[xh]\.?26[45]|hevc|avc|xvid|divx|av1)(?![a-z\d])/i;
const RELEASE_MARKS = [RESOLUTION, SOURCE, VIDEO_CODEC];

/** As in `Show.S01E01.1080p.WEB-DL.x264-GRP`. */
const isReleaseName = cached((text: string): boolean => {
  const marks = RELEASE_MARKS.filter((mark) => mark.test(text)).length;
  const isDotted = /^(?:[^\s.]+\.){2,}\S+$/.test(text);
  return marks >= 2 || (isDotted && (marks > 0 || /\.s\d\de\d\d/i.test(text)));
});

/** The group at the end of a release name, or in brackets at the start of a fansub's name. */
function groupIn(name: string): string[] {
  const last = RELEASE_MARKS.some((mark) => mark.test(name))
    ? /[^\s-]-([a-z][a-z\d]{2,})(?:\[[^\]]*\])?$/i.exec(name)
    : null;
  const group = (last ?? /^\[([^\]]{3,})\][ _]?\p{L}.*[ _]-[ _](?:S\d+E)?\d/u.exec(name))?.[1];
  return group && !RELEASE_MARKS.some((mark) => mark.test(group)) && !/^(rip|ray)$/i.test(group) ? [group] : [];
}

function namesPattern(names: string, flags: string): RegExp {
  return new RegExp(String.raw`(?<![\p{L}\d.])(?:${names})(?![\p{L}\d]|\.[\p{L}\d])`, flags);
}

const COMMON_NAMES = namesPattern(`${SITE}|${WELL_KNOWN_GROUPS}`, "giu");
const withoutCommonNames = cached((text: string): string => text.replace(CREDIT, "").replace(COMMON_NAMES, ""));

/** Gives a function that cleans the titles of this file. `isMeaningful` protects a title that looks like a release name. */
export function titleCleaner(
  { path, title }: Media,
): (title: string | null, isMeaningful?: (title: string) => boolean) => string | null {
  let groups: string[] | undefined;
  function withoutGroups(text: string): string {
    groups ??= [stemOf(basename(path)), title ?? ""].flatMap(groupIn);
    // A group may be called like an ordinary word, so it goes only where it is a part of the title by itself.
    return groups.filter((group) => text.includes(group)).reduce(
      (rest, group) =>
        rest.replace(new RegExp(String.raw`(?<=^|[-|@[(] ?)${RegExp.escape(group)}(?=$| ?[|\])]| - )`, "g"), ""),
      text,
    );
  }
  return function clean(text, isMeaningful): string | null {
    if (text === null || (isReleaseName(text) && !isMeaningful?.(text))) return null;
    const shorter = withoutGroups(withoutCommonNames(text));
    if (shorter === text) return text;
    const tidy = shorter.replace(/[[({]\s*[\])}]/g, "").replace(/\s+/g, " ").replace(
      /( [-|/~])(?: [-|/~])+(?= )/g,
      "$1",
    )
      .replace(/^[\s|:/~@,-]+|[\s|:/~@,-]+$/g, "");
    return clean(tidy || null, isMeaningful);
  };
}
