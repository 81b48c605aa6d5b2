/** Undoes a track's ContentEncodings. */

import { inflateSync } from "node:zlib";
import { concat, Damage } from "./ebml.ts";
import { bytesOf, type Master, masterOf, mastersOf, numberOf } from "./tree.ts";

export type Decoder = (stored: Uint8Array) => Uint8Array;

const SCOPES = { frames: 1, codecPrivate: 2 } as const;
const COMPRESSION = 0;
const ZLIB = 0;
const HEADER_STRIPPING = 3;
const MAX_INFLATED_BYTES = 64 << 20;

/** Null for encryption and for obsolete compression methods (bzlib, LZO). */
export function contentDecoder(entry: Master, scope: keyof typeof SCOPES): Decoder | null {
  const order = (encoding: Master): number => numberOf(encoding, "ContentEncodingOrder") ?? 0;
  const steps = mastersOf(masterOf(entry, "ContentEncodings"), "ContentEncoding")
    .filter((encoding) => (numberOf(encoding, "ContentEncodingScope") ?? 0) & SCOPES[scope])
    .sort((a, b) => order(b) - order(a))
    .map(stepFor);
  if (!steps.every((step) => step !== null)) return null;
  return (stored) => steps.reduce((bytes, step) => step(bytes), stored);
}

function stepFor(encoding: Master): Decoder | null {
  if (numberOf(encoding, "ContentEncodingType") !== COMPRESSION) return null;
  const compression = masterOf(encoding, "ContentCompression");
  const algorithm = numberOf(compression, "ContentCompAlgo");
  if (algorithm === ZLIB) return inflate;
  const stripped = bytesOf(compression, "ContentCompSettings") ?? new Uint8Array(0);
  return algorithm === HEADER_STRIPPING ? (stored) => concat([stripped, stored]) : null;
}

function inflate(stored: Uint8Array): Uint8Array {
  try {
    return inflateSync(stored, { maxOutputLength: MAX_INFLATED_BYTES });
  } catch (cause) {
    throw new Damage("a compressed frame cannot be decompressed", { cause });
  }
}
