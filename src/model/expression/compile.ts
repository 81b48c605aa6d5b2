/** Compiles a pattern's regex. The syntax is JavaScript's, and Python's variants are accepted too. */

import { FfxError } from "../error.ts";

const TOKEN = new RegExp(
  [
    String.raw`\\(?:[pP]\{[^}]*\}|u\{[\da-fA-F]+\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|k<[^>]*>|\d+|[^])`,
    String.raw`\[\^?\]?(?:\\[^]|[^\\\]])*\]`,
    String.raw`\(\?P=[^)]*\)|\(\?#[^)]*\)`,
    String.raw`\((?:\?(?:<?[=!]|P?<[^>]*>|[a-z-]*:))?`,
    String.raw`(?:[*+?]|\{(?:\d+,?\d*|,\d+)\})\??`,
    "[^]",
  ].join("|"),
  "gu",
);

const RESPELLED: ReadonlyMap<string, string> = new Map([
  ["\\A", "^"],
  ["\\Z", "$"],
  ["\\z", "$"],
  ["{", "\\{"],
  ["}", "\\}"],
  ["]", "\\]"],
]);

const WORD_CHARACTERS = String.raw`\p{L}\p{N}_`;
const WORD = `[${WORD_CHARACTERS}]`;

/** As in Python, a word may be in any alphabet. */
const ANY_ALPHABET: ReadonlyMap<string, string> = new Map([
  ["\\w", WORD],
  ["\\W", `[^${WORD_CHARACTERS}]`],
  ["\\b", `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`],
  ["\\B", `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`],
]);

/** The regex ignores case, and reports the positions of its groups. */
export function compileExpression(regex: string): RegExp {
  return compileTokens(inAnyAlphabet(expressionTokens(regex)), regex);
}

/** Splits a regex into characters, escapes, classes, group openings and quantifiers, in JavaScript syntax. */
export function expressionTokens(regex: string): string[] {
  return (regex.normalize("NFC").replace(/^\(\?[iu]+\)/, "").match(TOKEN) ?? []).map(respell).filter(Boolean);
}

/** Makes `\w` and `\b` match any alphabet. This is much slower to compile, and not needed for ASCII names. */
export function inAnyAlphabet(tokens: readonly string[]): string[] {
  const widen = (escape: string): string => escape === "\\w" ? WORD_CHARACTERS : escape;
  return tokens.map((token) => token[0] === "[" ? token.replace(/\\./g, widen) : ANY_ALPHABET.get(token) ?? token);
}

/** `regex` is the user's text, for the message. */
export function compileTokens(tokens: readonly string[], regex: string): RegExp {
  try {
    return new RegExp(tokens.join(""), "diu");
  } catch (cause) {
    const why = String(cause).split(": ").at(-1)?.toLowerCase();
    throw new FfxError(`the regex ${regex} is not valid (${why})`, {
      hint: "write \\ before a character that is meant literally",
      cause,
    });
  }
}

function respell(token: string): string {
  if (token.length === 1 || token[0] === "\\") return RESPELLED.get(token) ?? withoutNeedlessEscape(token);
  if (token[0] === "[") return respellClass(token);
  if (token.startsWith("(?#")) return "";
  return token.replace(/^\(\?P=(.*)\)$/, "\\k<$1>").replace("(?P<", "(?<").replace("{,", "{0,");
}

function withoutNeedlessEscape(token: string): string {
  return token.replace(/^\\(?=[^a-zA-Z\d^$\\.*+?()[\]{}|])/, "");
}

/** A leading `]` is a literal, and so is a `-` next to a class such as `\d`. */
function respellClass(token: string): string {
  const members: string[] = token.replace(/^(\[\^?)\](?!$)/, "$1\\]").match(/\\?[^]/gu) ?? [];
  const isClass = (member = ""): boolean => /^\\[dsw]$/i.test(member);
  return members.map((member, at) => {
    const isDash = member === "\\-" || (member === "-" && (isClass(members[at - 1]) || isClass(members[at + 1])));
    return isDash ? "\\-" : withoutNeedlessEscape(member);
  }).join("");
}
