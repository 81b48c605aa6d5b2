/** Damage to an MP4, AVI, TS or MPG file that ffmpeg skips without a message. */
import { isMpegStream, type Media } from "../../model/media.ts";
import type { DamageFinding } from "../../model/verification.ts";
import { readPadded } from "../../mp4/boxes.ts";
import { statedSize } from "../stated-size.ts";

/** Recorders fill their last block with zeros. A download that stopped leaves many more. */
const PADDING = { bytes: 64 << 10, share: 0.01 };

/** `end` is the time up to which ffmpeg could read. */
export function checkContainer(media: Media, end: number): DamageFinding[] {
  const { path, container, size } = media;
  using file = Deno.openSync(path);
  const stated = statedSize(file, media);
  if (stated > size) return [{ name: "truncated", detail: `the file ends at byte ${size} of ${stated}`, time: end }];
  const filled = isMpegStream(media) ? sizeWithoutZeros(file, size) : size;
  if (size - filled > Math.max(PADDING.bytes, PADDING.share * size)) {
    return [{ name: "truncated", detail: `the file has only zeros after byte ${filled} of ${size}`, time: end }];
  }
  const brokenAt = container === "avi" ? brokenAviChunk(file, stated) : null;
  if (brokenAt === null) return [];
  return [{
    name: "broken-structure",
    detail: `there is no valid chunk at byte ${brokenAt}`,
    time: end * brokenAt / size,
  }];
}

function sizeWithoutZeros(file: Deno.FsFile, size: number): number {
  const zeros = new Uint8Array(PADDING.bytes);
  for (let end = size; end > 0; end -= zeros.length) {
    const start = Math.max(0, end - zeros.length);
    const bytes = readPadded(file, start, zeros.length);
    if (!bytes.equals(zeros)) return start + bytes.findLastIndex(Boolean) + 1;
  }
  return 0;
}

function brokenAviChunk(file: Deno.FsFile, size: number): number | null {
  for (let at = 0, riffEnd = 0; at + 8 <= size;) {
    const head = readPadded(file, at, 8);
    const [name, length] = [head.toString("latin1", 0, 4), head.readUInt32LE(4)];
    if (name === "RIFF") riffEnd = at + 8 + length;
    if (!/^[\w ]{4}$/.test(name) || at + 8 + length > riffEnd) return at;
    // The chunks in a list follow its four-letter type, and each chunk is padded to an even length.
    at += name === "RIFF" || name === "LIST" ? 12 : 8 + length + length % 2;
  }
  return null;
}
