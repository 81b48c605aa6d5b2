import { Buffer } from "node:buffer";
import type { FileBlocks } from "../../platform/files/blocks.ts";
import { type Box, parseBox } from "../boxes.ts";

/** The file has something that only ffprobe reads correctly, or it is damaged. */
export class NotUnderstood extends Error {}

const MAX_BODY_BYTES = 1 << 20;
/** Enough for a long film in fragments of one second. */
const MAX_BOXES = 200_000;

export function expect(condition: unknown, what: string): asserts condition {
  if (!condition) throw new NotUnderstood(what);
}

/** Reads only the boxes that it is asked for. A film's sample tables take megabytes, and are skipped. */
export class BoxReader {
  #boxesLeft = MAX_BOXES;

  constructor(private readonly blocks: FileBlocks) {}

  /** Exactly `length` bytes. */
  async bytes(offset: number, length: number): Promise<Buffer> {
    expect(length >= 0 && length <= MAX_BODY_BYTES && offset + length <= this.blocks.size, "a size is out of range");
    const { buffer, byteOffset } = this.blocks.readIfQuick(offset, length) ?? await this.blocks.read(offset, length);
    return Buffer.from(buffer, byteOffset, length);
  }

  body({ start, end }: Box, limit = Infinity): Promise<Buffer> {
    return this.bytes(start, Math.min(end - start, limit));
  }

  /** The boxes in `parent`, after `skip` bytes of its own fields. The list ends early with a box of the type `last`. */
  async children(parent: Box, skip = 0, last = ""): Promise<Box[]> {
    const boxes: Box[] = [];
    for (let at = parent.start + skip; at + 8 <= parent.end && boxes.at(-1)?.type !== last;) {
      const length = Math.min(16, parent.end - at);
      const box = parseBox(this.blocks.readIfQuick(at, length) ?? await this.blocks.read(at, length), at, parent.end);
      expect(box && --this.#boxesLeft > 0, "a box does not fit");
      boxes.push(box);
      at = box.end;
    }
    return boxes;
  }
}

export function find(boxes: readonly Box[], type: string): Box | undefined {
  return boxes.find((box) => box.type === type);
}

export function only(boxes: readonly Box[], type: string): Box {
  const [box, second] = boxes.filter((each) => each.type === type);
  expect(box && !second, `there is not exactly one ${type}`);
  return box;
}

/** The text up to the first zero byte. */
export function textIn(bytes: Buffer, start = 0, end = bytes.length): string {
  const zero = bytes.indexOf(0, start);
  const text = bytes.toString("utf8", start, zero < 0 ? end : Math.min(zero, end));
  expect(!text.includes("\ufffd"), "a text is not UTF-8");
  return text;
}

const SECONDS_FROM_1904_TO_1970 = 2_082_844_800;

/** The fields that `mvhd` and `mdhd` share. Version 1 has 64-bit times. `rest` is what follows them. */
export function timesIn(body: Buffer): { tags: Record<string, string>; scale: number; duration: number; rest: Buffer } {
  const width = body[0] === 1 ? 8 : 4;
  const [created, scale] = [unsigned(body, 4, width), body.readUInt32BE(4 + 2 * width)];
  const duration = unsigned(body, 8 + 2 * width, width);
  expect(
    scale > 0 && scale < 2 ** 31 && created < 2 ** 33 && duration < 2 ** (8 * width) - 1,
    "a time is out of range",
  );
  // Some muxers count from 1970.
  const seconds = created >= SECONDS_FROM_1904_TO_1970 ? created - SECONDS_FROM_1904_TO_1970 : created;
  const time = created > 0 && new Date(seconds * 1000).toISOString().replace("Z", "000Z");
  return { tags: time ? { creation_time: time } : {}, scale, duration, rest: body.subarray(8 + 3 * width) };
}

export function unsigned(bytes: Buffer, at: number, width: number): number {
  return width === 8 ? Number(bytes.readBigUInt64BE(at)) : bytes.readUIntBE(at, width);
}

/** QuickTime's own language codes, as far as ffmpeg gives standard names for them. */
const MAC_LANGUAGES = ["eng", "fra", "ger", "ita", "dut", null, "spa", "dan", "por", "nor", "heb", "jpn"];
const UNSPECIFIED = 0x7fff;

export function isMacLanguage(code: number): boolean {
  return code < 0x400 || code === UNSPECIFIED;
}

/** The reverse of `packLanguage`. */
export function unpackLanguage(code: number): string {
  if (!isMacLanguage(code)) return String.fromCharCode(...[10, 5, 0].map((shift) => (code >> shift & 31) + 0x60));
  const language = code === UNSPECIFIED ? "und" : MAC_LANGUAGES[code];
  expect(language, "a QuickTime language is not known");
  return language;
}
