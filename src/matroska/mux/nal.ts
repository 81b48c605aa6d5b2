/** The NAL units of H.264 and HEVC, and their bits. */

import { Damage, readUnsigned } from "../ebml.ts";

export interface ParameterSets {
  /** Of the length that stands before each unit in a frame. */
  readonly lengthWidth: number;
  readonly units: readonly Uint8Array[];
}

const HEVC_SETS = [32, 33, 34];

/** Reads an avcC or hvcC record; null if it is none. */
export function parameterSets(record: Uint8Array, codec: "h264" | "hevc"): ParameterSets | null {
  const isAvc = codec === "h264";
  let at = isAvc ? 5 : 23;
  if (record[0] !== 1 || record.length <= at) return null;
  const number = (width: number): number => readUnsigned(record, at, at += width);
  const take = (count: number): Uint8Array[] =>
    Array.from({ length: count }, () => {
      const length = number(2);
      return record.subarray(at, at += length);
    });
  const units = isAvc ? [...take(number(1) & 0x1f), ...take(number(1))] : Array.from({ length: record[22]! }, () => {
    const [type, array] = [number(1) & 0x3f, take(number(2))];
    return HEVC_SETS.includes(type) ? array : [];
  }).flat();
  return at <= record.length ? { lengthWidth: (record[isAvc ? 4 : 21]! & 3) + 1, units } : null;
}

export function* unitsOf(frame: Uint8Array, lengthWidth: number): Generator<Uint8Array> {
  for (let at = 0; at + lengthWidth < frame.length;) {
    const length = readUnsigned(frame, at, at += lengthWidth);
    yield frame.subarray(at, at += length);
  }
}

/** Reads a unit from its first byte, passing over the bytes that prevent start codes. */
export class Bits {
  #at = 0;
  #bit = 0;

  constructor(readonly unit: Uint8Array) {}

  read(count: number): number {
    let value = 0;
    for (; count > 0; count--) {
      const { unit } = this;
      if (this.#bit === 0 && unit[this.#at] === 3 && unit[this.#at - 1] === 0 && unit[this.#at - 2] === 0) this.#at++;
      if (this.#at >= unit.length) throw new Damage("a picture's header is cut off");
      value = value * 2 + (unit[this.#at]! >> 7 - this.#bit & 1);
      this.#bit = this.#bit + 1 & 7;
      if (this.#bit === 0) this.#at++;
    }
    return value;
  }

  /** Exponential Golomb. */
  unsigned(): number {
    let zeros = 0;
    while (this.read(1) === 0) zeros++;
    return 2 ** zeros - 1 + this.read(zeros);
  }

  signed(): number {
    const code = this.unsigned();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }

  skipCodes(count: number): void {
    for (; count > 0; count--) this.unsigned();
  }
}
