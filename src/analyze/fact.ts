import type { MatroskaFile } from "../matroska/read.ts";
import type { Episode } from "../model/episode/episode.ts";
import type { Source } from "../model/plan.ts";
import type { Rules } from "../model/rules/resolved.ts";
import type { Limits } from "../platform/process/limits.ts";
import type { FactCache } from "../store/cache.ts";

/** A part of a file, in seconds. Null means the start or the end of the file. */
export interface TimeRange {
  readonly start: number | null;
  readonly duration: number | null;
}

/** Facts that a command wants to show, whether or not a plan needs them. */
export interface ShownFacts {
  readonly statistics?: boolean;
  readonly crop?: TimeRange;
}

export interface FactContext {
  readonly episode: Episode;
  readonly rules: Rules;
  readonly shown: ShownFacts;
  /** Set if the plans are only shown, or made again before they run. */
  readonly scan?: { readonly cache: FactCache | null };
  readonly cache?: FactCache | null;
  /** For a progress display, while audio is decoded. The fraction is 1 at the end. */
  readonly onListening?: (path: string, fraction: number) => void;
  /** The parsed header, if the file is Matroska. */
  readonly matroska: MatroskaFile | null;
  /** Lists each folder only once in a run. */
  readonly listFolder: (folder: string) => string[];
  readonly dryRun: boolean;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
}

/** Finds out something that costs more than reading the header. Returns null immediately if nothing needs it. */
export type Fact = (source: Source, context: FactContext) => Partial<Source> | Promise<Partial<Source>> | null;
