import { FfxError } from "../../model/error.ts";
import { readTextBytes } from "../text/bytes.ts";
import { checkEncoding, evidentEncoding, tryDecode } from "../text/encoding.ts";
import { lineError } from "../text/line-error.ts";
import { decodeText } from "../text/text.ts";

/** These keep what is written within what the Matroska reader accepts. */
const MAX_EXCHANGE_MIB = 16;
export const MAX_EXCHANGE_ELEMENTS = 50_000;

export interface ExchangeOptions {
  /** For a file with neither a byte order mark nor a declaration. */
  readonly encoding?: string | null;
  /** Hears of an encoding that had to be guessed. */
  readonly notice?: (text: string) => void;
}

/** The text of a chapter or tag file. */
export function readExchangeText(path: string, { encoding = null, notice }: ExchangeOptions): string {
  const bytes = readTextBytes(path);
  if (bytes.length > MAX_EXCHANGE_MIB << 20) {
    throw new FfxError(`it is larger than ${MAX_EXCHANGE_MIB} MiB, the limit for chapters and tags`, {
      path,
      hint: "check that it is the right file",
    });
  }
  const decoded = decodeText(bytes, { path, encoding: declaredEncoding(bytes, path) ?? encoding });
  if (decoded.guessed) notice?.(`${path}: read as ${decoded.encoding}, which is a guess; save it as UTF-8 to be sure`);
  if (decoded.text.trim() !== "") return decoded.text;
  throw new FfxError("the file is empty", { path, hint: "to remove chapters or tags, give no file name" });
}

/** Editors save a file in another encoding and leave its declaration as it was, so the bytes count for more. */
function declaredEncoding(bytes: Uint8Array, path: string): string | null {
  if (evidentEncoding(bytes, null)) return null;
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
