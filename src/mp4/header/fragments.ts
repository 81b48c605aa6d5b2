/** The length of a fragmented file, which its header does not state. */
import type { Box } from "../boxes.ts";
import { type BoxReader, expect, find, only, unsigned } from "./box-reader.ts";
import type { Track } from "./track.ts";

/** In a track's ticks. A video with B-frames shows its first frame `delay` after it is decoded. */
interface Span {
  readonly start: number;
  readonly end: number;
  readonly delay: number;
}

/** In seconds. Only the first and the last fragment of each track are read. */
export async function fragmentedDuration(
  reader: BoxReader,
  mvex: Box,
  fragments: readonly Box[],
  tracks: readonly Track[],
): Promise<number> {
  const usualLengths = new Map<number, number>();
  for (const trex of (await reader.children(mvex)).filter(({ type }) => type === "trex")) {
    const body = await reader.body(trex);
    usualLengths.set(body.readUInt32BE(4), body.readUInt32BE(12));
  }
  const nearest = async (inOrder: readonly Box[]): Promise<Map<number, Span>> => {
    const spans = new Map<number, Span>();
    for (const moof of inOrder) {
      for (const traf of (await reader.children(moof)).filter(({ type }) => type === "traf")) {
        const [id, span] = await readSpan(reader, traf, usualLengths);
        if (!spans.has(id)) spans.set(id, span);
      }
      if (spans.size >= tracks.length) break;
    }
    return spans;
  };
  const [firsts, lasts] = [await nearest(fragments), await nearest(fragments.toReversed())];
  const times = tracks.map(({ id, scale, duration, edits, codec }) => {
    const [first, last] = [firsts.get(id), lasts.get(id)];
    const isPlain = duration === 0 && edits.length === 0 &&
      (codec.codec_type === "video" || codec.codec_type === "audio");
    expect(first?.start === 0 && first.delay >= 0 && last && isPlain, "a fragmented track is unusual");
    const start = Math.round(first.delay / scale * 1e6);
    return { start, end: start + Math.round(last.end / scale * 1e6) };
  });
  return (Math.max(...times.map(({ end }) => end)) - Math.min(...times.map(({ start }) => start))) / 1e6;
}

/** The flags of `tfhd` and `trun` say which of their fields are there (ISO/IEC 14496-12, 8.8.7 and 8.8.8). */
async function readSpan(reader: BoxReader, traf: Box, usualLengths: Map<number, number>): Promise<[number, Span]> {
  const boxes = await reader.children(traf);
  expect(!find(boxes, "senc"), "a fragment is encrypted");
  const [header, time] = [await reader.body(only(boxes, "tfhd")), await reader.body(only(boxes, "tfdt"))];
  const [id, has] = [header.readUInt32BE(4), header.readUInt32BE(0)];
  const usual = has & 8 ? header.readUInt32BE(8 + (has & 1) * 8 + (has & 2) * 2) : usualLengths.get(id) ?? 0;
  const run = await reader.body(only(boxes, "trun"));
  const [flags, count] = [run.readUInt32BE(0), run.readUInt32BE(4)];
  const first = 8 + (flags & 1) * 4 + (flags & 4);
  const size = 4 * [0x100, 0x200, 0x400, 0x800].filter((field) => flags & field).length;
  const start = unsigned(time, 4, time[0] === 1 ? 8 : 4);
  let length = flags & 0x100 ? 0 : count * usual;
  for (let sample = 0; flags & 0x100 && sample < count; sample++) length += run.readUInt32BE(first + sample * size);
  // Negative offsets, which only version 1 has, make ffmpeg shift the whole track.
  expect(run[0] === 0, "a fragment has signed offsets");
  return [id, { start, end: start + length, delay: flags & 0x800 ? run.readInt32BE(first + size - 4) : 0 }];
}
