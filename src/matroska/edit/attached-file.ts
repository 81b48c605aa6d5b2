import { basename } from "node:path";
import { attachmentFormat, mimeTypeOf } from "../../model/attachment.ts";
import { explain, FfxError } from "../../model/error.ts";
import { readAt } from "../../platform/files/bytes.ts";

/** The magic bytes of each format, in hexadecimal. */
const SIGNATURES: readonly (readonly [format: string, start: RegExp])[] = [
  ["ttf", /^(00010000|74727565)00/],
  ["otf", /^4f54544f/],
  ["ttc", /^74746366/],
  ["woff", /^774f4646/],
  ["woff2", /^774f4632/],
  ["jpeg", /^ffd8ff/],
  ["png", /^89504e47/],
  ["gif", /^47494638/],
  ["webp", /^52494646.{8}57454250/],
];

/** The MIME types that players older than RFC 8081 expect. */
const LEGACY_FONT_TYPES: Readonly<Record<string, string>> = {
  "font/ttf": "application/x-truetype-font",
  "font/collection": "application/x-truetype-font",
  "font/otf": "application/vnd.ms-opentype",
};
const SAMPLE_BYTES = 512;

/** The name and MIME type for an attached file. The content takes priority over the extension. */
export function describeAttached(path: string, legacyFonts: boolean): { name: string; mimeType: string } {
  const name = basename(path);
  const start = startOf(path);
  const hex = start.toHex();
  const format = SIGNATURES.find(([, signature]) => signature.test(hex))?.[0] ?? attachmentFormat(name, null);
  const named = mimeTypeOf(format);
  const isText = start.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d));
  const mimeType = named === mimeTypeOf(null) && isText ? mimeTypeOf("txt") : named;
  return { name, mimeType: (legacyFonts && LEGACY_FONT_TYPES[mimeType]) || mimeType };
}

function startOf(path: string): Uint8Array {
  try {
    const { isFile, size } = Deno.statSync(path);
    if (!isFile || size === 0) {
      const reason = `cannot attach the file: it is ${isFile ? "empty" : "not a regular file"}`;
      throw new FfxError(reason, { path, hint: "specify a file with content" });
    }
    using file = Deno.openSync(path);
    return readAt(file, 0, SAMPLE_BYTES);
  } catch (error) {
    throw explain(error, "attach the file", path);
  }
}
