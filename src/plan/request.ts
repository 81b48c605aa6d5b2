import type { Labels, TrackType } from "../model/media.ts";
import type { Cut, Filters, SidecarFile } from "../model/plan.ts";
import type { Digits, EncoderProfile, NameTemplate, TagRules } from "../model/settings.ts";

/** A position among the kept tracks of a kind, a language, or no track at all. */
export type TrackChoice =
  | { readonly by: "position"; readonly position: number }
  | { readonly by: "language"; readonly language: string }
  | { readonly by: "none" };

type ByType<T> = Readonly<Partial<Record<TrackType, T>>>;

/** What the command line says about tracks. It wins over a pattern. */
export interface TrackOptions {
  readonly order: readonly number[] | null;
  /** Languages, `und` and `original`. */
  readonly keep: ByType<readonly string[]>;
  readonly languages: ByType<readonly string[]>;
  readonly titles: ByType<readonly string[]>;
  readonly default: ByType<TrackChoice>;
  readonly forced: ByType<TrackChoice>;
}

export const NO_TRACK_OPTIONS: TrackOptions = {
  order: null,
  keep: {},
  languages: {},
  titles: {},
  default: {},
  forced: {},
};

/** How a new file is coded. */
export interface Conversion {
  readonly container: "webm" | "mkv" | null;
  /** Null copies the video. */
  readonly video: {
    readonly encoder: string;
    readonly profile: EncoderProfile | null;
    readonly quality: number | null;
    readonly preset: string | null;
    readonly filters: Filters;
  } | null;
  /** In bits a second. Null copies the audio. */
  readonly audio: { readonly stereoBitrate: number; readonly surroundBitrate: number } | null;
  readonly cut: Cut | null;
  readonly sidecars: readonly SidecarFile[];
}

export type Layout = "flat" | "jellyfin" | "plex";

export interface Naming {
  /** Null is the source's folder. */
  readonly directory: string | null;
  readonly layout: Layout;
  readonly label: string | null;
  /** Goes before the extension, as `_q30` does. */
  readonly suffix: string;
  /** For files that belong to no show. */
  readonly digits: Digits;
  readonly template: NameTemplate | null;
  /** Whether a new file may take its source's library name, the source being retired. */
  readonly replacesSource: boolean;
}

/** How a command asks for a plan. */
export interface PlanRequest {
  /** Null leaves tracks and tags alone. `labels` are those to start from, in place of the file's own. */
  readonly content: { readonly tracks: TrackOptions; readonly tagRules: TagRules; readonly labels?: Labels } | null;
  /** Null changes the file where it lies, without encoding. */
  readonly conversion: Conversion | null;
  /** Null keeps the name. */
  readonly naming: Naming | null;
}
