import { crc32 as native } from "node:zlib";
import portable from "crc-32";

/** About as much as JavaScript sums up in the time that node:zlib takes to load. */
let portableBytesLeft = 1 << 20;

/** zlib's CRC-32. `sum` is that of the data before. Text counts as UTF-8. */
export function crc32(data: Uint8Array | string, sum = 0): number {
  portableBytesLeft -= data.length;
  if (portableBytesLeft < 0) return native(data, sum);
  return portable.buf(typeof data === "string" ? new TextEncoder().encode(data) : data, sum) >>> 0;
}
