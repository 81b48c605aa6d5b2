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
  /** Gives it as a Matroska file with at least these tracks, which another format is copied into `folder` for. */
  readonly stage: (ids: readonly number[], folder: string, findings: Finding[]) => Promise<StagedInput>;
}

export interface StagedInput extends MuxInput {
  /** Nanoseconds that the copy's times lack. */
  readonly lead?: number;
  /** Its video's timestamps are in the order of storage, and not of showing. */
  readonly unordered?: boolean;
  /** For a bare stream, whose timestamps mean nothing: how long its first frame or field lasts, in nanoseconds. */
  readonly firstLength?: number;
}

/** `ids` are those of the file's tracks, where they are not simply counted. */
export function inputOf(options: InputOptions, file: MatroskaFile, ids: readonly number[] = []): MuxInput {
  const tracks = mastersOf(file.header.tracks, "TrackEntry")
    .map((entry, at) => ({ id: ids[at] ?? at, entry, codec: codecOf(entry) }));
  return { options, header: file.header, tracks, file };
}
