/** What ffx knows about a media file, whichever reader it came from. All of it is plain JSON data. */

export const TRACK_TYPES = ["video", "audio", "subtitle", "data"] as const;
export type TrackType = typeof TRACK_TYPES[number];

/** Lists of flags are always kept in this order. */
export const TRACK_FLAGS = [
  "default",
  "forced",
  "commentary",
  "hearing-impaired",
  "visual-impaired",
  "original",
  "text-descriptions",
  "disabled",
] as const;
export type TrackFlag = typeof TRACK_FLAGS[number];

/** In a pattern, only one track of each type may have these flags. */
export const SOLE_FLAGS = ["default", "forced"] as const satisfies readonly TrackFlag[];
export type SoleFlag = typeof SOLE_FLAGS[number];

/** Tag names are in upper case. The title and the language are separate fields; LANGUAGE is a tag only if it disagrees. */
export type Tags = Readonly<Record<string, string>>;

/** The part of a track that a header edit can change. */
export interface TrackLabels {
  /** A BCP 47 tag, or null when undetermined. */
  readonly language: string | null;
  readonly title: string | null;
  readonly flags: readonly TrackFlag[];
  readonly tags: Tags;
}

export interface Track extends TrackLabels {
  /** The position among the file's streams, as ffmpeg counts them. */
  readonly index: number;
  readonly type: TrackType;
  /** The position among the tracks of this type. */
  readonly typeIndex: number;
  /** ffprobe's name for the codec. */
  readonly codec: string | null;
  /** Matroska's TrackUID, in decimal. */
  readonly uid: string | null;
  /** A title in an MP4's `name` box, which ffprobe does not show. */
  readonly hiddenTitle?: string;
  readonly width?: number | null;
  readonly height?: number | null;
  readonly channels?: number | null;
  readonly sampleRate?: number | null;
}

/** A font, a cover image or another embedded file. */
export interface Attachment {
  readonly name: string;
  readonly mimeType: string | null;
  readonly size: number | null;
  /** `ttf`, `otf`, `ttc`, `jpeg`, `png` and so on. */
  readonly format: string | null;
  /** In containers other than Matroska, ffmpeg shows a cover image as a stream with this index. */
  readonly streamIndex: number | null;
}

/** Times are in seconds. */
export interface Chapter {
  readonly start: number;
  readonly end: number | null;
  readonly title: string | null;
}

export interface Media {
  readonly path: string;
  /** `matroska`, `webm`, `mp4`, or the first of ffprobe's names for the format. */
  readonly container: string;
  readonly size: number;
  /** In seconds. */
  readonly duration: number | null;
  readonly title: string | null;
  readonly tags: Tags;
  readonly tracks: readonly Track[];
  readonly attachments: readonly Attachment[];
  readonly chapters: readonly Chapter[];
  /** Damage that did not stop the file from being read. */
  readonly warnings: readonly string[];
}

/** The title, tags and track labels that a file should have. `tracks` is in the file's order, one entry each. */
export interface Labels {
  readonly title: string | null;
  readonly tags: Tags;
  readonly tracks: readonly TrackLabels[];
}

export function isMatroska(media: Pick<Media, "container">): boolean {
  return media.container === "matroska" || media.container === "webm";
}

/** A TV recording or a DVD: its clock starts anywhere and may jump, and a track may appear late. */
export function isMpegStream({ container }: Pick<Media, "container">): boolean {
  return container === "mpegts" || container === "mpeg";
}

export function hasStyles(subtitleCodec: string | null | undefined): boolean {
  return subtitleCodec === "ass" || subtitleCodec === "ssa";
}

export const LOSSLESS_AUDIO = /^(truehd|mlp|flac|alac|pcm_)/;

/** One of mkvmerge's statistics tags, to which older versions gave a language. */
export function statisticsTag(tags: Tags, name: string): string | undefined {
  return tags[name] ?? tags[`${name}-ENG`];
}

export function emptyMedia(path: string, container: string, size: number): Media {
  const nothing = { duration: null, title: null, tags: {}, tracks: [], attachments: [], chapters: [], warnings: [] };
  return { path, container, size, ...nothing };
}

export function withLabels(media: Media, labels?: Labels): Media {
  if (!labels) return media;
  const tracks = media.tracks.map((track, position) => {
    const { language, title, flags, tags } = labels.tracks[position] ?? track;
    return { ...track, language, title, flags, tags };
  });
  return { ...media, title: labels.title, tags: labels.tags, tracks };
}

export function sortFlags(flags: Iterable<TrackFlag>): TrackFlag[] {
  const present = new Set(flags);
  return TRACK_FLAGS.filter((flag) => present.has(flag));
}

/** Counts the audio tracks that are listed in the file, but have no data so far. ffprobe gives them no channel count. */
export function silentTracks({ tracks }: Media): number {
  return tracks.filter(({ type, channels }) => type === "audio" && !channels).length;
}

/** MP4 has no free tags, so there the name of the encoding tool marks the video as encoded by ffx. */
export const OWN_ENCODING_TOOL = "ffx";

export function isEncodedByFfx({ tags }: Pick<Media, "tags">): boolean {
  return "ENCODING_QUALITY" in tags || "ENCODING_PRESET" in tags || tags.ENCODER === OWN_ENCODING_TOOL;
}

/** An edit list hides this much of nearly every AAC track. It is silence. */
const ENCODER_DELAY_SECONDS = 0.25;

/** Whether the packets that an edit list hides are content, and not just an audio encoder's delay. */
export function isTrimmed(type: TrackType, hidden: { readonly packets: number; readonly seconds: number }): boolean {
  return type === "video" ? hidden.packets > 0 : type === "audio" && hidden.seconds > ENCODER_DELAY_SECONDS;
}
