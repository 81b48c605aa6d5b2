import type { TrackType } from "./media.ts";
import { type Cut, type Handling, isAudioEncode, type VideoEncode } from "./plan.ts";

export type JobInput =
  | { readonly kind: "source"; readonly index: number; readonly codec: string | null }
  /** `offset` is added to the subtitle times, so that they count from the source's first frame. */
  | {
    readonly kind: "subtitles";
    readonly path: string;
    readonly format: "srt" | "ass" | "vtt" | "sup";
    readonly offset: number;
  }
  /** The source's video in a separate AVI file, with one frame in each packet. */
  | { readonly kind: "unpacked"; readonly path: string };

export interface JobTrack {
  readonly type: TrackType;
  readonly input: JobInput;
  readonly handling: Handling;
  /** The numbers of the packets that a copy leaves out. */
  readonly dropped: readonly number[];
}

/** All times are in seconds. */
type Timeline =
  /** The output starts at `lead`. ffmpeg closes jumps in broadcast timestamps, but keeps gaps up to `keptGap`. */
  | { readonly kind: "whole"; readonly lead: number; readonly keptGap: number | null }
  /**
   * One of several parts that are joined later. Output time is source time minus `origin`. Reading starts at source
   * time `seek`. Video is kept from output time `from` up to, but not including, `to`.
   */
  | {
    readonly kind: "part";
    readonly origin: number;
    readonly seek: number | null;
    readonly from: number | null;
    readonly to: number | null;
  };

/** How to keep key frames close enough together when the frame rate varies. */
export interface KeyFrames {
  /** Force a key frame after this time. */
  readonly seconds: number;
  /** For encoders that cannot force key frames: the fewest frames in any key frame interval. */
  readonly frames: number;
}

/** One Matroska file for ffmpeg to write, without labels: a whole episode, a video chunk, or all other tracks. */
export interface Job {
  /** An absolute path. */
  readonly source: string;
  readonly hasLateStreams: boolean;
  readonly tracks: readonly JobTrack[];
  readonly container: "webm" | "mkv";
  readonly cut: Cut | null;
  readonly timeline: Timeline;
  readonly keyFrames: KeyFrames | null;
  /** The output's duration, for the progress display. */
  readonly seconds: number | null;
  /** Bytes to leave free before the clusters. */
  readonly headerRoom: number;
}

export const MAX_KEY_FRAME_SECONDS = 10;

export function framesBetweenKeys(frameRate: number): number {
  return Math.max(1, Math.floor(frameRate * MAX_KEY_FRAME_SECONDS));
}

export function videoOf({ tracks }: Job): VideoEncode | null {
  return tracks.values().map(({ handling }) => handling).find((handling) => handling.kind === "video") ?? null;
}

/** The encoders and profiles that a job needs, with the codec for audio. */
export function encodersOf({ tracks }: Job): string[] {
  return [
    ...new Set(
      tracks.flatMap(({ handling }) =>
        handling.kind === "video" ? handling.encoder : isAudioEncode(handling) ? handling.kind : []
      ),
    ),
  ];
}
