// node:crypto takes as long to load as Deno takes to start.
import { sha256 } from "@noble/hashes/sha2.js";

/** The journal stores these hashes, so the algorithm must not change. */
export function digest(text: string): string {
  return sha256(new TextEncoder().encode(text)).toHex().slice(0, 16);
}
