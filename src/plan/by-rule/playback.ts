/** Compares a file, or the file that a plan makes, with what a client plays. */
import type { Client, HdrKind, NamedClient, SubtitleKind } from "../../model/clients.ts";
import { channelCount } from "../../model/channels.ts";
import { baseHdr, needsDolbyVision, type Picture, type StreamCoding } from "../../model/coding.ts";
import { hasStyles, isMatroska, type Media } from "../../model/media.ts";
import {
  type Handling,
  isAudioEncode,
  type Plan,
  type PlannedTrack,
  type PlaybackObstacle,
  type Source,
  sourceIndexOf,
  sourceTrackOf,
  type VideoEncode,
} from "../../model/plan.ts";
import { isTextSubtitle } from "../codecs/subtitles.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";

export interface VideoTraits {
  readonly codec: string | null;
  readonly profile?: string;
  /** As people write it: 4.1. */
  readonly level?: number;
  readonly bitDepth: number;
  readonly is420: boolean;
  readonly hdr: HdrKind | null;
  readonly interlaced: boolean;
  readonly frameRate: number | null;
}

type AnyTrack = Pick<KeptTrack, "type" | "origin" | "codec" | "flags"> & { readonly handling?: Handling };

/** The usual levels, with the most pixels in a frame and in a second. Those of AV1 are close to HEVC's. */
const H264_LEVELS = [
  [3, 414_720, 10_368_000],
  [3.1, 921_600, 27_648_000],
  [4, 2_097_152, 62_914_560],
  [4.2, 2_228_224, 133_693_440],
  [5.1, 9_437_184, 251_658_240],
  [5.2, 9_437_184, 530_841_600],
];
const HEVC_LEVELS = [
  [3.1, 983_040, 33_177_600],
  [4, 2_228_224, 66_846_720],
  [4.1, 2_228_224, 133_693_440],
  [5, 8_912_896, 267_386_880],
  [5.1, 8_912_896, 534_773_760],
  [5.2, 8_912_896, 1_069_547_520],
];
const HIGHEST_LEVEL = 6.2;

export function containerName({ container }: Pick<Media, "container">): string {
  return container === "matroska" ? "mkv" : container;
}

export function sourceTraits(codec: string | null, { profile, level }: StreamCoding, picture: Picture): VideoTraits {
  const { bitDepth, pixelFormat, interlaced, frameRate } = picture;
  return {
    codec,
    profile: profile?.toLowerCase(),
    level: level === undefined ? undefined : readableLevel(codec, level),
    bitDepth,
    is420: /420|^nv12|^p0/.test(pixelFormat ?? "420"),
    hdr: needsDolbyVision(picture) ? "dolby-vision" : baseHdr(picture),
    interlaced,
    frameRate,
  };
}

function readableLevel(codec: string | null, level: number): number | undefined {
  if (codec === "av1") return level < 24 ? 2 + (level >> 2) + (level & 3) / 10 : undefined;
  return codec === "h264" ? level / 10 : codec === "hevc" ? Math.round(level / 3) / 10 : undefined;
}

export function encodedTraits(codec: string | null, picture: Picture, bitDepth: number): VideoTraits {
  const { width, height, frameRate } = picture;
  const [level = HIGHEST_LEVEL] =
    (codec === "h264" ? H264_LEVELS : HEVC_LEVELS).find(([, frame, second]) =>
      width * height <= frame! && width * height * (frameRate ?? 0) <= second!
    ) ?? [];
  const profile = codec === "h264" ? "high" : codec === "vp9" ? undefined : "main";
  const deepProfile = bitDepth > 8 && (codec === "h264" || codec === "hevc") ? `${profile} 10` : profile;
  return {
    codec,
    profile: deepProfile,
    level,
    bitDepth,
    is420: true,
    hdr: baseHdr(picture),
    interlaced: false,
    frameRate,
  };
}

/** What the client does not play of a video, as in `10-bit h264`. Null if it plays. */
export function videoObstacle({ video, interlaced: playsInterlaced }: Client, traits: VideoTraits): string | null {
  const { codec, profile, level, bitDepth, hdr, frameRate } = traits;
  const support = codec !== null && Object.hasOwn(video, codec) ? video[codec] : undefined;
  if (!support) return codec ?? "an unknown codec";
  const { profiles, maxLevel = Infinity, maxBitDepth = Infinity, maxFrameRate = Infinity } = support;
  if (hdr && !support.hdr?.includes(hdr)) return `${codec} with ${hdr}`;
  if (bitDepth > maxBitDepth) return `${bitDepth}-bit ${codec}`;
  if (!traits.is420) return `${codec} that is not 4:2:0`;
  if (profile && profiles && !profiles.includes(profile)) return `${codec} with the profile ${profile}`;
  if (level && level > maxLevel) return `${codec} at level ${level}`;
  if (frameRate && Math.round(frameRate) > maxFrameRate) return `${codec} at ${Math.round(frameRate)} frames a second`;
  return traits.interlaced && !playsInterlaced ? `interlaced ${codec}` : null;
}

