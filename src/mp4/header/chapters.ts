/** Chapters, from QuickTime's text track or Nero's list. */
import type { Buffer } from "node:buffer";
import type { Box } from "../boxes.ts";
import { type BoxReader, expect, find, only, textIn, unsigned } from "./box-reader.ts";
import type { Track } from "./track.ts";

/** In seconds. */
export interface Chapter {
  readonly start: number;
  readonly end: number;
  readonly title: string;
}

const MAX_CHAPTERS = 1000;
const NERO_TICKS = 1e7;

export async function readNeroChapters(reader: BoxReader, chpl: Box, duration: number): Promise<Chapter[]> {
  const body = await reader.body(chpl);
  const starts: Omit<Chapter, "end">[] = [];
  let at = body[0] ? 8 : 4;
  for (let left = body.readUInt8(at++); left > 0; left--) {
    const end = at + 9 + body.readUInt8(at + 8);
    expect(end <= body.length, "a chapter's title does not fit");
    starts.push({ start: unsigned(body, at, 8) / NERO_TICKS, title: textIn(body, at + 9, end) });
    at = end;
  }
  return starts.map((chapter, index) => {
    const end = starts[index + 1]?.start ?? duration;
    expect(chapter.start < end, "the chapters are not in order");
    return { ...chapter, end };
  });
}

export async function readChapterTrack(reader: BoxReader, track: Track, movieScale: number): Promise<Chapter[]> {
  const [edit, second] = track.edits;
  expect(!second && !edit?.start && track.codec.codec_name === "mov_text", "the chapter track is unusual");
  const boxes = await reader.children(track.sampleTable);
  const lengths = rowsOf(await reader.body(only(boxes, "stts")), 2).flatMap(([count = 0, length = 0]) => {
    expect(count <= MAX_CHAPTERS && length > 0, "a chapter has no length");
    return new Array<number>(count).fill(length);
  });
  const offsets = await sampleOffsets(reader, boxes);
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const played = edit ? Math.round(edit.duration * track.scale / movieScale) : total;
  expect(
    offsets.length === lengths.length && total === track.duration && played >= total,
    "the chapters do not add up",
  );
  const chapters: Chapter[] = [];
  let start = 0;
  for (const [index, offset] of offsets.entries()) {
    const title = textIn(await reader.bytes(offset + 2, (await reader.bytes(offset, 2)).readUInt16BE()));
    chapters.push({ start: start / track.scale, end: (start += lengths[index]!) / track.scale, title });
  }
  return chapters;
}

/** The rows of a table of 32-bit numbers, which has its length before it. */
function rowsOf(body: Buffer, columns: number): number[][] {
  const length = body.readUInt32BE(4);
  expect(length <= MAX_CHAPTERS, "there are too many chapters");
  return Array.from(
    { length },
    (_, row) => Array.from({ length: columns }, (_, column) => body.readUInt32BE(8 + 4 * (row * columns + column))),
  );
}

/** Samples lie one after the other in chunks. `stsc` says how many each chunk has, and `stsz` how large they are. */
async function sampleOffsets(reader: BoxReader, boxes: readonly Box[]): Promise<number[]> {
  const wide = find(boxes, "co64");
  const chunks = rowsOf(await reader.body(wide ?? only(boxes, "stco")), wide ? 2 : 1);
  const [runs, sizes] = [rowsOf(await reader.body(only(boxes, "stsc")), 3), await reader.body(only(boxes, "stsz"))];
  const offsets: number[] = [];
  for (const [index, words] of chunks.entries()) {
    let offset = words.reduce((high, low) => high * 2 ** 32 + low);
    for (let left = runs.findLast(([first = 0]) => first <= index + 1)?.[1] ?? 0; left > 0; left--) {
      expect(offsets.push(offset) <= MAX_CHAPTERS, "there are too many chapters");
      offset += sizes.readUInt32BE(4) || sizes.readUInt32BE(8 + 4 * offsets.length);
    }
  }
  return offsets;
}
