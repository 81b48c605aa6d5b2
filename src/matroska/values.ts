/** Element values in human-readable form. */

import { Buffer } from "node:buffer";
import type { Definition } from "./schema.ts";
import { decodeFloat, decodeText } from "./tree.ts";

/** Dates count nanoseconds from here. */
export const DATE_EPOCH = Date.UTC(2001, 0, 1);

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}

/** UIDs, and numbers too large for a double, become decimal strings. Null if the bytes are invalid for the type. */
export function showValue({ name, type, fallback }: Definition, data: Uint8Array): string | number | null {
  if (data.length === 0 && fallback !== null) return fallback;
  if (type === "string" || type === "utf-8") return decodeText(data);
  if (type === "binary") return hexOf(data);
  if (type === "float") return data.length === 0 ? 0 : decodeFloat(data);
  if (data.length > 8) return null;
  const unsigned = data.reduce((value, byte) => value << 8n | BigInt(byte), 0n);
  const value = type === "uint" ? unsigned : BigInt.asIntN(data.length * 8, unsigned);
  if (type === "date") return new Date(DATE_EPOCH + Number(value / 1_000_000n)).toISOString().replace(".000", "");
  return name.endsWith("UID") || !Number.isSafeInteger(Number(value)) ? String(value) : Number(value);
}
