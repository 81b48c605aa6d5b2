/** Names that every file system and SMB share accepts. */

const MAX_NAME_BYTES = 255;
/** Leaves room for an ending such as `.zh-Hant.forced.sdh.default.srt`. */
export const MAX_STEM_BYTES = MAX_NAME_BYTES - 32;

export const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/** Cleans one part of a path, so that it cannot point outside its folder or be a hidden file. */
export function cleanName(text: string): string {
  return text.normalize("NFC")
    .replaceAll(":", ";")
    .replace(/[/\\]/g, "-")
    .replace(/[\t\n\r]/g, " ")
    .replace(/[<>"|?*\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "")
    .replace(/ {2,}/g, " ")
    .replace(/^[ .]+|[ .]+$/g, "")
    .replace(WINDOWS_DEVICE, "$1_");
}

/** Never cuts inside a visible character (grapheme). */
export function shorten(text: string, maxBytes: number): string {
  const encoder = new TextEncoder();
  if (encoder.encode(text).length <= maxBytes) return text;
  let [kept, bytes] = ["", 0];
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    bytes += encoder.encode(segment).length;
    if (bytes > maxBytes) break;
    kept += segment;
  }
  return kept.trimEnd();
}

export function fitName(stem: string, ending: string): string {
  return shorten(stem, MAX_NAME_BYTES - new TextEncoder().encode(ending).length) + ending;
}

export function fitsFileSystem(name: string): boolean {
  return new TextEncoder().encode(name).length <= MAX_NAME_BYTES;
}
