import type { Attachment } from "./media.ts";

/** Each format's extensions, then its MIME types with the current one first. */
const FORMATS: Readonly<Record<string, readonly [extensions: string[], mimeTypes: string[]]>> = {
  ttf: [["ttf"], [
    "font/ttf",
    "font/sfnt",
    "application/x-truetype-font",
    "application/x-font-ttf",
    "application/x-font",
  ]],
  otf: [["otf"], ["font/otf", "application/vnd.ms-opentype", "application/x-font-otf", "application/font-sfnt"]],
  ttc: [["ttc", "otc"], ["font/collection"]],
  woff: [["woff"], ["font/woff", "application/font-woff"]],
  woff2: [["woff2"], ["font/woff2"]],
  jpeg: [["jpg", "jpeg"], ["image/jpeg"]],
  png: [["png"], ["image/png"]],
  gif: [["gif"], ["image/gif"]],
  bmp: [["bmp"], ["image/bmp"]],
  webp: [["webp"], ["image/webp"]],
  xml: [["xml"], ["application/xml", "text/xml"]],
  txt: [["txt", "nfo"], ["text/plain"]],
};
const FONT_FORMATS = new Set(["ttf", "otf", "ttc", "woff", "woff2"]);

/** The extension comes first, because muxers give every kind of font the same MIME type, or a meaningless one. */
export function attachmentFormat(name: string, mimeType: string | null): string | null {
  const extension = /\.([a-z0-9]+)$/.exec(name.toLowerCase())?.[1] ?? null;
  const formats = Object.entries(FORMATS);
  const known = formats.find(([, [extensions]]) => extensions.includes(extension ?? "")) ??
    formats.find(([, [, mimeTypes]]) => mimeTypes.includes(mimeType?.toLowerCase() ?? ""));
  return known?.[0] ?? extension;
}

export function mimeTypeOf(format: string | null): string {
  return FORMATS[format ?? ""]?.[1][0] ?? "application/octet-stream";
}

export function isFont(attachment: Attachment): boolean {
  return FONT_FORMATS.has(attachment.format ?? "");
}

export function parseMimeType(text: string): string | null {
  return /^[!-~]+\/[ -~]+$/.test(text) ? text : null;
}
