/** H.264 and H.265 with start codes in place of lengths. CodecPrivate is the record of ISO/IEC 14496-15. */

import { Damage, readUnsigned } from "../ebml.ts";
import type { Pack, Sink } from "./stream.ts";

const LONG_START = Uint8Array.of(0, 0, 0, 1);
const SHORT_START = LONG_START.subarray(1);
const HEVC_PARAMETER_SETS = [32, 33, 34];
const HEVC_DELIMITER = 35;

/** Gives up to `count` units, each behind a length of `width` bytes, and where they end. */
function unitsIn(bytes: Uint8Array, at: number, width: number, count = Infinity): { units: Uint8Array[]; end: number } {
  const units: Uint8Array[] = [];
  for (; count > 0 && at + width <= bytes.length; count--) {
    const start = at + width;
    at = start + readUnsigned(bytes, at, start);
    if (at > bytes.length) throw new Damage("a NAL unit is longer than what holds it");
    if (at > start) units.push(bytes.subarray(start, at));
  }
  return { units, end: at };
}

function write(sink: Sink, unit: Uint8Array, start: Uint8Array = LONG_START): void {
  sink.append(start);
  sink.append(unit);
}

export function hasDecoderRecord(codecPrivate: Uint8Array, codec: "h264" | "hevc"): boolean {
  const startsWithCode = codecPrivate[0] === 0 && codecPrivate[1] === 0;
  return codecPrivate.length >= (codec === "h264" ? 7 : 23) && !startsWithCode;
}

export const packAvc: Pack = ({ codecPrivate: record }, sink) => {
  const width = (record[4]! & 3) + 1;
  const sequence = unitsIn(record, 6, 2, record[5]! & 0x1f);
  const picture = unitsIn(record, sequence.end + 1, 2, record[sequence.end] ?? 0);
  for (const unit of [...sequence.units, ...picture.units]) write(sink, unit);
  return { add: ({ data }) => unitsIn(data, 0, width).units.forEach((unit) => write(sink, unit)) };
};

const hevcType = (unit: Uint8Array): number => unit[0]! >> 1 & 0x3f;
const isParameterSet = (unit: Uint8Array): boolean => HEVC_PARAMETER_SETS.includes(hevcType(unit));

/** A key frame that lacks the parameter sets gets them, so that the file can be cut there. */
export const packHevc: Pack = ({ codecPrivate: record }, sink) => {
  const width = (record[21]! & 3) + 1;
  let missing: Uint8Array[] = [];
  for (let [arrays, at] = [record[22]!, 23]; arrays > 0 && at + 3 <= record.length; arrays--) {
    const { units, end } = unitsIn(record, at + 3, 2, readUnsigned(record, at + 1, at + 3));
    missing.push(...units);
    at = end;
  }
  return {
    add: ({ data, block }) => {
      const { units } = unitsIn(data, 0, width);
      const own = new Set(units.filter(isParameterSet).map(hevcType));
      const isWhole = own.size === HEVC_PARAMETER_SETS.length;
      if (!isWhole && (block.keyFrame || sink.offset === 0)) {
        units.splice(units[0] && hevcType(units[0]) === HEVC_DELIMITER ? 1 : 0, 0, ...missing);
        missing = missing.filter(isParameterSet);
      }
      // The stream has brought its own, which the record's must not override later.
      if (own.size > 0) missing = [];
      for (const unit of units) write(sink, unit, sink.offset === 0 || isParameterSet(unit) ? LONG_START : SHORT_START);
    },
  };
};
