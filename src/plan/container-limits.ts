/** What containers other than Matroska can store, as ffmpeg writes and reads them. */
import { iso639, storedLanguage } from "../model/language.ts";
import {
  isMatroska,
  type Media,
  sortFlags,
  type Tags,
  type Track,
  type TrackFlag,
  type TrackType,
} from "../model/media.ts";
import { type Plan, type PlannedTrack, sourceTrackOf } from "../model/plan.ts";

interface ContainerLimits {
  /** The file's tags, with `TITLE` for its title. */
  readonly tags: readonly string[];
  /** The track types or codecs that can have a language. */
  readonly languages: readonly string[];
  readonly titles: readonly TrackType[];
  readonly flags: readonly TrackFlag[];
}

const ALL: readonly TrackType[] = ["video", "audio", "subtitle"];
const COMMON_TAGS = ["TITLE", "ARTIST", "COMMENT", "COPYRIGHT", "DATE", "GENRE"];
const ITUNES_TAGS = "ALBUM ALBUM_ARTIST COMPOSER DESCRIPTION SYNOPSIS SHOW EPISODE_ID NETWORK GROUPING LYRICS KEYWORDS";
/** ffmpeg reads back only one byte of these. */
const NUMBER_TAGS = ["SEASON_NUMBER", "EPISODE_SORT", "MEDIA_TYPE"];
const MUXER_TAGS = /^(ENCODER|SOFTWARE|MAJOR_BRAND|MINOR_VERSION|COMPATIBLE_BRANDS|CREATION_TIME|VENDOR_ID)$/;

export const MP4_LIMITS: ContainerLimits = {
  tags: [...COMMON_TAGS, ...ITUNES_TAGS.split(" "), ...NUMBER_TAGS],
  languages: ALL,
  titles: ALL,
  flags: ["default", "forced", "commentary", "hearing-impaired"],
};

const LIMITS: Readonly<Record<string, ContainerLimits>> = {
  mp4: MP4_LIMITS,
  mov: { tags: [...COMMON_TAGS, "ALBUM"], languages: ALL, titles: ALL, flags: ["default"] },
  avi: { tags: [...COMMON_TAGS, "LANGUAGE", "PRODUCT"], languages: [], titles: ["video", "audio"], flags: [] },
  mpegts: { tags: [], languages: ["audio", "dvb_subtitle", "dvb_teletext"], titles: [], flags: [] },
};
const NOTHING: ContainerLimits = { tags: [], languages: [], titles: [], flags: [] };

type Wanted = Pick<Plan, "title" | "tags" | "tracks">;

/** ffmpeg's name for the muxer that writes a file like this one. */
export function muxerOf({ container, path, tags }: Media): string {
  if (container !== "mp4") return container;
  // The oldest QuickTime files have no brand.
  return (tags.MAJOR_BRAND?.startsWith("qt") ?? /\.mov$/i.test(path)) ? "mov" : "mp4";
}

/** Whether muxers set this tag by themselves. */
export function isMuxerTag(name: string): boolean {
  return MUXER_TAGS.test(name);
}

/** Drops the changes that the file's container cannot store. */
export function withinContainerLimits(media: Media, wanted: Wanted): Wanted {
  if (isMatroska(media)) return wanted;
  const limits = LIMITS[muxerOf(media)] ?? NOTHING;
  const tracks = wanted.tracks.map((track) => {
    const actual = sourceTrackOf(media, track);
    return actual ? trackWithin(limits, track, actual) : track;
  });
  return {
    title: limits.tags.includes("TITLE") ? wanted.title : media.title,
    tags: tagsWithin(limits, wanted.tags, media.tags),
    tracks: limits.flags.includes("default") ? tracks.map((track) => withImpliedDefault(track, tracks, media)) : tracks,
  };
}

/** In MP4, "default" means "enabled". Without a default track, Apple's players would play no video or audio. */
function withImpliedDefault(track: PlannedTrack, tracks: readonly PlannedTrack[], media: Media): PlannedTrack {
  const kind = tracks.filter(({ type }) => type === track.type);
  const lostOne = kind.length < media.tracks.filter(({ type }) => type === track.type).length;
  const implied = (track.type === "video" || track.type === "audio") && lostOne && kind[0] === track &&
    !kind.some(({ flags }) => flags.includes("default"));
  return implied ? { ...track, flags: sortFlags([...track.flags, "default"]) } : track;
}

export function storesTag({ tags }: ContainerLimits, name: string, value: string): boolean {
  return tags.includes(name) && (!NUMBER_TAGS.includes(name) || String(Number(value) & 0xff) === value);
}

/** A new MP4 keeps these too. They cannot be edited, because they are read back in another form. */
export function isCarriedIntoMp4(name: string, value: string): boolean {
  return name === "CREATION_TIME" || (name === "HD_VIDEO" && /^\d$/.test(value)) ||
    (/^LOCATION(-[A-Z]{3})?$/.test(name) && /^([+-]\d+(\.\d+)?){2,3}\/$/.test(value));
}

function tagsWithin(limits: ContainerLimits, wanted: Tags, actual: Tags): Tags {
  const canStore = (name: string, value: string | undefined): boolean =>
    value === undefined ? limits.tags.length > 0 && !isMuxerTag(name) : storesTag(limits, name, value);
  return Object.fromEntries(
    Object.keys({ ...actual, ...wanted }).flatMap((name) => {
      const value = canStore(name, wanted[name]) ? wanted[name] : actual[name];
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

function trackWithin({ languages, titles, flags }: ContainerLimits, track: PlannedTrack, actual: Track): PlannedTrack {
  const hasFlag = (flag: TrackFlag): boolean => track.type !== "data" && flags.includes(flag);
  const hasLanguage = languages.includes(track.type) || languages.includes(actual.codec ?? "");
  return {
    ...track,
    language: hasLanguage && track.language !== actual.language
      ? storedLanguage(iso639(track.language))
      : actual.language,
    title: titles.includes(track.type) ? track.title : actual.title,
    flags: sortFlags([
      ...track.flags.filter(hasFlag),
      ...actual.flags.filter((flag) => !hasFlag(flag)),
    ]),
    tags: actual.tags,
  };
}
