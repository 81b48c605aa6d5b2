/** Unwraps AAC from LATM, in which DVB sends it (ISO/IEC 14496-3, 1.7). Only one layer with one frame a packet is read. */

export interface LatmFrame {
  /** The AudioSpecificConfig, in the packets that repeat it. */
  readonly config: Uint8Array | null;
  readonly payload: Uint8Array;
}

const SYNC = 0x2b7;
const [AAC_MAIN, AAC_LTP, SBR, PARAMETRIC_STEREO] = [1, 4, 5, 29];

class Unsupported extends Error {}

class Bits {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  read(count: number): number {
    if (this.at + count > this.bytes.length * 8) throw new Unsupported();
    let value = 0;
    for (; count > 0; count--, this.at++) value = value * 2 + (this.bytes[this.at >> 3]! >> 7 - (this.at & 7) & 1);
    return value;
  }

  expect(count: number, value: number): void {
    if (this.read(count) !== value) throw new Unsupported();
  }

  /** A number of one to four bytes. */
  value(): number {
    return this.read(8 * (this.read(2) + 1));
  }

  /** Shifts bits into whole bytes, padded with zeros. */
  slice(from: number, count: number): Uint8Array {
    if (from + count > this.bytes.length * 8) throw new Unsupported();
    const [first, shift, bytes] = [from >> 3, from & 7, new Uint8Array(Math.ceil(count / 8))];
    for (let at = 0; at < bytes.length; at++) {
      bytes[at] = this.bytes[first + at]! << shift | (this.bytes[first + at + 1] ?? 0) >> 8 - shift;
    }
    if (count % 8 > 0) bytes[bytes.length - 1]! &= 0xff00 >> count % 8;
    return bytes;
  }
}

/** Null for a packet that is damaged, or that uses more of LATM than broadcasts do. */
export function readLatm(packet: Uint8Array): LatmFrame | null {
  const bits = new Bits(packet);
  try {
    bits.expect(11, SYNC);
    bits.expect(13, packet.length - 3);
    const config = bits.read(1) === 0 ? readMuxConfig(bits) : null;
    let length = 0;
    for (let part = 255; part === 255; length += part) part = bits.read(8);
    return { config, payload: bits.slice(bits.at, length * 8) };
  } catch (error) {
    if (error instanceof Unsupported) return null;
    throw error;
  }
}

function readMuxConfig(bits: Bits): Uint8Array {
  const hasLengths = bits.read(1) === 1;
  if (hasLengths) bits.expect(1, 0), bits.value();
  // The same framing for all streams, and no further subframes, programs or layers.
  bits.expect(14, 1 << 13);
  const statedLength = hasLengths ? bits.value() : null;
  const start = bits.at;
  if (statedLength === null) skipAudioConfig(bits);
  else bits.at += statedLength;
  const config = bits.slice(start, bits.at - start);
  // Frames of varying length, and the buffer's fullness.
  bits.expect(3, 0);
  bits.read(8);
  const hasOtherData = bits.read(1) === 1;
  if (hasOtherData && hasLengths) bits.value();
  else if (hasOtherData) { while (bits.read(9) >= 256); }
  if (bits.read(1) === 1) bits.read(8);
  return config;
}

function skipAudioConfig(bits: Bits): void {
  const skipRate = (): unknown => bits.read(4) === 15 && bits.read(24);
  let type = bits.read(5);
  skipRate();
  // Layout 0 would be followed by a list of the channels.
  if (bits.read(4) === 0) throw new Unsupported();
  if (type === SBR || type === PARAMETRIC_STEREO) skipRate(), type = bits.read(5);
  if (type < AAC_MAIN || type > AAC_LTP) throw new Unsupported();
  bits.read(1);
  bits.expect(2, 0);
}
