import iconv from "iconv-lite";
import { FfxError } from "../../model/error.ts";
import type { Finding } from "../../model/plan.ts";

const SHOWN_CHARACTERS = 10;

export function checkCharset(name: string): void {
  // iconv-lite also knows these, which are not character sets.
  if (iconv.encodingExists(name) && !/^(base64|hex|binary)$/i.test(name)) return;
  throw new FfxError(`unknown character set ${JSON.stringify(name)}`, {
    hint: "give -c a name such as UTF-8, UTF-16, ISO-8859-1, cp1250 or Shift_JIS",
  });
}

/** Rewrites a UTF-8 file that starts with a byte order mark. Only Unicode's own encodings keep the mark. */
export function recode(path: string, charset: string, target: string, bom = true): Finding[] {
  const text = new TextDecoder().decode(Deno.readFileSync(path));
  const isUnicode = /^(utf|ucs)[-_]?(8|16|32|2|4)/i.test(charset);
  const survives = (character: string): boolean =>
    isUnicode || iconv.decode(iconv.encode(character, charset), charset) === character;
  const lost = [...new Set(text)].filter((character) => character === "\ufffd" || !survives(character));
  Deno.writeFileSync(path, iconv.encode(text, charset, { addBOM: isUnicode && bom }));
  if (lost.length === 0) return [];
  const shown = lost.slice(0, SHOWN_CHARACTERS).join(" ");
  return [{
    name: "characters-lost",
    detail: `${target} is missing characters that ${charset} cannot store: ${shown}`,
  }];
}
