/** Looks up encodings by name, and detects those that are certain from a file's bytes. Nothing here guesses. */

import { FfxError } from "../../model/error.ts";

/** Enough for the timestamps of nine hours at 60 frames a second. */
const MAX_LINES = 2_000_000;
/** A line end that was converted twice has two CRs. */
const LINE_END = /\r\r\n|\r\n?|\n/;

const BYTE_ORDER_MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** Spellings that TextDecoder does not know, for names in lower case and without separators. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(cp65001|utf8(sig|bom)?)$/, "utf-8"],
  [/^utf(16|32)(le|be)?$/, "utf-$1$2"],
  [/^(?:cp|ms|win|windows)?(125\d|874)$/, "windows-$1"],
  [/^(?:iso)?8859(\d+)$/, "iso-8859-$1"],
  [/^latin9$/, "iso-8859-15"],
  [/^((cp|ms|windows)?932|shiftjis)$/, "shift_jis"],
  [/^(cp|ms|windows)?936$/, "gbk"],
  [/^((cp|ms|windows)?949|uhc)$/, "euc-kr"],
  [/^(cp|ms|windows)?950$/, "big5"],
  [/^(euc|koi8)(jp|kr|r|u)$/, "$1-$2"],
  [/^iso2022jp$/, "iso-2022-jp"],
  [/^macroman$/, "macintosh"],
  [/^maccyrillic$/, "x-mac-cyrillic"],
];

/** Returns an encoding's standard name. Throws for an unknown encoding. */
export function checkEncoding(name: string): string {
  const bare = name.toLowerCase().replace(/[\s_-]/g, "");
  const spelling = SPELLINGS.find(([pattern]) => pattern.test(bare));
  for (const label of spelling ? [bare.replace(...spelling)] : [name, bare]) {
    if (/^utf-(16|32)(le|be)?$/.test(label)) return label;
    try {
      return new TextDecoder(label).encoding;
    } catch {
      continue;
    }
  }
  throw new FfxError(`unknown text encoding ${JSON.stringify(name)}`, {
    hint: "use a name such as utf-8, utf-16, cp1252, cp1250, cp1251, shift-jis or gbk",
  });
}

/** Takes the encoding from a byte order mark, from the user, or from the zero bytes of UTF-16, in that order. */
export function detectEncoding(bytes: Uint8Array, given: string | null): string | null {
  const named = given === null ? null : checkEncoding(given);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];
  if (named === "utf-16") return unmarkedUtf16(bytes) ?? "utf-16le";
  if (named === "utf-32") return bytes[0] === 0 && bytes[1] === 0 ? "utf-32be" : "utf-32le";
  return named ?? unmarkedUtf16(bytes);
}

/** Digits, blanks and line ends put a zero into every other byte, whatever the language. */
function unmarkedUtf16(bytes: Uint8Array): string | null {
  const sample = bytes.subarray(0, 4096);
  let [little, big] = [0, 0];
  for (let index = 0; index + 1 < sample.length; index += 2) {
    if (sample[index] !== 0 && sample[index + 1] === 0) little++;
    if (sample[index] === 0 && sample[index + 1] !== 0) big++;
  }
  if (Math.max(little, big) < Math.max(2, sample.length / 16, 4 * Math.min(little, big))) return null;
  return little > big ? "utf-16le" : "utf-16be";
}

/** Null if the bytes are not valid in the encoding. */
export function tryDecode(bytes: Uint8Array, encoding: string): string | null {
  try {
    return decode(bytes, encoding, true);
  } catch {
    return null;
  }
}

function decode(bytes: Uint8Array, encoding: string, fatal: boolean): string {
  if (!encoding.startsWith("utf-32")) return new TextDecoder(encoding, { fatal }).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const point = offset + 4 > bytes.length ? Infinity : view.getUint32(offset, encoding === "utf-32le");
    if (point <= 0x10ffff && (point < 0xd800 || point > 0xdfff)) text += String.fromCodePoint(point);
    else if (fatal) throw new RangeError("not a Unicode character");
    else return `${text}\ufffd`;
  }
  return text;
}

/** Text with `\n` for line ends and no byte order marks. Invalid bytes and binary data are errors. */
export function decodeAs(bytes: Uint8Array, encoding: string, path: string | null, hint: string): string {
  const valid = tryDecode(bytes, encoding);
  const lines = withoutPadding(valid ?? decode(bytes, encoding, false)).split(LINE_END, MAX_LINES + 1);
  if (lines.length > MAX_LINES) {
    throw new FfxError(`the file has more than ${MAX_LINES} lines`, { path, hint: "check that it is the right file" });
  }
  // Concatenated files have a byte order mark at the start of each part.
  const text = lines.join("\n").replace(/^\ufeff+|\ufffe/gm, "");
  checkNotBinary(text, path);
  if (valid !== null) return text;
  const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
  throw new FfxError(`line ${line} is not valid ${encoding}`, { path, hint });
}

/** Some programs end a file with zeros or DOS's Ctrl-Z. An all-zero file is a failed download, and is not trimmed. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  return end === 0 ? text : text.slice(0, end);
}

function checkNotBinary(text: string, path: string | null): void {
  const sample = text.slice(0, 4096);
  const controls = [...sample].filter((character) => character < " " && !"\t\n\f\x1b".includes(character));
  if (!text.includes("\0") && controls.length <= 1 + sample.length / 32) return;
  throw new FfxError("the file contains binary data, not text", { path, hint: "check that it is the right file" });
}
