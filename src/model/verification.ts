import type { FileIdentity } from "./identity.ts";
import type { Finding } from "./plan.ts";

export interface DamageFinding extends Finding {
  readonly name:
    | "unreadable"
    | "truncated"
    | "broken-structure"
    | "wrong-crc"
    | "decode-errors"
    | "track-ends-early"
    | "changed-silently";
  /** Where in the file, in seconds. */
  readonly time: number | null;
}

/** What `verify` remembers about a file. */
export interface Verification {
  readonly identity: FileIdentity;
  /** See `changeStamp`. */
  readonly stamp: string;
  /** CRC-32 of the whole file, when it was first verified with this identity. */
  readonly checksum: number;
  readonly isDecoded: boolean;
  readonly findings: readonly DamageFinding[];
}

/** The name under which the cache keeps these. */
export const VERIFICATION = "verification";
