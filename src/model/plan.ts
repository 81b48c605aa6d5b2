import type { ChannelRouting } from "./channels.ts";
import type { Coding, Picture } from "./coding.ts";
import type { EditAction } from "./edit.ts";
import { AUDIO_ENCODERS, type AudioCodec } from "./encoders.ts";
import type { Device } from "./hardware.ts";
import type { FileIdentity } from "./identity.ts";
import type { Labels, Media, SoleFlag, Track, TrackLabels, TrackType } from "./media.ts";
import type { PatternId } from "./rules/rules.ts";
import type { SidecarFile } from "./sidecar.ts";
import type { TrackStatistics } from "./statistics.ts";
import type { SubtitleContent } from "./timing.ts";
import type { Release, SubtitleTiming, TimingWork } from "./timing-plan.ts";
import type { Target } from "./tuning.ts";

/** Ordered from the least work to the most. */
export type Route = "none" | "rename" | "edit" | "remux" | "encode";

/** Something that a person should review. `name` is stable for scripts; `detail` is for people. */
export interface Finding {
  readonly name: string;
  readonly detail: string;
}

/** In seconds from the start of the file. */
export interface Cut {
  readonly start: number;
  readonly duration: number;
}

export interface Crop {
  readonly width: number;
  readonly height: number;
  readonly x: number;
  readonly y: number;
}

/** nlmeans settings; null leaves ffmpeg's default. */
export interface Denoise {
  readonly strength: number | null;
  readonly patchSize: number | null;
  readonly chromaPatchSize: number | null;
  readonly researchWindow: number | null;
  readonly chromaResearchWindow: number | null;
}

export interface Filters {
  readonly deinterlace: "auto" | "always" | null;
  readonly crop: Crop | null;
  readonly denoise: Denoise | null;
}

export interface VideoEncode {
  readonly kind: "video";
  /** A built-in encoder or a profile. */
  readonly encoder: string;
  readonly quality: number | null;
  readonly preset: string | null;
  readonly bitDepth: number;
  readonly filters: Filters;
  readonly picture: Picture;
  /** Set for the AV1 of `--shrink` and `--play-on`, which is tuned for speed. */
  readonly fastTuning?: true;
  /** This device does the work of the built-in encoder. */
  readonly hardware?: Device;
}

export interface AudioEncode extends ChannelRouting {
  readonly kind: AudioCodec;
  readonly sourceLayout: string | null;
  /** In bits per second. */
  readonly bitrate: number;
}

export function isAudioEncode(handling: Handling): handling is AudioEncode {
  return handling.kind in AUDIO_ENCODERS;
}

export function isEncode(handling: Handling): handling is AudioEncode | VideoEncode {
  return handling.kind === "video" || isAudioEncode(handling);
}

export const PCM_CODECS = ["pcm_s16le", "pcm_s24le", "pcm_s32le", "pcm_f32le", "pcm_f64le"] as const;
export type PcmCodec = typeof PCM_CODECS[number];

/** In bits per second, for two and for six channels. */
export interface AudioBitrates {
  readonly stereoBitrate: number;
  readonly surroundBitrate: number;
}

export interface AudioSettings extends AudioBitrates {
  /** Opus if it is left out. */
  readonly codec?: AudioCodec;
}

export type NewContainer = "webm" | "mkv" | "mp4";

export type Handling =
  | { readonly kind: "copy" }
  | { readonly kind: "pcm"; readonly codec: PcmCodec }
  | { readonly kind: "text"; readonly codec: "webvtt" | "subrip" | "mov_text" }
  | VideoEncode
  | AudioEncode;

export type { SidecarFile };

export type TrackOrigin =
  /** An added track is a second version of that source track, for clients that cannot play the first. */
  | { readonly kind: "source"; readonly index: number; readonly isAdded?: true }
  | { readonly kind: "sidecar"; readonly file: SidecarFile };

export interface PlannedTrack extends TrackLabels {
  readonly type: TrackType;
  readonly origin: TrackOrigin;
  readonly handling: Handling;
  /** The codec in the output; null if an encoder profile decides it. */
  readonly codec: string | null;
}

/** The result of applying the actions of `edit` to a file. */
export interface Edited {
  readonly labels: Labels;
  readonly notices: readonly string[];
  readonly findings: readonly Finding[];
  /** The actions that the file's container cannot store. */
  readonly unstored: readonly string[];
  /** For Matroska: the actions with their measurements, and every change to the header. */
  readonly header?: {
    readonly actions: readonly EditAction[];
    readonly changes: readonly string[];
    readonly remuxReason: string | null;
  };
}

/** What is known of a file: its header, and the facts that `src/analyze` has added on demand. */
export interface Source {
  readonly media: Media;
  readonly identity: FileIdentity;
  readonly coding: Coding | null;
  readonly sidecars?: readonly SidecarFile[];
  readonly crop?: { readonly area: Crop; readonly hasBorders: boolean };
  readonly statistics?: readonly TrackStatistics[];
  readonly edited?: Edited;
  readonly subtitleContent?: readonly SubtitleContent[];
  readonly timing?: readonly SubtitleTiming[];
  readonly release?: Release;
  /** It plays parts of other Matroska files, or they play parts of it. */
  readonly isLinked?: true;
}

export interface Move {
  readonly from: string;
  readonly to: string;
}

