/** The planner's input: everything that is wanted for one file, and where each setting comes from. */
import type { Clients } from "../clients.ts";
import type { EditAction } from "../edit.ts";
import type { Labels, Tags, TrackType } from "../media.ts";
import type { AudioSettings, Crop, Cut, Filters, NewContainer, Plan } from "../plan.ts";
import type { Digits, EncoderProfile, NameTemplate, TagRules } from "../settings.ts";
import type { PolicySettings } from "./policy.ts";
import type { TargetTrack } from "./rules.ts";

/** A position among the kept tracks of a type, a language, or no track at all. */
export type TrackChoice =
  | { readonly by: "position"; readonly position: number }
  | { readonly by: "language"; readonly language: string }
  | { readonly by: "none" };

type ByType<T> = Readonly<Partial<Record<TrackType, T>>>;

export interface VideoSettings {
  readonly encoder: string;
  readonly profile: EncoderProfile | null;
  readonly preset: string | null;
  readonly filters: Omit<Filters, "crop"> & { readonly crop: Crop | "auto" | null };
  /** Below the encoder's own limit, for a client. */
  readonly maxBitDepth?: number;
  readonly fastTuning?: boolean;
}

export interface Conversion {
  readonly container: NewContainer | null;
  /** Null copies the video. */
  readonly video: VideoSettings | null;
  /** Null copies the audio. */
  readonly audio: AudioSettings | null;
  /** What the command line has chosen. `--play-on` and `--shrink` replace only the defaults. */
  readonly chosen?: { readonly video: boolean; readonly audio: boolean };
  readonly cut: Cut | null;
  /** Where to look for subtitle files to import. */
  readonly subtitles:
    | { readonly directory: string; readonly prefix: string | null; readonly encoding: string | null }
    | null;
}

export type NameLayout = "flat" | "jellyfin" | "plex";
export type ServerLayout = Exclude<NameLayout, "flat">;

export interface Naming {
  /** Null is the source's folder. */
  readonly directory: string | null;
  /** Replaces `directory` for movies. */
  readonly movieDirectory?: string;
  /** A renamed file also stays where it is. */
  readonly keepsSource?: Plan["keepsSource"];
  readonly layout: NameLayout;
  readonly label: string | null;
  /** Goes before the extension, as `_q30` does. */
  readonly suffix: string;
  /** Used for files that belong to no show. */
  readonly digits: Digits;
  readonly template: NameTemplate | null;
  /** True if the source will be removed, so the new file may take the same library name. */
  readonly replacesSource: boolean;
}

export interface Dubbing {
  /** The path of the other release as it was given, and its files. */
  readonly from: string;
  readonly releases: readonly string[];
  /** One video and one file were named, so their names need not match. */
  readonly isOnePair: boolean;
  readonly audio: string;
  readonly subtitles: readonly string[];
}

/** A setting that is left out leaves that part of the file as it is. */
export interface Settings extends PolicySettings {
  /** Source indexes. The other tracks are dropped. */
  readonly trackOrder?: readonly number[];
  readonly trackLanguages?: ByType<readonly string[]>;
  readonly trackTitles?: ByType<readonly string[]>;
  readonly defaultTracks?: ByType<TrackChoice>;
  readonly forcedTracks?: ByType<TrackChoice>;
  readonly patternTracks?: readonly TargetTrack[];
  /** An empty value removes a tag. `TITLE` is the file's title. */
  readonly tags?: Tags;
  readonly tagRules?: TagRules;
  /** The labels to start from, instead of the file's own. */
  readonly labels?: Labels;
  /** The actions of `edit`. They are applied before the track settings. */
  readonly edits?: readonly EditAction[];
  /** Without it, the file is changed in place. */
  readonly conversion?: Conversion;
  readonly quality?: number;
  /** Without a conversion, for the encodes that `playOn` and `shrink` ask for. */
  readonly deinterlace?: Filters["deinterlace"];
  /** What needs an encode is left undone. */
  readonly neverEncodes?: boolean;
  /** The clients and encoder profiles of the configuration. */
  readonly configured?: { readonly clients: Clients; readonly profiles: Readonly<Record<string, EncoderProfile>> };
  readonly naming?: Naming;
  /** The reference is a file, a track's index or `embedded`. Without one, subtitles are aligned to the speech. */
  readonly sync?: { readonly reference: string | number | null };
  readonly dub?: Dubbing;
}

export interface Origin {
  readonly kind: "default" | "configuration" | "show" | "policy" | "pattern" | "command line";
  /** The folder of a policy. */
  readonly folder?: string;
}

export type Rules = {
  readonly [Name in keyof Settings]: { readonly value: NonNullable<Settings[Name]>; readonly origin: Origin };
};

export type Layer = readonly [origin: Origin, settings: Settings];

export const COMMAND_LINE: Origin = { kind: "command line" };

/** A later layer overrides an earlier one, setting by setting. */
export function mergeLayers(...layers: readonly Layer[]): Rules {
  const rules: Record<string, unknown> = {};
  for (const [origin, settings] of layers) {
    for (const [name, value] of Object.entries(settings)) if (value !== undefined) rules[name] = { value, origin };
  }
  return rules;
}

/** Whether `--play-on` or `--shrink` decides the codecs. */
export function decidesCodecs({ playOn, shrink }: Rules): boolean {
  return Boolean(playOn?.value.length) || (shrink?.value ?? "none") !== "none";
}

/** Whether any setting affects more than the file name. */
export function changesContent(settings: Settings | Rules): boolean {
  return Object.entries(settings).some(([name, value]) => name !== "naming" && value !== undefined);
}
