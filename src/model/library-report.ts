/** What `ffx report` knows about a library. */
import type { Route } from "./plan.ts";

/** The most serious first. */
export const PROBLEMS = [
  "unreadable",
  "damaged",
  "missing-episodes",
  "duplicate-episodes",
  "unusual-length",
  "unusual-tracks",
  "no-default-audio",
  "several-defaults",
  "untagged-tracks",
  "pattern-does-not-fit",
  "transcoded",
  "differs-from-rules",
  "repackaged",
] as const;
export type ProblemName = typeof PROBLEMS[number];

/** Only what the report shows, so that a large library takes little memory. */
export interface ReportedFile {
  readonly path: string;
  readonly size: number;
  readonly duration: number | null;
  /** Of the first video track. */
  readonly codec: string | null;
  readonly resolution: string | null;
  /** ISO 639-2 codes in alphabetical order, with spaces between them. */
  readonly audio: string;
  readonly subtitles: string;
  readonly episode: EpisodePlace | null;
  readonly route: Route;
  /** The list may be shared with other files. The comparison of seasons replaces it with a longer one. */
  problems: readonly Problem[];
}

export interface EpisodePlace {
  readonly show: string;
  /** Null for absolute numbers. */
  readonly season: number | null;
  readonly episodes: readonly number[];
  /** For an episode that is split into several files. */
  readonly part: string | null;
}

export interface Problem {
  readonly name: ProblemName;
  readonly detail: string;
}

export interface Season {
  readonly show: string;
  readonly season: number | null;
  /** In ascending order. A missing episode has no files. */
  readonly episodes: ReadonlyMap<number, readonly ReportedFile[]>;
}

export interface Share {
  readonly name: string;
  files: number;
  bytes: number;
}

export interface ProblemGroup {
  readonly name: ProblemName;
  /** A command with real paths. For one file, it names the first. */
  readonly fix: string;
  readonly items: readonly { readonly path: string; readonly detail: string }[];
}

export interface LibraryReport {
  readonly files: readonly ReportedFile[];
  readonly bytes: number;
  readonly duration: number;
  readonly shares: Readonly<
    Record<"shows" | "codecs" | "resolutions" | "audioLanguages" | "subtitleLanguages", Share[]>
  >;
  readonly seasons: readonly Season[];
  readonly problems: readonly ProblemGroup[];
}
