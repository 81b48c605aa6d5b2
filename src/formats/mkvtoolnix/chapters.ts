/** Chapter files: MKVToolNix's XML, and the simple (OGM) form. */

import { childNodes, childText, type ExchangeNode, parseNanoseconds } from "../../model/exchange.ts";
import { twoDigits } from "../../model/time.ts";
import { lineError } from "../text/line-error.ts";
import { type ExchangeOptions, MAX_EXCHANGE_ELEMENTS, readExchangeText } from "./exchange-text.ts";
import { type Grammar, parseExchangeXml } from "./exchange-xml.ts";

const GRAMMAR: Grammar = {
  root: "Chapters",
  masters: {
    Chapters: "EditionEntry*",
    EditionEntry: "EditionUID? EditionFlagHidden? EditionFlagDefault? EditionFlagOrdered? EditionDisplay* ChapterAtom+",
    EditionDisplay: "EditionString EditionLanguageIETF*",
    ChapterAtom: `ChapterUID? ChapterStringUID? ChapterTimeStart ChapterTimeEnd? ChapterFlagHidden? ChapterFlagEnabled?
      ChapterSegmentUID? ChapterSegmentEditionUID? ChapterPhysicalEquiv? ChapterSkipType? ChapterTrack? ChapterDisplay*
      ChapterProcess* ChapterAtom*`,
    ChapterTrack: "ChapterTrackNumber+",
    ChapterDisplay: "ChapterString ChapterLanguage* ChapLanguageIETF* ChapterCountry*",
    ChapterProcess: "ChapterProcessCodecID? ChapterProcessPrivate? ChapterProcessCommand*",
    ChapterProcessCommand: "ChapterProcessTime ChapterProcessData",
  },
  values: {
    EditionUID: "uid",
    EditionFlagHidden: "flag",
    EditionFlagDefault: "flag",
    EditionFlagOrdered: "flag",
    EditionString: "text",
    EditionLanguageIETF: "language",
    ChapterUID: "uid",
    ChapterStringUID: "text",
    ChapterTimeStart: "time",
    ChapterTimeEnd: "time",
    ChapterFlagHidden: "flag",
    ChapterFlagEnabled: "flag",
    ChapterSegmentUID: "binary",
    ChapterSegmentEditionUID: "uid",
    ChapterPhysicalEquiv: "number",
    ChapterSkipType: "number",
    ChapterTrackNumber: "uid",
    ChapterString: "text",
    ChapterLanguage: "language",
    ChapLanguageIETF: "language",
    ChapterCountry: "country",
    ChapterProcessCodecID: "number",
    ChapterProcessPrivate: "binary",
    ChapterProcessTime: "number",
    ChapterProcessData: "binary",
  },
  fault: (node) => node.name === "ChapterAtom" ? chapterProblem(node) : editionProblem(node),
};

/** Each simple chapter becomes four elements: an atom, a start, a display and a name. */
const MAX_SIMPLE_CHAPTERS = MAX_EXCHANGE_ELEMENTS / 4;

/** Returns the editions. */
export function readChapterFile(path: string, options: ExchangeOptions = {}): readonly ExchangeNode[] {
  return parseChapters(readExchangeText(path, options), path);
}

export function parseChapters(text: string, path: string): readonly ExchangeNode[] {
  return /^\s*</.test(text) ? parseExchangeXml(text, GRAMMAR, path) : [parseSimple(text, path)];
}

function chapterProblem(atom: ExchangeNode): string | null {
  const [start, end] = [childText(atom, "ChapterTimeStart"), childText(atom, "ChapterTimeEnd")];
  if (start && end && BigInt(end) < BigInt(start)) return "the chapter ends before it starts";
  const link = childText(atom, "ChapterSegmentUID");
  return link === null || link.length === 32 ? null : "<ChapterSegmentUID> must be 16 bytes long";
}

function editionProblem(node: ExchangeNode): string | null {
  const uidsBelow = (parent: ExchangeNode): string[] =>
    childNodes(parent, "ChapterAtom").flatMap((atom) => [childText(atom, "ChapterUID") ?? [], uidsBelow(atom)].flat());
  const seen = new Set<string>();
  const repeated = uidsBelow(node).find((uid) => seen.size === seen.add(uid).size);
  return repeated ? `two chapters of this edition have the UID ${repeated}` : null;
}

/** Sorts the chapters by time, because players skip a chapter that starts before the previous one. */
function parseSimple(text: string, path: string): ExchangeNode {
  const chapters: { start: bigint; name: string | null }[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const refuse = (problem: string): never => {
      throw lineError(path, index + 1, problem);
    };
    if (line.trim() === "") continue;
    const [, isName, value = ""] = /^CHAPTER\d+(NAME)?\s*=\s*(.*)$/is.exec(line.trim()) ??
      refuse("expected CHAPTER01=00:00:00.000 or CHAPTER01NAME=Name");
    const last = chapters.at(-1);
    if (isName && last?.name === null) last.name = value;
    else if (isName) refuse("this name has no start time before it");
    else {
      const start = parseNanoseconds(value) ?? refuse(`expected a time such as 00:01:42.500`);
      if (chapters.push({ start, name: null }) > MAX_SIMPLE_CHAPTERS) refuse(`over ${MAX_SIMPLE_CHAPTERS} chapters`);
    }
  }
  const atoms = chapters.sort((a, b) => Number(a.start - b.start)).map(({ start, name }, index) => {
    const title = { name: "ChapterString", content: name || `Chapter ${twoDigits(index + 1)}` };
    return {
      name: "ChapterAtom",
      content: [{ name: "ChapterTimeStart", content: String(start) }, { name: "ChapterDisplay", content: [title] }],
    };
  });
  return { name: "EditionEntry", content: atoms };
}