export function channelsOf(media: Media, track: AnyTrack): number {
  const { handling } = track;
  return handling && isAudioEncode(handling)
    ? channelCount(handling.layout)
    : sourceTrackOf(media, track)?.channels ?? 2;
}

export function playsAudio(clients: readonly Client[], codec: string | null, channels: number): boolean {
  return clients.every(({ audio }) => codec !== null && Object.hasOwn(audio, codec) && channels <= audio[codec]!);
}

/** A remux unwraps AAC in LATM. In Matroska, it is still LATM only if that was not possible. */
export function playsAfterRemux(clients: readonly Client[], media: Media, track: AnyTrack): boolean {
  const codec = track.codec === "aac_latm" && !isMatroska(media) ? "aac" : track.codec;
  return playsAudio(clients, codec, channelsOf(media, track));
}

/** The audio track that a player starts with. */
export function playingAudio<T extends Pick<KeptTrack, "type" | "flags">>(tracks: readonly T[]): T | undefined {
  const audio = tracks.filter(({ type }) => type === "audio");
  return audio.find(({ flags }) => flags.includes("default")) ?? audio[0];
}

export function subtitleKind(codec: string | null): SubtitleKind {
  return hasStyles(codec) ? "styled" : isTextSubtitle(codec) ? "text" : "picture";
}

/** An MP4's codec tag that a client does not accept, such as `hev1`. */
export function refusedTag({ video }: Client, { coding }: Source, track: AnyTrack): string | null {
  const tag = coding?.streams[sourceIndexOf(track) ?? NaN]?.tag;
  return tag && video[track.codec ?? ""]?.tags?.includes(tag) === false ? tag : null;
}

function traitsOf({ coding }: Source, track: AnyTrack): VideoTraits | null {
  const stream = coding?.streams[sourceIndexOf(track) ?? NaN];
  if (track.handling?.kind !== "video") {
    return stream?.picture ? sourceTraits(track.codec, stream, stream.picture) : null;
  }
  const { picture, bitDepth }: VideoEncode = track.handling;
  // What a profile writes is not known.
  return track.codec === null ? null : encodedTraits(track.codec, picture, bitDepth);
}

/** Without `container`, the tracks are those of the source as it is. */
export function obstaclesOf(
  source: Source,
  clients: readonly NamedClient[],
  tracks: readonly (KeptTrack | PlannedTrack)[],
  container: Plan["container"] = "source",
): PlaybackObstacle[] {
  const { media } = source;
  const [video, audio] = [tracks.find(({ type }) => type === "video"), playingAudio(tracks)];
  const traits = video && traitsOf(source, video);
  const channels = audio ? channelsOf(media, audio) : 0;
  const name = container === "source" ? containerName(media) : container;
  const shown = tracks.filter(({ type, flags }) =>
    type === "subtitle" && (flags.includes("default") || flags.includes("forced"))
  );
  return clients.flatMap((client) => {
    const tag = video && container === "source" && refusedTag(client, source, video);
    const burnt = shown.find(({ codec }) => !client.subtitles.includes(subtitleKind(codec)));
    const hearsAudio = audio &&
      (container === "source" ? playsAudio([client], audio.codec, channels) : playsAfterRemux([client], media, audio));
    const details = {
      video: traits && videoObstacle(client, traits),
      audio: audio && !hearsAudio &&
        `${audio.codec} audio${channels > 2 ? ` with ${channels} channels` : ""}`,
      subtitles: burnt && `${burnt.codec} subtitles, which a server burns into the picture`,
      container: client.containers.includes(name) ? tag && `the codec tag ${tag}` : `the container ${name}`,
    };
    return (Object.keys(details) as (keyof typeof details)[])
      .flatMap((kind) => details[kind] ? [{ client: client.name, kind, detail: details[kind] }] : []);
  });
}

/** One sentence for each group of clients that have the same obstacles. */
export function describeObstacles(obstacles: readonly PlaybackObstacle[]): string[] {
  const sentences = [...Map.groupBy(obstacles, ({ client }) => client)].map(([client, own]) => {
    const costly = own.filter(({ kind }) => kind !== "container").map(({ detail }) => detail);
    return {
      client,
      text: costly.length > 0
        ? `a server transcodes this, because of ${costly.join(" and ")}`
        : `${own[0]!.detail} is the only obstacle, and a server repackages that cheaply`,
    };
  });
  return [...Map.groupBy(sentences, ({ text }) => text)]
    .map(([text, same]) => `on ${same.map(({ client }) => client).join(", ")}: ${text}`);
}
