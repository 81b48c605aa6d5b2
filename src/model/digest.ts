import { createHash } from "node:crypto";

/** The journal stores these, so the method must stay. */
export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}
