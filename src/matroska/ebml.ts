/** EBML's low-level encoding: variable-size integers and element headers, here called heads (RFC 8794). */

/** An ID of four bytes and a size of eight. */
export const MAX_HEAD_LENGTH = 12;
export const MAX_SIZE_WIDTH = 8;
/** An ID and a size. */
export const MIN_VOID_LENGTH = 2;

export interface Head {
  readonly id: number;
  /** The bytes taken by the ID and the size. */
  readonly length: number;
  /** The size of the data; null if the writer left it unknown. */
  readonly size: number | null;
}

/** Invalid Matroska data. The message is a clause that says where the damage is. */
export class Damage extends Error {}

/** The width of the variable-size integer that starts with this byte; 9 if there is none. */
export function vintWidth(first: number | undefined): number {
  return Math.clz32(first ?? 0) - 23;
}

export function readVint(bytes: Uint8Array, at: number, width: number): number {
  let value = bytes[at]! & (0xff >> width);
  for (let i = 1; i < width; i++) value = value * 256 + bytes[at + i]!;
  return value;
}

export function readUnsigned(bytes: Uint8Array, at: number, end: number): number {
  let value = 0;
  while (at < end) value = value * 256 + bytes[at++]!;
  return value;
}

/** Null if the bytes from `at` to `end` do not start with a complete element header. */
export function readHead(bytes: Uint8Array, at: number, end: number): Head | null {
  const idLength = vintWidth(bytes[at]);
  const sizeAt = at + idLength;
  const width = vintWidth(bytes[sizeAt]);
  if (idLength > 4 || width > MAX_SIZE_WIDTH || sizeAt + width > end || bytes[at] === 0xff) return null;
  return {
    id: readUnsigned(bytes, at, sizeAt),
    length: idLength + width,
    size: isUnknownSize(bytes, sizeAt, width) ? null : readVint(bytes, sizeAt, width),
  };
}

function isUnknownSize(bytes: Uint8Array, at: number, width: number): boolean {
  if (bytes[at] !== 0xff >> (width - 1)) return false;
  for (let i = 1; i < width; i++) if (bytes[at + i] !== 0xff) return false;
  return true;
}

export function unsignedWidth(value: number): number {
  let width = 1;
  for (let limit = 256; value >= limit; limit *= 256) width++;
  return width;
}

/** The smallest width that can store a size. The value with all bits set is reserved for "unknown". */
export function sizeWidth(size: number): number {
  let width = 1;
  for (let limit = 128; size >= limit - 1; limit *= 128) width++;
  return width;
}

/** Like the other write functions, returns the position after the bytes written. */
export function writeUnsigned(bytes: Uint8Array, at: number, value: number, width = unsignedWidth(value)): number {
  for (let i = width - 1; i >= 0; i--) {
    bytes[at + i] = value % 256;
    value = Math.floor(value / 256);
  }
  return at + width;
}

export function writeVint(bytes: Uint8Array, at: number, value: number, width = sizeWidth(value)): number {
  writeUnsigned(bytes, at, value, width);
  bytes[at]! |= 0x100 >> width;
  return at + width;
}

export function writeHead(bytes: Uint8Array, at: number, id: number, size: number, width = sizeWidth(size)): number {
  return writeVint(bytes, writeUnsigned(bytes, at, id), size, width);
}

/** Writes a complete unsigned integer element. */
export function writeNumber(bytes: Uint8Array, at: number, id: number, value: number): number {
  return writeUnsigned(bytes, writeHead(bytes, at, id, unsignedWidth(value)), value);
}

export function encodeHead(id: number, size: number, width = sizeWidth(size)): Uint8Array {
  const bytes = new Uint8Array(unsignedWidth(id) + width);
  writeHead(bytes, 0, id, size, width);
  return bytes;
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}
