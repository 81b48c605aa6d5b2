/** Opus (RFC 7845) and Vorbis in Ogg (RFC 3533). Positions come from the packets, because block times are rounded. */

import { Buffer } from "node:buffer";
import { type Block, framesOf, groupData, XIPH_LACING } from "../block.ts";
import { concat, Damage, readUnsigned } from "../ebml.ts";
import { NANOSECONDS } from "../header.ts";
import { ID } from "../schema.ts";
import { littleEndian } from "./fields.ts";
import type { Pack, Packer, Sink, Stream } from "./stream.ts";

const PAGE_BYTES = 4096;
const SEGMENT_BYTES = 255;
const MAX_SEGMENTS = 255;
const [CONTINUED, FIRST, LAST] = [1, 2, 4];
const CRC_OFFSET = 22;
const NO_POSITION = new Uint8Array(8).fill(0xff);

/** Unlike zlib's, this CRC takes the highest bit first. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

interface Codec {
  readonly headers: readonly Uint8Array[];
  readonly rate: number;
  /** Called for each packet in turn. */
  readonly samplesIn: (packet: Uint8Array) => number;
}

function checksum(bytes: Uint8Array): number {
  let crc = 0;
  for (let at = 0; at < bytes.length; at++) crc = crc << 8 ^ CRC_TABLE[crc >>> 24 ^ bytes[at]!]!;
  return crc >>> 0;
}

interface Pager {
  /** With `startsPage`, the packet shares no page with the one before. */
  readonly add: (packet: Uint8Array, position: number, startsPage: boolean) => void;
  readonly end: (position: number) => void;
}

/** A page is written only when more data follows, because the last page needs the end-of-stream flag. */
function pager(sink: Sink, serial: number): Pager {
  let segments: Uint8Array[] = [];
  let [sequence, bytes, flags] = [0, 0, FIRST];
  let position: number | null = null;
  const flush = (): void => {
    const lengths = Uint8Array.from(segments, ({ length }) => length);
    const stated = position === null ? NO_POSITION : littleEndian([8, position]);
    const head = littleEndian("OggS\0", [1, flags], stated, [4, serial], [4, sequence++], [4, 0], [1, lengths.length]);
    const page = concat([head, lengths, ...segments]);
    page.set(littleEndian([4, checksum(page)]), CRC_OFFSET);
    sink.append(page);
    [segments, bytes, flags, position] = [[], 0, lengths.at(-1) === SEGMENT_BYTES ? CONTINUED : 0, null];
  };
  return {
    add: (packet, reached, startsPage) => {
      if (segments.length > 0 && (startsPage || bytes >= PAGE_BYTES)) flush();
      const copy = new Uint8Array(packet);
      for (let at = 0; at <= copy.length; at += SEGMENT_BYTES) {
        if (segments.length === MAX_SEGMENTS) flush();
        segments.push(copy.subarray(at, at + SEGMENT_BYTES));
      }
      [bytes, position] = [bytes + copy.length, reached];
    },
    end: (reached) => {
      [flags, position] = [flags | LAST, reached];
      flush();
    },
  };
}

function packOgg({ headers, rate, samplesIn }: Codec, { id }: Stream, sink: Sink): Packer {
  const pages = pager(sink, id + 1);
  headers.forEach((header, at) => pages.add(header, 0, at === 1));
  let [packets, position, trimmed] = [0, 0, 0];
  return {
    add: ({ data, block }) => {
      const samples = samplesIn(data);
      position += samples;
      trimmed = Math.min(samples, Math.round(endPadding(block) * rate / NANOSECONDS));
      // A trimmed last packet gets its own page, so that decoders do not trim the start instead.
      pages.add(data, position, packets++ === 0 || trimmed > 0);
    },
    end: () => pages.end(position - trimmed),
  };
}

/** In nanoseconds. A negative DiscardPadding is at the block's start. */
function endPadding(block: Block): number {
  const padding = groupData(block, ID.DiscardPadding);
  return padding && padding[0]! < 0x80 ? readUnsigned(padding, 0, padding.length) : 0;
}

/** Samples per frame at 48 kHz, for each mode number that an Opus packet's first byte can hold (RFC 6716, 3.1). */
const OPUS_FRAMES = [
  ...Array(3).fill([480, 960, 1920, 2880]),
  [480, 960, 480, 960],
  ...Array(4).fill([120, 240, 480, 960]),
]
  .flat() as number[];

export const packOpus: Pack = (stream, sink) => {
  const tags = littleEndian("OpusTags", [4, 3], "ffx", [4, 0]);
  const samplesIn = ([toc, count = 0]: Uint8Array): number =>
    toc === undefined ? 0 : OPUS_FRAMES[toc >> 3]! * [1, 2, 2, count & 0x3f][toc & 3]!;
  return packOgg({ headers: [stream.codecPrivate, tags], rate: 48_000, samplesIn }, stream, sink);
};

export const packVorbis: Pack = (stream, sink) => {
  const headers = framesOf({ data: stream.codecPrivate, flags: XIPH_LACING });
  const [identification, , setup] = headers;
  const modes = setup ? vorbisModes(setup) : [];
  if (!identification || identification.length < 30 || modes.length === 0) {
    throw new Damage("the Vorbis headers cannot be read");
  }
  const sizes = [1 << (identification[28]! & 0xf), 1 << (identification[28]! >> 4)];
  const mask = (1 << 32 - Math.clz32(modes.length - 1)) - 1;
  let previous: number | null = null;
  // Windows overlap by half, so a packet completes a quarter of the one before and a quarter of its own.
  const samplesIn = ([first = 1]: Uint8Array): number => {
    if (first & 1) return 0;
    const size = sizes[modes[first >> 1 & mask] ?? 0]!;
    const samples = previous === null ? 0 : (previous + size) / 4;
    previous = size;
    return samples;
  };
  return packOgg({ headers, rate: Buffer.from(identification).readUInt32LE(12), samplesIn }, stream, sink);
};

/** A block flag, 32 zeros and a mapping number. */
const MODE_BITS = 41;
const MODE_COUNT_BITS = 6;

/** The block flag of each mode. The modes end the setup header, so reading backwards avoids parsing the codebooks. */
function vorbisModes(setup: Uint8Array): number[] {
  const bit = (at: number): number => (setup[at >> 3] ?? 0) >> (at & 7) & 1;
  const bits = (at: number, count: number): number => count === 0 ? 0 : bit(at) + 2 * bits(at + 1, count - 1);
  let framing = setup.length * 8 - 1;
  while (framing > 0 && !bit(framing)) framing--;
  const flags: number[] = [];
  let modes: number[] = [];
  for (let at = framing - MODE_BITS; at >= MODE_COUNT_BITS && flags.length < 64; at -= MODE_BITS) {
    if (bits(at + 1, 32) !== 0 || bits(at + 33, 8) > 63) break;
    if (flags.unshift(bit(at)) === bits(at - MODE_COUNT_BITS, MODE_COUNT_BITS) + 1) modes = [...flags];
  }
  return modes;
}
