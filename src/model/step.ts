import type { FileIdentity } from "./identity.ts";
import type { PatternId } from "./rules/rules.ts";

/** Bytes to change in a file, with the old bytes, so that the change can be applied and undone. */
export interface Patch {
  /** `before` and `after` differ in length if the file ends inside the write. */
  readonly writes: readonly PatchWrite[];
  readonly sizeBefore: number;
  readonly sizeAfter: number;
}

export interface PatchWrite {
  readonly offset: number;
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  /** Set when the journal has dropped a long `after`, such as an attachment, because the file itself has it. */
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

/** The file that replaced an original. A purge deletes the original without asking only if this file is intact. */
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
 * One change to the file system, as the journal records it. Paths are absolute. `identity` is what the moved, patched
 * or deleted file must have before the step. The step that removes an original has `replacement`.
 * An action's last step has `pattern` if the action's target stays under that pattern.
 */
export type Step =
  & { replacement?: Replacement; pattern?: PatternId }
  & (
    /** A staged file gets its final name. An undo deletes it, but only if its `sources` still exist. */
    | { kind: "create"; from: string; to: string; identity: FileIdentity; sources: readonly KnownFile[] }
    /** `access` is what the file had before it moved to another file system, so that an undo can restore all of it. */
    | { kind: "move"; from: string; to: string; identity: FileIdentity; access?: Access }
    /** `from` replaces `to` in one rename; the old file goes to `outgoing`. */
    | { kind: "swap"; from: string; to: string; identity: FileIdentity; outgoing: KnownFile }
    /** `modified` is the time to give the file afterwards, for an undo. */
    | { kind: "patch"; path: string; patch: Patch; identity: FileIdentity; modified: number | null }
    | { kind: "delete"; path: string; identity: FileIdentity; sources: readonly KnownFile[] }
  );

/** A completed step, with the file's identity after the step. */
export type TakenStep = Step & { readonly result?: FileIdentity };
