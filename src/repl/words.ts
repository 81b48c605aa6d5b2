/**
 * A line's words, quoted as in a POSIX shell. The splitters on npm also read `$`, or do not say where a word starts and
 * whether it was quoted, which completion and `~` need.
 */

import { homedir } from "node:os";
import { FfxError } from "../model/error.ts";
import { IS_WINDOWS } from "../platform/system.ts";

/** An open quote runs to the end of the line. */
const POSIX_PART = /'([^']*)('?)|"((?:\\.?|[^"\\])*)("?)|\\(.?)|([^\s'"\\]+)/gs;
/** The same groups, but a backslash is part of a path. */
const WINDOWS_PART = /'([^']*)('?)|"([^"]*)("?)|(?!)()|([^\s'"]+)/gs;
const PART = IS_WINDOWS ? WINDOWS_PART : POSIX_PART;
const WORD = new RegExp(`(?:${PART.source})+`, "gs");

interface Word {
  readonly text: string;
  /** As it was typed. */
  readonly raw: string;
  /** The quote that is left open, or a backslash at the end of the word. */
  readonly open: string | null;
}

/** Stops at a `#` at the start of a word. */
export function scanWords(line: string): Word[] {
  const raws = line.match(WORD) ?? [];
  const comment = raws.findIndex((raw) => raw.startsWith("#"));
  return raws.slice(0, comment < 0 ? undefined : comment).map(readWord);
}

export function splitWords(line: string): string[] {
  const words = scanWords(line);
  const open = words.at(-1)?.open;
  if (open === "\\") throw new FfxError("the line ends in a backslash", { hint: "write each command on one line" });
  if (open) throw new FfxError(`the quote ${open} is not closed`, { hint: `close it, or write \\${open}` });
  return words.map(({ text }) => text);
}

function readWord(raw: string): Word {
  let [text, open]: [string, string | null] = ["", null];
  for (const [part, single, singleEnd, double, doubleEnd, escaped, plain] of raw.matchAll(PART)) {
    text += single ?? (IS_WINDOWS ? double : double?.replace(/\\(["\\])/g, "$1")) ?? escaped ?? plain;
    open = [singleEnd, doubleEnd, escaped].includes("") ? part.charAt(0) : null;
  }
  return { text: /^~(\/|$)/.test(raw) ? withHome(text) : text, raw, open };
}

export function withHome(path: string): string {
  return path.replace(/^~(?=\/|$)/, () => homedir());
}

/** Escapes `text` for use inside that quote, or outside quotes. */
export function escapeWord(text: string, quote: string | null): string {
  if (IS_WINDOWS && quote === null) return text.replace(/[\s']+|^[#~]/g, '"$&"');
  if (IS_WINDOWS) return quote === "'" ? text.replaceAll("'", `'"'"'`) : text;
  if (quote === "'") return text.replaceAll("'", String.raw`'\''`);
  return text.replace(quote === '"' ? /["\\]/g : /[\s'"\\]|^[#~]/g, "\\$&");
}
