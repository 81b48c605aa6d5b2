/** What `mux` is asked to do, as plain data. Times are in nanoseconds. */

import type { AttachmentValues } from "../edit.ts";
import type { LanguageForm } from "../language.ts";
import type { Split } from "./split.ts";
import type { Selection, Sync, TrackAddress } from "./values.ts";

export const IN_SYNC: Sync = { delay: 0, stretch: 1 };

/** Special track IDs: all tracks, and a file's chapters. */
export const ALL_TRACKS = -1;
export const CHAPTERS_ID = -2;

export const NOTHING: Selection = { inverted: false, ids: [], languages: [] };

export type Selectable = "video" | "audio" | "subtitle" | "button" | "tags" | "attachments";
export type Indexing = "none" | "iframes" | "all";

/** A setting that is not given stays as in the source. */
export interface TrackSettings {
  /** Keyed by the property names that `edit` uses. */
  readonly properties?: Readonly<Record<string, string>>;
  readonly sync?: Sync;
  readonly frameLength?: number;
  readonly timestampFile?: string;
  readonly tagFile?: string;
  readonly charset?: string;
  /** A `relative` ratio is multiplied by the picture's width-to-height ratio in pixels. */
  readonly aspect?: { readonly ratio: number; readonly relative: boolean };
  readonly compression?: "none" | "zlib";
  readonly indexing?: Indexing;
}

/** The options that apply to the next input file. */
export interface FileOptions {
  selections: Partial<Record<Selectable, Selection>>;
  tracks: { readonly id: number; readonly settings: TrackSettings }[];
  /** The attachments that go into the first part only. */
  attachedOnce: readonly number[];
  noChapters?: boolean;
  noGlobalTags?: boolean;
  regeneratesUids?: boolean;
}

export interface InputOptions extends Readonly<FileOptions> {
  readonly path: string;
  /** The file is appended to the file before it. */
  readonly appended: boolean;
}

export interface MuxSettings {
  output?: string;
  webm?: boolean;
  title?: string;
  defaultLanguage?: string;
  trackOrder?: readonly TrackAddress[];
  appendTo?: readonly { readonly from: TrackAddress; readonly to: TrackAddress }[];
  appendMode?: "file" | "track";
  chapterFile?: string;
  chapterLanguage?: string;
  chapterCharset?: string;
  chapterSync?: Sync;
  cueNameFormat?: string;
  /** A number is the interval. */
  generateChapters?: "when-appending" | number;
  chapterNameTemplate?: string;
  globalTagFiles?: readonly string[];
  attachments?: readonly (AttachmentValues & { readonly path: string; readonly once: boolean })[];
  legacyFonts?: boolean;
  split?: Split;
  maxParts?: number;
  link?: boolean;
  /** Each is 32 hexadecimal digits, or `=FILE` for the UID of that file. */
  segmentUids?: readonly string[];
  previousUid?: string;
  nextUid?: string;
  timestampScale?: number | "finest";
  clusterTime?: number;
  clusterBlocks?: number;
  noCues?: boolean;
  noLacing?: boolean;
  /** In milliseconds since 1970. */
  date?: number;
  noDate?: boolean;
  noStatistics?: boolean;
  noLanguageIetf?: boolean;
  languageForm?: LanguageForm;
  /** With a seed, the same inputs and options give the same bytes. */
  seed?: string;
  stopsWithVideo?: boolean;
  abortOnWarnings?: boolean;
}

export interface MuxRequest extends Readonly<MuxSettings> {
  readonly output: string;
  readonly inputs: readonly InputOptions[];
}

/** If an option is repeated, the last one wins. An option for the track's own ID overrides one for -1. */
export function settingsOf({ tracks }: InputOptions, id: number): TrackSettings {
  return [ALL_TRACKS, id].flatMap((wanted) => tracks.filter((each) => each.id === wanted)).reduce<TrackSettings>(
    (merged, { settings }) => ({
      ...merged,
      ...settings,
      properties: { ...merged.properties, ...settings.properties },
    }),
    {},
  );
}

export function writesWebm({ webm, output }: MuxRequest): boolean {
  return webm || /\.webm[av]?$/i.test(output);
}
