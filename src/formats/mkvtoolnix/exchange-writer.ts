/** Writes chapter and tag files as MKVToolNix does. */

import { childNodes, childText, type ExchangeNode, formatNanoseconds } from "../../model/exchange.ts";
import { languageMatches, storedLanguage } from "../../model/language.ts";
import { twoDigits } from "../../model/time.ts";

const TIMES = new Set(["ChapterTimeStart", "ChapterTimeEnd"]);
const BINARIES = new Set(["ChapterSegmentUID", "ChapterProcessPrivate", "ChapterProcessData", "Binary"]);
const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;" };

export function formatExchangeXml(root: "Chapters" | "Tags", content: readonly ExchangeNode[]): string {
  const doctype = `<!-- <!DOCTYPE ${root} SYSTEM "matroska${root.toLowerCase()}.dtd"> -->`;
  return `\ufeff<?xml version="1.0"?>\n${doctype}\n${element({ name: root, content }, "")}`;
}

function element({ name, content }: ExchangeNode, indent: string): string {
  if (typeof content === "string") {
    const text = TIMES.has(name) ? formatNanoseconds(BigInt(content)) : escaped(content);
    return `${indent}<${name}${BINARIES.has(name) ? ' format="hex"' : ""}>${text}</${name}>\n`;
  }
  if (content.length === 0) return `${indent}<${name} />\n`;
  return `${indent}<${name}>\n${content.map((child) => element(child, `${indent}  `)).join("")}${indent}</${name}>\n`;
}

/** XML cannot hold the other control characters in any form. */
function escaped(text: string): string {
  return text.replace(/[&<>]|[^\t\n -\ufffd]/g, (character) => ESCAPES[character] ?? "\ufffd");
}

export function topChapters(editions: readonly ExchangeNode[]): ExchangeNode[] {
  return editions.flatMap((edition) => childNodes(edition, "ChapterAtom"));
}

export function chapterStart(atom: ExchangeNode): bigint {
  return BigInt(childText(atom, "ChapterTimeStart") ?? 0);
}

/** The name on one line: in `language` if the chapter has it, otherwise the chapter's first name. */
export function chapterName(atom: ExchangeNode, language: string | null = null): string {
  const displays = childNodes(atom, "ChapterDisplay");
  const isWanted = (display: ExchangeNode): boolean => {
    const stated = [...childNodes(display, "ChapLanguageIETF"), ...childNodes(display, "ChapterLanguage")];
    return (stated.length > 0 ? stated.map(({ content }) => String(content)) : ["eng"])
      .some((tag) => languageMatches(storedLanguage(tag), language));
  };
  const display = (language === null ? null : displays.find(isWanted)) ?? displays[0];
  return (display && childText(display, "ChapterString"))?.replace(/[\r\n]+/g, " ") ?? "";
}

/** The OGM form: the top-level chapters that a player shows, of all editions, in order of time. */
export function formatSimpleChapters(editions: readonly ExchangeNode[], language: string | null): string {
  return topChapters(editions)
    .filter((atom) => childText(atom, "ChapterFlagHidden") !== "1" && childText(atom, "ChapterFlagEnabled") !== "0")
    .sort((a, b) => Number(chapterStart(a) - chapterStart(b)))
    .map((atom, at) => {
      const key = `CHAPTER${twoDigits(at + 1)}`;
      const time = formatNanoseconds(chapterStart(atom)).slice(0, -"000000".length);
      return `${key}=${time}\n${key}NAME=${chapterName(atom, language)}\n`;
    }).join("");
}
