import { createHash } from "node:crypto";

/** The journal stores these hashes, so the algorithm must not change. */
export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}
