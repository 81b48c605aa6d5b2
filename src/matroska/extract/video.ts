/** IVF, and the elementary streams of MPEG-1, MPEG-2 and MPEG-4 Part 2. */

import { NANOSECONDS } from "../header.ts";
import { masterOf, numberOf } from "../tree.ts";
import { littleEndian } from "./fields.ts";
import type { Pack, Stream } from "./stream.ts";

const TEMPORAL_DELIMITER = Uint8Array.of(0x12, 0);
const OBU_SEQUENCE_HEADER = 1;
const OBU_TEMPORAL_DELIMITER = 2;
/** What comes before the configuration OBUs in an AV1 track's CodecPrivate. */
const AV1_RECORD_BYTES = 4;
const MPEG_SEQUENCE_HEADER = 0xb3;

/** Frames per second, as a fraction. If the track has no frame rate, the time base is milliseconds. */
export function frameRateOf({ frameDuration }: Stream): readonly [number, number] {
  if (frameDuration === null) return [1000, 1];
  const candidates = [1, 2, 1001].map((seconds) =>
    [Math.round(seconds * NANOSECONDS / frameDuration), seconds] as const
  );
  // Muxers round the duration, some of them to microseconds.
  return candidates.find(([frames, seconds]) => Math.abs(seconds * NANOSECONDS / frames - frameDuration) < 1000) ??
    [1_000_000, Math.max(1, Math.round(frameDuration / 1000))];
}

export function packIvf(fourcc: "VP80" | "VP90" | "AV01"): Pack {
  return (stream, sink) => {
    const video = masterOf(stream.entry, "Video");
    const [width, height] = [numberOf(video, "PixelWidth") ?? 0, numberOf(video, "PixelHeight") ?? 0];
    const [rate, scale] = frameRateOf(stream);
    let frames = 0;
    const header = (): Uint8Array =>
      littleEndian("DKIF", [2, 0], [2, 32], fourcc, [2, width], [2, height], [4, rate], [4, scale], [8, frames]);
    sink.append(header());
    return {
      add: ({ data, time }) => {
        const configuration = frames++ === 0 ? stream.codecPrivate.subarray(AV1_RECORD_BYTES) : null;
        const parts = fourcc === "AV01" ? temporalUnit(data, configuration) : [data];
        const size = parts.reduce((sum, part) => sum + part.length, 0);
        sink.append(littleEndian([4, size], [8, Math.max(0, Math.round(time / NANOSECONDS * rate / scale))]));
        for (const part of parts) sink.append(part);
      },
      end: header,
    };
  };
}

/** Matroska leaves out the delimiters, and may hold the sequence header in CodecPrivate only. */
function temporalUnit(data: Uint8Array, configuration: Uint8Array | null): Uint8Array[] {
  const typeOf = (obus: Uint8Array): number => (obus[0] ?? 0) >> 3 & 0xf;
  if (typeOf(data) === OBU_TEMPORAL_DELIMITER) return [data];
  return [TEMPORAL_DELIMITER, ...configuration && typeOf(data) !== OBU_SEQUENCE_HEADER ? [configuration] : [], data];
}

/** Key frames get the headers from CodecPrivate, until the stream turns out to contain its own headers. */
function packWithHeaders(startsHeaders: (code: number) => boolean): Pack {
  return ({ codecPrivate }, sink) => {
    let hasOwn = false;
    return {
      add: ({ data, block }) => {
        hasOwn ||= data[0] === 0 && data[1] === 0 && data[2] === 1 && startsHeaders(data[3] ?? 0xff);
        if (!hasOwn && (block.keyFrame || sink.offset === 0)) sink.append(codecPrivate);
        sink.append(data);
      },
    };
  };
}

export const packMpegVideo: Pack = packWithHeaders((code) => code === MPEG_SEQUENCE_HEADER);

/** The codes of a video object, its layer, and a visual object sequence. */
export const packMpeg4: Pack = packWithHeaders((code) => code < 0x30 || code === 0xb0);
