import { FfxError } from "../../model/error.ts";
import { readTextBytes } from "../text/bytes.ts";
import { checkEncoding, detectEncoding, tryDecode } from "../text/encoding.ts";
import { lineError } from "../text/line-error.ts";
import { decodeText } from "../text/text.ts";

/** These limits ensure that the Matroska reader accepts what is written. */
const MAX_EXCHANGE_MIB = 16;
export const MAX_EXCHANGE_ELEMENTS = 50_000;

export interface ExchangeOptions {
  /** Used if the file has no byte order mark and no XML encoding declaration. */
  readonly encoding?: string | null;
  /** Called when the encoding had to be guessed. */
  readonly notice?: (text: string) => void;
}

/** The text of a chapter or tag file. */
export function readExchangeText(path: string, { encoding = null, notice }: ExchangeOptions): string {
  const bytes = readTextBytes(path);
  if (bytes.length > MAX_EXCHANGE_MIB << 20) {
    const reason = `the file is larger than ${MAX_EXCHANGE_MIB} MiB, the limit for chapters and tags`;
    throw new FfxError(reason, { path, hint: "check that it is the right file" });
  }
  const decoded = decodeText(bytes, { path, encoding: declaredEncoding(bytes, path) ?? encoding });
  if (decoded.guessed) notice?.(`${path}: read as ${decoded.encoding}, which is a guess; save it as UTF-8 to be sure`);
  if (decoded.text.trim() !== "") return decoded.text;
  throw new FfxError("the file is empty", { path, hint: "to remove chapters or tags, give no file name" });
}

/** Editors can change a file's encoding without updating its XML declaration, so the actual bytes take priority. */
function declaredEncoding(bytes: Uint8Array, path: string): string | null {
  if (detectEncoding(bytes, null)) return null;
  const start = new TextDecoder("latin1").decode(bytes.subarray(0, 256));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(start)?.[1];
  if (!declared) return null;
  if (/^utf-?(16|32)/i.test(declared) || /\P{ASCII}/u.test(tryDecode(bytes, "utf-8") ?? "")) return "utf-8";
  try {
    return checkEncoding(declared);
  } catch {
    throw lineError(path, 1, `unknown encoding ${JSON.stringify(declared)}`);
  }
}
