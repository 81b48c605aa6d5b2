/** PGS as a SUP file, and VobSub as a program stream with its index. */

import { formatTime } from "../../formats/subtitles/time.ts";
import { Damage, readUnsigned } from "../ebml.ts";
import { statedLanguage } from "../labels.ts";
import { decodeText } from "../tree.ts";
import { bigEndian } from "./fields.ts";
import type { Pack, Packer, Sink, Stream } from "./stream.ts";

const SEGMENT_HEAD_BYTES = 3;
const SECTOR_BYTES = 2048;
/** A pack header, and a packet's header with the substream's number but no time. */
const SECTOR_HEAD_BYTES = 14 + 10;
const PADDING_HEAD_BYTES = 6;
const FIRST_SUBSTREAM = 0x20;
const INDEX_SIGNATURE = "# VobSub index file, v7 (do not modify this line!)";

/** MPEG's clock runs at 90 kHz. */
function ticksOf(time: number): number {
  return Math.max(0, Math.floor(time / 100_000 * 9 + 1e-6));
}

export const packSup: Pack = (_, sink) => ({
  add: ({ data, time }) => {
    const head = bigEndian("PG", [4, ticksOf(time)], [4, 0]);
    for (let at = 0; at + SEGMENT_HEAD_BYTES <= data.length;) {
      const end = at + SEGMENT_HEAD_BYTES + readUnsigned(data, at + 1, at + SEGMENT_HEAD_BYTES);
      if (end > data.length) throw new Damage("a PGS segment is longer than its frame");
      sink.append(head);
      sink.append(data.subarray(at, at = end));
    }
  },
});

/** Several tracks can share the two files. `index` returns the text of the .idx file, after all frames are added. */
export function packVobSub(streams: readonly Stream[], sink: Sink): Packer & { readonly index: () => string } {
  const lines = streams.map((): string[] => []);
  return {
    add: ({ stream, data, time }) => {
      const position = streams.indexOf(stream);
      const clock = formatTime(Math.max(0, Math.floor(time / 1e6))).replace(".", ":");
      lines[position]!.push(`timestamp: ${clock}, filepos: ${sink.offset.toString(16).padStart(9, "0")}\n`);
      for (let at = 0; at < data.length;) {
        at += writeSector(sink, data.subarray(at), ticksOf(time), at === 0, FIRST_SUBSTREAM + position);
      }
    },
    index: () => {
      const settings = decodeText(streams[0]!.codecPrivate).replace(/\r\n?/g, "\n").replace(/^# VobSub index.*\n/, "");
      const head = [INDEX_SIGNATURE, settings.trim(), /^langidx:/m.test(settings) ? "" : "langidx: 0"].filter(Boolean);
      const lists = streams.map((stream, at) => `\nid: ${twoLetters(stream)}, index: ${at}\n${lines[at]!.join("")}`);
      return `${head.join("\n")}\n${lists.join("")}`;
    },
  };
}

function twoLetters({ entry }: Stream): string {
  return /^[a-z]{2}\b/.exec(statedLanguage(entry) ?? "")?.[0] ?? "--";
}

/** Returns how many bytes of `data` were written. */
function writeSector(sink: Sink, data: Uint8Array, ticks: number, isFirst: boolean, substream: number): number {
  const [high, middle, low] = [Math.floor(ticks / 2 ** 30) % 8, Math.floor(ticks / 2 ** 15) % 2 ** 15, ticks % 2 ** 15];
  const time = isFirst ? bigEndian([1, 0x21 | high << 1], [2, middle << 1 | 1], [2, low << 1 | 1]) : new Uint8Array(0);
  const room = SECTOR_BYTES - SECTOR_HEAD_BYTES - time.length;
  const payload = data.subarray(0, room);
  const spare = room - payload.length;
  // A gap that is too small for a padding packet is filled with stuffing bytes in the header.
  const stuffing = new Uint8Array(spare < PADDING_HEAD_BYTES ? spare : 0).fill(0xff);
  const optional = time.length + stuffing.length;
  const reference = (0x44 | high << 3) * 2 ** 40 + (middle * 2 + 1) * 2 ** 26 + (low * 2 + 1) * 2 ** 10 + 1;
  sink.append(bigEndian([4, 0x1ba], [6, reference], [4, 0x0189c3f8], [4, 0x1bd], [2, 4 + optional + payload.length]));
  sink.append(bigEndian([1, 0x81], [1, isFirst ? 0x80 : 0], [1, optional], time, stuffing, [1, substream], payload));
  const padding = spare - PADDING_HEAD_BYTES;
  if (padding >= 0) sink.append(bigEndian([4, 0x1be], [2, padding], new Uint8Array(padding).fill(0xff)));
  return payload.length;
}
