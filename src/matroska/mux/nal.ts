/** The NAL units of H.264 and HEVC, and their bits. */

import { type DecoderRecord, hasDecoderRecord, isParameterSet, readDecoderRecord } from "../decoder-record.ts";
import { Damage, readUnsigned } from "../ebml.ts";

/** The record without HEVC's other units, such as encoder information. Null if the record is missing or damaged. */
export function parameterSets(record: Uint8Array, codec: "h264" | "hevc"): DecoderRecord | null {
  if (!hasDecoderRecord(record, codec)) return null;
  try {
    const { lengthWidth, units } = readDecoderRecord(record, codec);
    return { lengthWidth, units: codec === "hevc" ? units.filter(isParameterSet) : units };
  } catch (error) {
    if (error instanceof Damage) return null;
    throw error;
  }
}

export function* unitsOf(frame: Uint8Array, lengthWidth: number): Generator<Uint8Array> {
  for (let at = 0; at + lengthWidth < frame.length;) {
    const length = readUnsigned(frame, at, at += lengthWidth);
    yield frame.subarray(at, at += length);
  }
}

/** Reads the bits of a NAL unit from its first byte, skipping emulation prevention bytes. */
export class Bits {
  #at = 0;
  #bit = 0;

  constructor(readonly unit: Uint8Array) {}

  read(count: number): number {
    let value = 0;
    for (; count > 0; count--) {
      const { unit } = this;
      if (this.#bit === 0 && unit[this.#at] === 3 && unit[this.#at - 1] === 0 && unit[this.#at - 2] === 0) this.#at++;
      if (this.#at >= unit.length) throw new Damage("a picture's header is truncated");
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
