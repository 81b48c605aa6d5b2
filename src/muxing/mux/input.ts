import { codecOf } from "../../matroska/codecs.ts";
import type { MuxInput } from "../../matroska/mux/inputs.ts";
import type { MatroskaFile } from "../../matroska/read.ts";
import { mastersOf } from "../../matroska/tree.ts";
import type { FileIdentity } from "../../model/identity.ts";
import type { InputOptions } from "../../model/mux/request.ts";
import type { Finding } from "../../model/plan.ts";

export interface MuxContext {
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
}

export interface OpenInput extends MuxInput {
  /** `matroska`, or ffprobe's name for the format. */
  readonly container: string;
  readonly identity: FileIdentity;
  /** Returns the input as Matroska, with at least these tracks. Other formats are first copied into `folder`. */
  readonly stage: (ids: readonly number[], folder: string, findings: Finding[]) => Promise<StagedInput>;
}

export interface StagedInput extends MuxInput {
  /** Nanoseconds to add to the copy's timestamps. */
  readonly lead?: number;
  /** Whether the video's timestamps are in decoding order instead of display order. */
  readonly unordered?: boolean;
  /** For a raw stream, which has no real timestamps: the duration of its first frame or field, in nanoseconds. */
  readonly firstLength?: number;
}

/** `ids` are the track IDs, if they are not simply 0, 1, 2 and so on. */
export function inputOf(options: InputOptions, file: MatroskaFile, ids: readonly number[] = []): MuxInput {
  const tracks = mastersOf(file.header.tracks, "TrackEntry")
    .map((entry, at) => ({ id: ids[at] ?? at, entry, codec: codecOf(entry) }));
  return { options, header: file.header, tracks, file };
}
