import { basename } from "node:path";
import { attachmentFormat, mimeTypeOf } from "../../model/attachment.ts";
import { explain, FfxError } from "../../model/error.ts";
import { readAt } from "../../platform/files/bytes.ts";

/** How each format's files start, in hexadecimal. */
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

/** What players from before RFC 8081 look for. */
const LEGACY_FONT_TYPES: Readonly<Record<string, string>> = {
  "font/ttf": "application/x-truetype-font",
  "font/collection": "application/x-truetype-font",
  "font/otf": "application/vnd.ms-opentype",
};
const SAMPLE_BYTES = 512;

/** The name and MIME type under which a file is attached. Its content says more than its extension. */
export function describeAttached(path: string, legacyFonts: boolean): { name: string; mimeType: string } {
  const name = basename(path);
  const start = startOf(path);
  const hex = start.toHex();
  const named = mimeTypeOf(
    SIGNATURES.find(([, signature]) => signature.test(hex))?.[0] ?? attachmentFormat(name, null),
  );
  const isText = start.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d));
  const mimeType = named === mimeTypeOf(null) && isText ? mimeTypeOf("txt") : named;
  return { name, mimeType: (legacyFonts && LEGACY_FONT_TYPES[mimeType]) || mimeType };
}

function startOf(path: string): Uint8Array {
  try {
    const { isFile, size } = Deno.statSync(path);
    if (!isFile || size === 0) {
      throw new FfxError(`cannot attach it: it is ${isFile ? "empty" : "not a regular file"}`, {
        path,
        hint: "name a file with content",
      });
    }
    using file = Deno.openSync(path);
    return readAt(file, 0, SAMPLE_BYTES);
  } catch (error) {
    throw explain(error, "attach it", path);
  }
}