/** Several tracks of one type have a flag that a pattern allows only once. The plan keeps it on the first. */
export interface FlagConflict {
  readonly type: TrackType;
  readonly flag: SoleFlag;
  /** Positions among the kept tracks of that type. */
  readonly positions: readonly number[];
  readonly notice: string;
}

/** Why a client does not play a file as it is. */
export interface PlaybackObstacle {
  readonly client: string;
  /** For `container`, a server only repackages the file. For the others it transcodes. */
  readonly kind: "container" | "video" | "audio" | "subtitles";
  readonly detail: string;
}

/** What a video encode will save and cost. */
export interface Prediction {
  /** Negative if the file grows. */
  readonly savedBytes: number;
  readonly seconds: number;
  /** A guess from the header, encoded samples, or a whole encode that was thrown away. */
  readonly basis: "header" | "samples" | "encode";
  /** With a target: the quality number that reaches it on the samples. */
  readonly quality?: number;
  /** Why the encode must not be used, whatever it saves. */
  readonly refusal?: string;
}

/** A video encode that depends on what samples and the result show. */
export interface EncodeCondition {
  /** In percent of the file. Null if the encode is wanted at any size. */
  readonly minSaving: number | null;
  readonly target: Target | null;
  /** A rule asks for the encode, so it must lose nothing. */
  readonly isByRule: boolean;
  /** What happens to the file if its video is not encoded. */
  readonly otherwise: Plan;
  readonly prediction: Prediction;
}

/** Everything that will happen to one file, as plain data. */
export interface Plan extends Labels {
  readonly source: Source;
  /** The ID of the pattern that the file belongs to. */
  readonly pattern: number | null;
  /** Set if the result is to stay under that pattern although its name will not match the regex. */
  readonly staysUnder?: PatternId;
  readonly target: string;
  readonly route: Route;
  /** `source` keeps the container that the file has. */
  readonly container: NewContainer | "source";
  /** True if the file itself is changed or renamed; false if a new file is written. */
  readonly inPlace: boolean;
  /** A rename makes hardlinks or copies instead of moving the files. */
  readonly keepsSource?: "hardlink" | "copy";
  readonly tracks: readonly PlannedTrack[];
  readonly cut: Cut | null;
  /** For an audio track that turns out to have more channels than at its start. */
  readonly audioBitrates?: AudioSettings;
  /** The positions of the tracks whose layout a pattern has chosen. */
  readonly fixedLayouts?: readonly number[];
  /** Matroska header edits, applied before the labels. If set, nothing else in the header is cleaned up. */
  readonly edits?: readonly EditAction[];
  /** The work of `sync` or `dub`. `tracks` then lists the tracks that the file has now. */
  readonly timing?: TimingWork;
  /** Files that are moved too, such as the subtitle files of a renamed episode. */
  readonly companions: readonly Move[];
  /** Why each choice was made. */
  readonly reasons: readonly string[];
  /** Things the user may not expect, printed before the work starts. */
  readonly notices: readonly string[];
  readonly findings: readonly Finding[];
  readonly flagConflicts: readonly FlagConflict[];
  readonly causes: readonly FieldCause[];
  /** Of the file as it is now. Only with `--play-on`. */
  readonly obstacles?: readonly PlaybackObstacle[];
  readonly condition?: EncodeCondition;
  /** Why the video is not encoded, although that was asked for. */
  readonly skipped?: string;
}

/** The option behind a change, and the folder whose policy sets it. Without a folder, it is from the command line. */
export interface Cause {
  readonly setting: string;
  readonly folder: string | null;
}

/** `track` and `field` are those of a `Difference`. */
export interface FieldCause {
  readonly track: number | null;
  readonly field: string;
  readonly cause: Cause;
}

export function describeCause({ setting, folder }: Cause): string {
  return `--${setting}${folder === null ? "" : ` in ${folder}`}`;
}

export function sourceIndexOf(track: { readonly origin: TrackOrigin }): number | null {
  return track.origin.kind === "source" ? track.origin.index : null;
}

export function isAdded({ origin }: { readonly origin: TrackOrigin }): boolean {
  return origin.kind === "source" && origin.isAdded === true;
}

export function sourceTrackOf({ tracks }: Media, track: { readonly origin: TrackOrigin }): Track | undefined {
  return tracks.find(({ index }) => index === sourceIndexOf(track));
}

export function plannedSidecars({ tracks }: Plan): SidecarFile[] {
  return tracks.flatMap(({ origin }) => origin.kind === "sidecar" ? [origin.file] : []);
}

export function videoEncodes(plan: { readonly tracks: readonly { readonly handling: Handling }[] }): VideoEncode[] {
  return plan.tracks.flatMap(({ handling }) => handling.kind === "video" ? [handling] : []);
}

export function withVideoChanges(plan: Plan, changes: Partial<VideoEncode>): Plan {
  const tracks = plan.tracks.map((track) =>
    track.handling.kind === "video" ? { ...track, handling: { ...track.handling, ...changes } } : track
  );
  return { ...plan, tracks };
}

/** The output's duration in seconds, if it is known. */
export function plannedDuration({ source, cut }: Plan): number | null {
  const whole = source.media.duration;
  return cut === null ? whole : Math.min(cut.duration, (whole ?? Infinity) - cut.start);
}

export function formatCrop({ width, height, x, y }: Crop): string {
  return `${width}:${height}:${x}:${y}`;
}
