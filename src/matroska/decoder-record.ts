/** The CodecPrivate of H.264 and HEVC: the avcC and hvcC records of ISO/IEC 14496-15. */

import { Damage, readUnsigned } from "./ebml.ts";

export interface DecoderRecord {
  /** The size in bytes of the length prefix before each NAL unit in a frame. */
  readonly lengthWidth: number;
  readonly units: readonly Uint8Array[];
}

export const HEVC_PARAMETER_SETS = [32, 33, 34];

export const hevcType = (unit: Uint8Array): number => unit[0]! >> 1 & 0x3f;
export const isParameterSet = (unit: Uint8Array): boolean => HEVC_PARAMETER_SETS.includes(hevcType(unit));

export function hasDecoderRecord(codecPrivate: Uint8Array, codec: "h264" | "hevc"): boolean {
  const startsWithCode = codecPrivate[0] === 0 && codecPrivate[1] === 0;
  return codecPrivate.length >= (codec === "h264" ? 7 : 23) && !startsWithCode;
}

export function readDecoderRecord(record: Uint8Array, codec: "h264" | "hevc"): DecoderRecord {
  if (codec === "h264") {
    const sequence = unitsIn(record, 6, 2, record[5]! & 0x1f);
    const picture = unitsIn(record, sequence.end + 1, 2, record[sequence.end] ?? 0);
    return { lengthWidth: (record[4]! & 3) + 1, units: [...sequence.units, ...picture.units] };
  }
  const units: Uint8Array[] = [];
  for (let [arrays, at] = [record[22]!, 23]; arrays > 0 && at + 3 <= record.length; arrays--) {
    const array = unitsIn(record, at + 3, 2, readUnsigned(record, at + 1, at + 3));
    units.push(...array.units);
    at = array.end;
  }
  return { lengthWidth: (record[21]! & 3) + 1, units };
}

/** Returns up to `count` NAL units, each with a length prefix of `width` bytes, and the offset where they end. */
export function unitsIn(
  bytes: Uint8Array,
  at: number,
  width: number,
  count = Infinity,
): { units: Uint8Array[]; end: number } {
  const units: Uint8Array[] = [];
  for (; count > 0 && at + width <= bytes.length; count--) {
    const start = at + width;
    at = start + readUnsigned(bytes, at, start);
    if (at > bytes.length) throw new Damage("a NAL unit is longer than its frame or record");
    if (at > start) units.push(bytes.subarray(start, at));
  }
  return { units, end: at };
}
