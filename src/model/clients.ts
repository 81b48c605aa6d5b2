/** What a player is taken to play without the server transcoding. Codecs have ffprobe's names. */
import type { AudioCodec } from "./encoders.ts";
import { FfxError } from "./error.ts";

export const HDR_KINDS = ["hdr10", "hlg", "dolby-vision"] as const;
export type HdrKind = typeof HDR_KINDS[number];
/** `styled` is ASS, and `picture` is PGS, VobSub and DVB. */
export const SUBTITLE_KINDS = ["text", "styled", "picture"] as const;
export type SubtitleKind = typeof SUBTITLE_KINDS[number];

/** A limit that is left out does not apply. Every client needs 4:2:0 colour. */
export interface VideoSupport {
  /** In lower case. */
  readonly profiles?: readonly string[];
  readonly maxLevel?: number;
  readonly maxBitDepth?: number;
  readonly maxFrameRate?: number;
  /** None if it is left out. */
  readonly hdr?: readonly HdrKind[];
  /** The codec tags that it accepts in an MP4. */
  readonly tags?: readonly string[];
}

export interface Client {
  readonly description: string;
  /** Where the facts come from. */
  readonly source: string;
  /** `mkv`, `webm`, `mp4`, or ffprobe's name. */
  readonly containers: readonly string[];
  readonly video: Readonly<Record<string, VideoSupport>>;
  readonly interlaced: boolean;
  /** The most channels, by codec. */
  readonly audio: Readonly<Record<string, number>>;
  /** The codec of a track that is added for surround audio. With `aac`, it is a stereo downmix. */
  readonly addedAudio: AudioCodec;
  readonly subtitles: readonly SubtitleKind[];
}

export type Clients = Readonly<Record<string, Client>>;
export type NamedClient = Client & { readonly name: string };

const CODEC_TABLE = "jellyfin.org/docs/general/clients/codec-support";
const WEB_PROFILE = "jellyfin-web, browserDeviceProfile.js";
const H264 = { profiles: ["constrained baseline", "baseline", "main", "high"], maxLevel: 5.1, maxBitDepth: 8 };
const HEVC = { profiles: ["main", "main 10"], maxLevel: 5.1, maxBitDepth: 10 };
const AV1 = { profiles: ["main"], maxLevel: 5.3, maxBitDepth: 10 };
const VP9 = { maxBitDepth: 10 };
const HDR = ["hdr10", "hlg"] as const;

/** Each stands for a family, and lists what all of that family play. */
export const BUILT_IN_CLIENTS: Clients = {
  browser: {
    description: "Chrome, Edge and Firefox",
    source: `${CODEC_TABLE}; ${WEB_PROFILE}`,
    containers: ["mp4", "webm"],
    video: { h264: H264, vp8: {}, vp9: VP9, av1: AV1 },
    interlaced: false,
    audio: { aac: 6, mp3: 2, opus: 8, vorbis: 8, flac: 8 },
    addedAudio: "aac",
    subtitles: ["text", "styled"],
  },
  apple: {
    description: "Safari, iPhone and iPad",
    source: `${CODEC_TABLE}; ${WEB_PROFILE}`,
    containers: ["mp4"],
    video: { h264: H264, hevc: { ...HEVC, maxFrameRate: 60, hdr: HDR_KINDS, tags: ["hvc1", "dvh1"] } },
    interlaced: false,
    audio: { aac: 6, mp3: 2, ac3: 6, eac3: 8, flac: 8, alac: 8 },
    addedAudio: "aac",
    subtitles: ["text", "styled"],
  },
  android: {
    description: "Android phones and tablets",
    source: `${CODEC_TABLE}, which marks HEVC as partial; the limits are those of ${WEB_PROFILE}`,
    containers: ["mp4", "mkv", "webm", "mpegts"],
    video: { h264: H264, hevc: HEVC, vp9: VP9, av1: AV1 },
    interlaced: false,
    audio: { aac: 6, mp3: 2, opus: 8, vorbis: 8, flac: 8, ac3: 6, eac3: 8, dts: 8 },
    addedAudio: "aac",
    subtitles: ["text", "styled"],
  },
  tv: {
    description: "4K televisions by Samsung and LG, from 2018 on",
    source: `${WEB_PROFILE}, for Tizen and webOS`,
    containers: ["mp4", "mkv", "webm", "mpegts"],
    video: { h264: H264, hevc: { ...HEVC, hdr: HDR }, vp9: { ...VP9, hdr: HDR }, mpeg2video: {}, vc1: {} },
    interlaced: true,
    audio: { aac: 6, mp3: 2, opus: 8, flac: 2, ac3: 6, eac3: 8 },
    addedAudio: "ac3",
    subtitles: ["text", "styled"],
  },
};

/** Throws for a name that is neither built in nor configured. Without `names`, gives all of them. */
export function findClients(configured: Clients, names?: readonly string[]): NamedClient[] {
  const all = new Map(Object.entries({ ...BUILT_IN_CLIENTS, ...configured }));
  return (names ?? [...all.keys()]).map((name) => {
    const client = all.get(name);
    if (client) return { name, ...client };
    throw new FfxError(`there is no client called ${name}`, { hint: `use one of ${[...all.keys()].join(", ")}` });
  });
}
