/** What `sync` and `dub` find out about a file, and what they then do. */
import type { AudioCodec } from "./encoders.ts";
import type { FfxError } from "./error.ts";
import type { FileIdentity } from "./identity.ts";
import type { Media, Track } from "./media.ts";
import type { SidecarFile } from "./sidecar.ts";
import type { Alignment, AudioMap, TimeMap } from "./timing.ts";

export interface SubtitleTiming {
  readonly subtitle: SidecarFile | Track;
  readonly alignment: Alignment;
  /** How many cues are for parts that the video does not have. */
  readonly hiddenCues: number;
  /** Set for a file that cannot be read. */
  readonly error?: FfxError;
}

/** The other release of a video, and the tracks to take from it. */
export interface Release {
  readonly media: Media;
  readonly identity: FileIdentity;
  /** The video's audio track, and the release's track that was aligned to it. */
  readonly own: Track;
  readonly audio: Track;
  readonly map: AudioMap;
  /** False if the video has that language already, and only gets subtitles. */
  readonly addsAudio: boolean;
  readonly subtitles: readonly Track[];
}

export interface DubEncode {
  readonly codec: AudioCodec;
  readonly channels: number;
  /** In bits per second; 0 for FLAC. */
  readonly bitrate: number;
}

export type TimingWork =
  | { readonly kind: "subtitle-file"; readonly file: SidecarFile; readonly map: TimeMap }
  | { readonly kind: "subtitle-tracks"; readonly tracks: readonly { readonly index: number; readonly map: TimeMap }[] }
  /** Without `encode`, the audio is copied. */
  | { readonly kind: "dub"; readonly release: Release; readonly encode: DubEncode | null };
