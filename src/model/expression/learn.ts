/** Builds a regex for a release from one file name. It matches the text before the numbers; the rest may vary. */

import { locateEpisodeNumbers, parseEpisodeMarker } from "../episode/name.ts";

/** Parts before the episode numbers that differ between the files of one release. */
const VARIABLE_PARTS: readonly (readonly [found: RegExp, general: string])[] = [
  [/(?<=[[(])[\da-f]{8}(?=[\])])/i, String.raw`[\da-f]{8}`],
  [/(?<![a-z\d])\d{3,4}[pi](?![a-z\d])/i, String.raw`\d+[pi]`],
  [/(?<![a-z\d])\d{3,4}x\d{3,4}(?![a-z\d])/i, String.raw`\d+x\d+`],
];

/** `2nd` or `3D` in a title must not be read as an episode number. */
const END_OF_NUMBER = String.raw`(?:v\d)?(?![a-z\d])`;

/** Null if the name has no episode number, or nothing that identifies the show. */
export function learnExpression(fileName: string, showName: string): string | null {
  const name = fileName.normalize("NFC");
  const span = locateEpisodeNumbers(name);
  if (span === null) return null;
  const [before, after] = [name.slice(0, span.start), name.slice(span.end)];
  const numbers = markerExpression(firstEpisodeOf(name.slice(span.start, span.end)));
  const show = nameExpression(showName);
  if (namesSomething(before)) return `^${prefixExpression(before, show)}${numbers}`;
  const named = show?.exec(after)?.[0];
  return named ? `^${generalised(before)}${numbers}.*${escaped(named)}(?![a-z\\d])` : null;
}

/** Matches a show's name with any separators between the words. */
function nameExpression(showName: string): RegExp | null {
  const words = showName.normalize("NFC").match(/[\p{L}\p{N}]+/gu);
  return words &&
    new RegExp(String.raw`(?<![\p{L}\p{N}])${words.join(String.raw`[^\p{L}\p{N}]*`)}(?![\p{L}\p{N}])`, "iu");
}

/** A release group's tag is not enough, because the group's other shows have it too. */
function namesSomething(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text.replace(/^\[[^\]]*\]/, ""));
}

/** In `Show - Title - S01E02`, the middle part is the episode title, unless it belongs to the show's name. */
function prefixExpression(before: string, show: RegExp | null): string {
  const named = show?.exec(before);
  const end = named ? named.index + named[0].length : before.search(/ - \d{3,}\b/);
  const [, rest] = (end < 0 ? null : /^(.*? - ).+ - $/.exec(before.slice(end))) ?? [];
  return rest === undefined ? generalised(before) : `${generalised(before.slice(0, end) + rest)}.+ - `;
}

function generalised(text: string): string {
  for (const [part, general] of VARIABLE_PARTS) {
    const found = part.exec(text);
    if (found === null) continue;
    return generalised(text.slice(0, found.index)) + general + generalised(text.slice(found.index + found[0].length));
  }
  return escaped(text);
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Returns `S01E02` for `S01E02-E03`. Further episodes are read from the text after the regex group. */
function firstEpisodeOf(marker: string): string {
  const whole = parseEpisodeMarker(marker);
  const starts = [...marker.matchAll(/[\d０-９]+/g)].map((digits) => marker.slice(0, digits.index + digits[0].length));
  return starts.find((start) => {
    const numbers = parseEpisodeMarker(start);
    return numbers !== null && numbers.season === whole?.season && numbers.episodes[0] === whole.episodes[0];
  }) ?? marker;
}

function markerExpression(marker: string): string {
  // If episode numbers have leading zeros, a single digit as in `Show 2 - 05` is the number of a sequel.
  if (/^\d+$/.test(marker) && !parseEpisodeMarker(marker)?.date) {
    return `(\\d${marker.length > 1 && marker[0] === "0" ? "{2,}" : "+"})${END_OF_NUMBER}`;
  }
  const general = escaped(marker).replace(/\d+/g, "\\d+").replace(/[０-９]+/g, "[０-９]+")
    .replace(/(?<=\\d\+)(?:st|nd|rd|th)/i, "(?:st|nd|rd|th)");
  return `(${general})`;
}
