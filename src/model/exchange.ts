/** The content of chapter and tag files, as plain data with the element names of MKVToolNix's XML. */

import { twoDigits } from "./time.ts";

/** Numbers and times (in nanoseconds) are decimal strings, binary values are hex, and languages are BCP 47 tags. */
export interface ExchangeNode {
  readonly name: string;
  readonly content: string | readonly ExchangeNode[];
}

const SECOND = 1_000_000_000n;

export function childNodes({ content }: ExchangeNode, name: string): ExchangeNode[] {
  return typeof content === "string" ? [] : content.filter((child) => child.name === name);
}

export function childText(parent: ExchangeNode, name: string): string | null {
  const content = childNodes(parent, name)[0]?.content;
  return typeof content === "string" ? content : null;
}

/** Reads `[HH:]MM:SS[.nnnnnnnnn]`. A comma may replace the dot. */
export function parseNanoseconds(text: string): bigint | null {
  const match = /^(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]?\d)(?:[.,](\d{1,9}))?$/.exec(text);
  if (!match) return null;
  const [, hours = "0", minutes = "0", seconds = "0", fraction = ""] = match;
  return ((BigInt(hours) * 60n + BigInt(minutes)) * 60n + BigInt(seconds)) * SECOND + BigInt(fraction.padEnd(9, "0"));
}

/** `00:01:42.500000000` */
export function formatNanoseconds(time: bigint): string {
  const seconds = time / SECOND;
  const clock = [seconds / 3600n, seconds / 60n % 60n, seconds % 60n].map(twoDigits);
  return `${clock.join(":")}.${String(time % SECOND).padStart(9, "0")}`;
}

/** The decimal form of a whole number that Matroska can store; null for any other text. */
export function parseUnsigned(text: string, lowest = 0n): string | null {
  return /^\d{1,20}$/.test(text) && BigInt(text) >= lowest && BigInt(text) < 2n ** 64n ? String(BigInt(text)) : null;
}

/** Reads bytes written as `0a1b` or `0x0A 0x1B`, and returns the first form. */
export function parseHex(text: string): string | null {
  const digits = text.toLowerCase().replace(/\b0x|[\s:]/g, "");
  return digits.length % 2 === 0 && !/[^0-9a-f]/.test(digits) ? digits : null;
}
