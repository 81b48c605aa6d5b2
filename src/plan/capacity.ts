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
import { type Plan, type PlannedTrack, sourceIndexOf } from "../model/plan.ts";

/** What containers other than Matroska can hold, as ffmpeg writes and reads them. */

interface Capacity {
  /** The file's tags, with `TITLE` for its title. */
  readonly tags: readonly string[];
  readonly languages: readonly TrackType[];
  readonly titles: readonly TrackType[];
  readonly flags: readonly TrackFlag[];
}

const ALL: readonly TrackType[] = ["video", "audio", "subtitle"];
const COMMON_TAGS = ["TITLE", "ARTIST", "COMMENT", "COPYRIGHT", "DATE", "GENRE"];
const ITUNES_TAGS = ["ALBUM", "ALBUM_ARTIST", "COMPOSER", "DESCRIPTION", "SYNOPSIS", "SHOW", "EPISODE_ID", "NETWORK"];

const CAPACITIES: Readonly<Record<string, Capacity>> = {
  mp4: {
    tags: [...COMMON_TAGS, ...ITUNES_TAGS],
    languages: ALL,
    titles: ALL,
    flags: ["default", "forced", "commentary"],
  },
  mov: { tags: COMMON_TAGS, languages: ALL, titles: ALL, flags: ["default"] },
  avi: { tags: COMMON_TAGS, languages: [], titles: ["video", "audio"], flags: [] },
  mpegts: { tags: [], languages: ["audio", "subtitle"], titles: [], flags: [] },
};
const NOTHING: Capacity = { tags: [], languages: [], titles: [], flags: [] };

type Wanted = Pick<Plan, "title" | "tags" | "tracks">;

/** ffmpeg's name for the muxer that writes a file like this one. */
export function muxerOf({ container, path }: Media): string {
  return container === "mp4" && /\.mov$/i.test(path) ? "mov" : container;
}

/** Leaves as they are the labels that the file's container has no place for. */
export function withinCapacity(media: Media, wanted: Wanted): Wanted {
  if (isMatroska(media)) return wanted;
  const capacity = CAPACITIES[muxerOf(media)] ?? NOTHING;
  const held = (tags: Tags, isHeld: boolean): Tags =>
    Object.fromEntries(Object.entries(tags).filter(([name]) => capacity.tags.includes(name) === isHeld));
  const tracks = wanted.tracks.map((track) => {
    const actual = media.tracks.find(({ index }) => index === sourceIndexOf(track));
    return actual ? trackWithin(capacity, track, actual) : track;
  });
  return {
    title: capacity.tags.includes("TITLE") ? wanted.title : media.title,
    tags: { ...held(media.tags, false), ...held(wanted.tags, true) },
    tracks: capacity.flags.includes("default") ? tracks.map((track) => withImpliedDefault(track, tracks)) : tracks,
  };
}

function trackWithin({ languages, titles, flags }: Capacity, track: PlannedTrack, actual: Track): PlannedTrack {
  return {
    ...track,
    language: languages.includes(track.type) ? storedLanguage(iso639(track.language)) : actual.language,
    title: titles.includes(track.type) ? track.title : actual.title,
    flags: sortFlags([
      ...track.flags.filter((flag) => flags.includes(flag)),
      ...actual.flags.filter((flag) => !flags.includes(flag)),
    ]),
    tags: actual.tags,
  };
}

/** In MP4 "default" is "enabled", and ffmpeg enables the first track of a kind that has none. */
function withImpliedDefault(track: PlannedTrack, tracks: readonly PlannedTrack[]): PlannedTrack {
  const kind = tracks.filter(({ type }) => type === track.type);
  const implied = track.type !== "data" && kind[0] === track && !kind.some(({ flags }) => flags.includes("default"));
  return implied ? { ...track, flags: sortFlags([...track.flags, "default"]) } : track;
}
