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
    const head = readPadded(file, at, 16);
    const stated = head.readUInt32BE(0);
    // A size of 1 says that the real one follows, and one of 0 means "to the end".
    const [headLength, size] = stated === 1 ? [16, Number(head.readBigUInt64BE(8))] : [8, stated || parent.end - at];
    if (size < headLength || at + size > parent.end) return;
    yield { type: head.toString("latin1", 4, 8), start: at + headLength, end: at + size };
    at += size;
  }
}

/** Bytes past the end of the file read as zeros. */
export function readPadded(file: Deno.FsFile, offset: number, length: number): Buffer {
  return Buffer.concat([readAt(file, offset, length)], length);
}
