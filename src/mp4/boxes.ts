/** The boxes that an MP4 or MOV file is made of (ISO/IEC 14496-12). */
import { Buffer } from "node:buffer";
import { readAt } from "../platform/files/bytes.ts";

/** `start` is the offset after the box's size and type. */
export interface Box {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

export function wholeFile(file: Deno.FsFile): Box {
  return { type: "", start: 0, end: file.statSync().size };
}

/** Stops at the first invalid size. */
export function* boxesIn(file: Deno.FsFile, parent: Box): Generator<Box, undefined> {
  for (let at = parent.start; at + 8 <= parent.end;) {
    const box = parseBox(readPadded(file, at, 16), at, parent.end);
    if (!box) return;
    yield box;
    at = box.end;
  }
}

/** `head` holds the bytes from `offset` on. Null if the box does not fit before `end`. */
export function parseBox(head: Uint8Array, offset: number, end: number): Box | null {
  const word = (at: number): number =>
    (head[at]! << 24 | head[at + 1]! << 16 | head[at + 2]! << 8 | head[at + 3]!) >>> 0;
  // A size of 1 says that the real one follows, and one of 0 means "to the end".
  const [headLength, size] = word(0) === 1 ? [16, word(8) * 2 ** 32 + word(12)] : [8, word(0) || end - offset];
  if (size < headLength || offset + size > end) return null;
  const type = String.fromCharCode(head[4]!, head[5]!, head[6]!, head[7]!);
  return { type, start: offset + headLength, end: offset + size };
}

/** Bytes past the end of the file read as zeros. */
export function readPadded(file: Deno.FsFile, offset: number, length: number): Buffer {
  return Buffer.concat([readAt(file, offset, length)], length);
}
