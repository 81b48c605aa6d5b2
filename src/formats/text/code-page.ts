/**
 * Guesses a legacy encoding. chardet needs a few hundred characters, and a forced-subtitle file may have ten, so each
 * decoding is also scored by how well its letters fit a language. Costs are roughly negative log probabilities.
 */

import { analyse } from "chardet";
import { tryDecode } from "./encoding.ts";
import { commonCharacters, WRITING_SYSTEMS, type WritingSystem } from "./writing-systems.ts";

const SAMPLE_BYTES = 8192;

const COST = {
  ascii: 3,
  punctuation: 5,
  symbol: 10,
  foreignLetter: 11,
  everydayIdeograph: 8.5,
  rareIdeograph: 14,
  control: 25,
  capital: 1.5,
  rarerEncoding: 2,
  /** Added for every encoding except windows-1252, which most files use. */
  notWestern: 2,
  otherLanguage: 16,
  /** The full cost applies at a chardet confidence of 0, and none at 100. */
  lowChardetConfidence: 16,
} as const;

/** The cost of a script's most common letter outside ASCII. */
const FIRST_LETTER_COST = { latin: 3.5, alphabet: 1.5, cjk: 3 } as const;

/** chardet reports the ISO encoding when no byte distinguishes it from the Windows one. */
const CHARDET_NAMES: Readonly<Record<string, RegExp>> = {
  "windows-1252": /^iso-8859-1$/,
  "windows-1250": /^iso-8859-2$/,
  "iso-8859-2": /^windows-1250$/,
  "windows-1253": /^iso-8859-7$/,
  "windows-1254": /^iso-8859-9$/,
  "windows-1255": /^iso-8859-8$/,
  gbk: /^gb18030$/,
};

export function guessCodePage(bytes: Uint8Array, language: string | null): string {
  const sample = nonAsciiLines(bytes);
  const matches = analyse(sample).map(({ name, confidence }) => ({ name: name.toLowerCase(), confidence }));
  const code = language?.split("-")[0]?.toLowerCase() ?? "";
  let best = { encoding: "windows-1252", cost: Infinity };
  for (const system of WRITING_SYSTEMS) {
    for (const [rank, encoding] of system.encodings.entries()) {
      const text = tryDecode(sample, encoding);
      if (text === null) continue;
      const match = matches.find(({ name }) => name === encoding || CHARDET_NAMES[encoding]?.test(name));
      const cost = decodingCost(text, system, encoding) + rank * COST.rarerEncoding +
        (encoding === "windows-1252" ? 0 : COST.notWestern) +
        (system.languages.includes(code) ? 0 : COST.otherLanguage) +
        (1 - (match?.confidence ?? 0) / 100) * COST.lowChardetConfidence;
      if (cost < best.cost) best = { encoding, cost };
    }
  }
  return best.encoding;
}

/** The first lines that have non-ASCII bytes. Counters, times and styles would only add noise. */
function nonAsciiLines(bytes: Uint8Array): Uint8Array {
  const sample: number[] = [];
  for (let start = 0, end = 0; start < bytes.length && sample.length < SAMPLE_BYTES; start = ++end) {
    // No multi-byte character contains a byte below 0x30, so a long line can be cut at one.
    while (end < bytes.length && (bytes[end] ?? 0) > (end - start < SAMPLE_BYTES ? 0x0d : 0x2f)) end++;
    const line = bytes.subarray(start, Math.min(end, start + 2 * SAMPLE_BYTES));
    if (line.some((byte) => byte > 0x7f)) sample.push(...line, 0x0a);
  }
  return Uint8Array.from(sample);
}

function decodingCost(text: string, system: WritingSystem, encoding: string): number {
  const everyday = commonCharacters(encoding);
  const costs = new Map<string, number>();
  let total = 0;
  for (const character of text) {
    const cost = costs.get(character) ?? characterCost(character, system, everyday);
    costs.set(character, cost);
    total += cost;
  }
  for (const [pattern, costByScript] of UNLIKELY_SEQUENCES) {
    const cost = costByScript[system.script];
    if (cost) total += cost * (text.match(pattern)?.length ?? 0);
  }
  return total;
}

/** Character sequences that are rare in real text, and their cost in each script. */
const UNLIKELY_SEQUENCES: readonly (readonly [RegExp, Partial<Record<WritingSystem["script"], number>>])[] = [
  // A capital inside a word
  [/(?<=\p{Ll})\p{Lu}|(?<=\p{Lu})\p{Lu}(?=\p{Ll})/gu, { latin: 5, alphabet: 5 }],
  // A symbol inside a word
  [/(?<=\p{L})[^\p{L}\p{M}\p{ASCII}’´…–—\u00a0](?=\p{L})|(?<=\p{L})[¿¡]/gu, { latin: 5, alphabet: 5 }],
  // Three accented letters in a row
  [/(?<=[^\P{L}\w]{2})[^\P{L}\w]/gu, { latin: 5 }],
  // Two scripts in one word
  [/(?<=[a-zA-Z])(?!\w)[\p{L}\p{M}]|(?!\w)[\p{L}\p{M}](?=[a-zA-Z])/gu, { alphabet: 8, cjk: 5 }],
  // Two scripts in neighbouring words
  [/(?<=[a-zA-Z] )[^\P{L}\w]|[^\P{L}\w](?= [a-zA-Z])/gu, { alphabet: 3, cjk: 3 }],
  // A letter's final form inside a word
  [/[ςםןךףץ](?=\p{L})/gu, { alphabet: 5 }],
];

/** The first row that matches decides. */
const OTHER_CHARACTERS: readonly (readonly [RegExp, number])[] = [
  [/[\p{Cc}\p{Co}\p{Cn}]/u, COST.control],
  [/[‘’“”„«»…–—´°€£\u00a0،؟、。，！？：「」『』（）・～♪\u3000]/u, COST.punctuation],
  [/[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}]/u, COST.rareIdeograph],
  [/[\p{L}\p{M}]/u, COST.foreignLetter],
];

function characterCost(character: string, system: WritingSystem, everyday: string): number {
  if (character < "\x80") return COST.ascii;
  const lower = system.letters.includes(character) ? character : character.toLowerCase();
  const rank = system.letters.indexOf(lower);
  if (rank >= 0) {
    return FIRST_LETTER_COST[system.script] + 0.7 * Math.log(rank + 1) + (lower === character ? 0 : COST.capital);
  }
  if (everyday.includes(character)) return COST.everydayIdeograph;
  return OTHER_CHARACTERS.find(([pattern]) => pattern.test(character))?.[1] ?? COST.symbol;
}
