import { readTextBytes } from "./bytes.ts";
import { guessCodePage } from "./code-page.ts";
import { decodeAs, detectEncoding, tryDecode } from "./encoding.ts";

export interface TextOptions {
  /** Used unless the file has a byte order mark. */
  readonly encoding?: string | null;
  /** A BCP 47 tag, to guide a guess. */
  readonly language?: string | null;
  /** For error messages. */
  readonly path?: string;
}

export interface DecodedText {
  /** With `\n` for line ends. */
  readonly text: string;
  readonly encoding: string;
  /** Whether the encoding was guessed. If so, tell the user. */
  readonly guessed: boolean;
}

export function decodeText(bytes: Uint8Array, options: TextOptions = {}): DecodedText {
  const known = detectEncoding(bytes, options.encoding ?? null) ?? (isMeantAsUtf8(bytes) ? "utf-8" : null);
  const encoding = known ?? guessCodePage(bytes, options.language ?? null);
  const hint = options.encoding ? "specify the correct encoding, or save as UTF-8" : "fix that line and save as UTF-8";
  return { text: decodeAs(bytes, encoding, options.path ?? null, hint), encoding, guessed: known === null };
}

export function readTextFile(path: string, options: TextOptions = {}): DecodedText {
  return decodeText(readTextBytes(path), { ...options, path });
}

/** UTF-8 with a few bad bytes is damaged UTF-8: any code page would garble all its good characters. */
function isMeantAsUtf8(bytes: Uint8Array): boolean {
  if (tryDecode(bytes, "utf-8") !== null) return true;
  const others = new TextDecoder().decode(bytes.subarray(0, 1 << 20)).replace(/\p{ASCII}+/gu, "");
  const good = others.replaceAll("\ufffd", "").length;
  return good > 2 * (others.length - good);
}
