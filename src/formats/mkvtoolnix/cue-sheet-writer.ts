/** Writes a cue sheet from chapters, and from the tags that `parseCueSheet` creates for them. */

import { childNodes, childText, type ExchangeNode } from "../../model/exchange.ts";
import { twoDigits } from "../../model/time.ts";
import { FRAMES_PER_SECOND } from "./cue-sheet.ts";
import { chapterName, chapterStart, topChapters } from "./exchange-writer.ts";

/** Maps a tag name to its cue sheet line, in which `%` stands for the tag's value. */
type Lines = Readonly<Record<string, string>>;
const ALBUM_LINES: Lines = {
  CATALOG_NUMBER: "CATALOG %",
  ARTIST: 'PERFORMER "%"',
  TITLE: 'TITLE "%"',
  DATE_RELEASED: 'REM DATE "%"',
  DISCID: "REM DISCID %",
};
const BEFORE_INDEXES: Lines = {
  TITLE: 'TITLE "%"',
  ARTIST: 'PERFORMER "%"',
  ISRC: "ISRC %",
  CDAUDIO_TRACK_FLAGS: "FLAGS %",
};
const AFTER_INDEXES: Lines = { DATE_RELEASED: 'REM DATE "%"', GENRE: 'REM GENRE "%"', COMMENT: 'REM "%"' };

export function formatCueSheet(file: string, editions: readonly ExchangeNode[], tags: readonly ExchangeNode[]): string {
  const targets = (tag: ExchangeNode, name: string): string[] =>
    childNodes(tag, "Targets").flatMap((each) => childNodes(each, name)).map(({ content }) => String(content));
  const album = tags.filter((tag) => targets(tag, "TargetType").some((type) => type.toUpperCase() === "ALBUM"));
  const albumLines = linesOf(album, ALBUM_LINES);
  const isOwn = (line: string): boolean => line.startsWith("TITLE") || !albumLines.includes(line);
  const tracks = topChapters(editions).flatMap((atom, at) => {
    const own = tags.filter((tag) => targets(tag, "ChapterUID").includes(childText(atom, "ChapterUID") ?? ""));
    return [`  TRACK ${twoDigits(at + 1)} AUDIO`, ...trackLines(atom, own).filter(isOwn).map((line) => `    ${line}`)];
  });
  return `\ufeff${[...albumLines, filled('FILE "%" WAVE', file), ...tracks].join("\n")}\n`;
}

/** An ordinary chapter has no tags or indexes, so its own name and start time are used instead. */
function trackLines(atom: ExchangeNode, tags: readonly ExchangeNode[]): string[] {
  const before = linesOf(tags, BEFORE_INDEXES);
  const name = before.some((line) => line.startsWith("TITLE")) ? "" : chapterName(atom);
  const indexes = childNodes(atom, "ChapterAtom").filter((index) => /^INDEX \d\d$/.test(chapterName(index)))
    .map((index) => `${chapterName(index)} ${clock(index)}`);
  return [
    ...name ? [filled('TITLE "%"', name)] : [],
    ...before,
    ...indexes.length > 0 ? indexes : [`INDEX 01 ${clock(atom)}`],
    ...linesOf(tags, AFTER_INDEXES),
  ];
}

function linesOf(tags: readonly ExchangeNode[], lines: Lines): string[] {
  const simples = tags.flatMap((tag) => childNodes(tag, "Simple"));
  return Object.entries(lines).flatMap(([name, line]) =>
    simples.filter((simple) => childText(simple, "Name") === name)
      .flatMap((simple) => childText(simple, "String") || []).map((value) => filled(line, value))
  );
}

/** The format has no way to escape a quotation mark or a line end. */
function filled(line: string, value: string): string {
  return line.replace("%", () => value.replaceAll('"', "'").replace(/[\r\n]+/g, " "));
}

function clock(atom: ExchangeNode): string {
  const frames = Math.round(Number(chapterStart(atom)) / 1e9 * FRAMES_PER_SECOND);
  const seconds = Math.floor(frames / FRAMES_PER_SECOND);
  return [Math.floor(seconds / 60), seconds % 60, frames % FRAMES_PER_SECOND].map(twoDigits).join(":");
}
