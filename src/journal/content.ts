/** Recognises a file by its audio and video data, whatever its name and its header are. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { clusterRange, codecChecksum } from "../matroska/checksum.ts";
import { readMatroska } from "../matroska/read.ts";
import type { Content } from "../model/step.ts";
import { boxesIn, wholeFile } from "../mp4/boxes.ts";
import { crc32 } from "../platform/crc32.ts";
import { fillFrom, readAt } from "../platform/files/bytes.ts";
import { orNull } from "../platform/files/identity.ts";
import { changeTime } from "../platform/files/libc.ts";

const START_BYTES = 64 << 10;
const BUFFER_BYTES = 4 << 20;
const FIRST_MP4_BOXES = ["ftyp", "moov", "mdat", "wide", "free"];

/** The position of a file's audio and video data. `start` is `Content.start`. */
interface MediaData {
  readonly offset: number;
  readonly length: number;
  readonly start: number;
  readonly isDamaged: boolean;
}

function mediaDataOf(path: string): MediaData {
  const matroska = readMatroska(path);
  using file = Deno.openSync(path);
  const { start, end, isDamaged } = matroska
    ? { ...clusterRange(matroska), isDamaged: matroska.truncated || matroska.damaged.length > 0 }
    : mp4Data(file) ?? { ...wholeFile(file), isDamaged: false };
  const first = readAt(file, start, Math.max(0, Math.min(START_BYTES, end - start)));
  return { offset: start, length: end - start, start: crc32(first, matroska ? codecChecksum(matroska) : 0), isDamaged };
}

function mp4Data(file: Deno.FsFile): { start: number; end: number; isDamaged: boolean } | null {
  if (!FIRST_MP4_BOXES.includes(boxesIn(file, wholeFile(file)).next().value?.type ?? "")) return null;
  const boxes = [...boxesIn(file, wholeFile(file))];
  const data = boxes.filter(({ type }) => type === "mdat");
  const [first, last] = [data[0], data.at(-1)];
  return first && last
    ? { start: first.start, end: last.end, isDamaged: !boxes.some(({ type }) => type === "moov") }
    : null;
}

/** Computes `Content.start` with a few small reads. Returns null if the file cannot be read. */
export function contentStart(path: string): number | null {
  return orNull(() => mediaDataOf(path).start);
}

/** Reads the whole file, unless the writer has already computed the `checksum`. */
export async function contentOf(path: string, signal: AbortSignal, checksum?: number): Promise<Content> {
  const { offset, length, start } = mediaDataOf(path);
  return { start, length, checksum: checksum ?? await checksumOf(path, offset, length, signal) };
}

/** Reads the whole file, unless it starts differently or still has its `stamp`. */
export async function hasContent(path: string, wanted: Content, signal: AbortSignal, stamp?: string): Promise<boolean> {
  try {
    const { offset, start, isDamaged } = mediaDataOf(path);
    if (isDamaged || start !== wanted.start) return false;
    if (wanted.length > BUFFER_BYTES && stamp === stampOf(path)) return true;
    return await checksumOf(path, offset, wanted.length, signal) === wanted.checksum;
  } catch {
    signal.throwIfAborted();
    return false;
  }
}

/** A value that changes with every write. Programs can reset the modification time, but not the change time. */
export function stampOf(path: string): string {
  const { size, mtime, ctime } = Deno.statSync(path);
  return `${size} ${mtime?.getTime()} ${changeTime(path) ?? ctime?.getTime()}`;
}

async function checksumOf(path: string, offset: number, length: number, signal: AbortSignal): Promise<number> {
  using file = await Deno.open(path);
  const buffer = new Uint8Array(Math.min(BUFFER_BYTES, length));
  let checksum = 0;
  for (let done = 0; done < length; done += buffer.length) {
    await nextTurn();
    signal.throwIfAborted();
    checksum = crc32(buffer.subarray(0, fillFrom(file, offset + done, buffer.subarray(0, length - done))), checksum);
  }
  return checksum;
}
