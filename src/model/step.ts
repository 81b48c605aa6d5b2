import type { FileIdentity } from "./identity.ts";

/** Bytes to change in a file, with what was there, so that the change can be made in either direction. */
export interface Patch {
  /** One side is the shorter where the file ends within the write. */
  readonly writes: readonly PatchWrite[];
  readonly sizeBefore: number;
  readonly sizeAfter: number;
}

export interface PatchWrite {
  readonly offset: number;
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  /** Set when the journal has dropped a long `after`, such as an attachment, because the file itself holds it. */
  readonly dropped?: { readonly length: number; readonly checksum: number };
}

export interface KnownFile {
  readonly path: string;
  readonly identity: FileIdentity;
}

export interface Access {
  readonly uid: number | null;
  readonly gid: number | null;
  readonly mode: number;
  /** Extended attributes, with the ACL among them. The values are in Base64. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** Checksums of a file's audio and video data. They leave out the header, so a header edit does not change them. */
export interface Content {
  /** Covers the codecs and the first few KB of data, to recognise the file quickly. */
  readonly start: number;
  readonly length: number;
  readonly checksum: number;
}

/** The file that was made from an original. A purge deletes the original unasked only while this file is intact. */
export interface Replacement {
  readonly path: string;
  readonly content: Content;
  /** The original's own content, if the original had itself replaced a file. */
  readonly original: Content | null;
  /** What the original has and the replacement lacks, apart from tracks that the user dropped. */
  readonly lacks: string | null;
  /** The file's size and times after the commit. While they stay the same, nothing has written to it. */
  readonly stamp?: string;
}

/**
 * One change to the file system, as the journal records it. Paths are absolute, and `identity` is that of the file
 * which is moved, patched or deleted, as it must be beforehand. The step that removes an original has `replacement`.
 */
export type Step =
  & { replacement?: Replacement }
  & (
    /** A staged file gets its name. Undoing that deletes it, so only while its `sources` are still there. */
    | { kind: "create"; from: string; to: string; identity: FileIdentity; sources: readonly KnownFile[] }
    /** `access` is what the file had before it moved to another file system, so that an undo can restore all of it. */
    | { kind: "move"; from: string; to: string; identity: FileIdentity; access?: Access }
    /** `from` takes the place of `to` in one rename; the file that was there goes to `outgoing`. */
    | { kind: "swap"; from: string; to: string; identity: FileIdentity; outgoing: KnownFile }
    /** `modified` is the time to give the file afterwards, for an undo. */
    | { kind: "patch"; path: string; patch: Patch; identity: FileIdentity; modified: number | null }
    | { kind: "delete"; path: string; identity: FileIdentity; sources: readonly KnownFile[] }
  );

/** A step that has been taken, with the identity that it left its file with. */
export type TakenStep = Step & { readonly result?: FileIdentity };
