import type { FileIdentity } from "./identity.ts";

/** Bytes to change in a file, with what was there, so that the change can be made in either direction. */
export interface Patch {
  /** One side is the shorter where the file ends within the write. */
  readonly writes: readonly { readonly offset: number; readonly before: Uint8Array; readonly after: Uint8Array }[];
  readonly sizeBefore: number;
  readonly sizeAfter: number;
}

export interface KnownFile {
  readonly path: string;
  readonly identity: FileIdentity;
}

/**
 * One change to the file system, as the journal records it. Paths are absolute, and `identity` is that of the file
 * which is moved, patched or deleted, as it must be beforehand.
 */
export type Step =
  /** A staged file gets its name. Undoing that deletes it, so only while its `sources` are still there. */
  | { kind: "create"; from: string; to: string; identity: FileIdentity; sources: readonly KnownFile[] }
  | { kind: "move"; from: string; to: string; identity: FileIdentity }
  /** `from` takes the place of `to` in one rename; the file that was there goes to `outgoing`. */
  | { kind: "swap"; from: string; to: string; identity: FileIdentity; outgoing: KnownFile }
  /** `modified` is the time to give the file afterwards, for an undo. */
  | { kind: "patch"; path: string; patch: Patch; identity: FileIdentity; modified: number | null }
  | { kind: "delete"; path: string; identity: FileIdentity; sources: readonly KnownFile[] };

/** A step that has been taken, with the identity that it left its file with. */
export type TakenStep = Step & { readonly result?: FileIdentity };
