import { FfxError } from "../model/error.ts";
import type { TrackType } from "../model/media.ts";
import { mapMasters, type Master, mastersOf, numberOf, textOf } from "./tree.ts";

/** The parts of a Header, and the top-level element that holds each. */
export const SECTIONS = {
  info: "Info",
  tracks: "Tracks",
  chapters: "Chapters",
  attachments: "Attachments",
  tags: "Tags",
} as const;
export type Section = keyof typeof SECTIONS;
export const SECTION_KEYS = Object.keys(SECTIONS) as readonly Section[];

export type DocType = "matroska" | "webm";

/** All of a file's metadata. A missing section is a master element without children. */
export interface Header extends Readonly<Record<Section, Master>> {
  readonly docType: DocType;
}

export const NANOSECONDS = 1e9;

export const TRACK_TYPE_NUMBERS: Readonly<Record<TrackType, number>> = {
  video: 0x01,
  audio: 0x02,
  subtitle: 0x11,
  data: 0x21,
};

/** Each TrackType that ffmpeg reads, and the letters with which its codec IDs may start. */
const STREAM_TYPES = new Map<number | null, readonly [TrackType, RegExp]>([
  [TRACK_TYPE_NUMBERS.video, ["video", /^V/]],
  [TRACK_TYPE_NUMBERS.audio, ["audio", /^A/]],
  [TRACK_TYPE_NUMBERS.subtitle, ["subtitle", /^[SD]/]],
  [TRACK_TYPE_NUMBERS.data, ["data", /^[SD]/]],
]);

export function withSections(header: Header, sections: Partial<Record<Section, Master>>): Header {
  const same = SECTION_KEYS.every((key) => (sections[key] ?? header[key]) === header[key]);
  return same ? header : { ...header, ...sections };
}

export function trackType(entry: Master): TrackType {
  return STREAM_TYPES.get(numberOf(entry, "TrackType"))?.[0] ?? "data";
}

function isStream(entry: Master): boolean {
  return STREAM_TYPES.get(numberOf(entry, "TrackType"))?.[1].test(textOf(entry, "CodecID") ?? "") ?? false;
}

/** Defines the order of track indexes: file order, but tracks that ffmpeg skips (DVD buttons) come last. */
export function trackEntries(header: Header): Master[] {
  const streams: Master[] = [];
  const others: Master[] = [];
  for (const entry of mastersOf(header.tracks, "TrackEntry")) (isStream(entry) ? streams : others).push(entry);
  return streams.concat(others);
}

export function trackEntry(header: Header, index: number): Master {
  const entry = trackEntries(header)[index];
  if (!entry) throw new FfxError(`there is no track ${index}`, { hint: "list the tracks with ffx inspect" });
  return entry;
}

export function updateTrack(header: Header, index: number, change: (entry: Master) => Master): Header {
  const wanted = trackEntry(header, index);
  const tracks = mapMasters(header.tracks, "TrackEntry", (entry) => entry === wanted ? change(entry) : entry);
  return withSections(header, { tracks });
}

/** The nanoseconds in one tick, the unit of block times and of the duration. */
export function timestampScale(header: Header): number {
  return numberOf(header.info, "TimestampScale") || 1_000_000;
}

export function secondsOf(header: Header, ticks: number): number {
  return ticks * timestampScale(header) / NANOSECONDS;
}

/** In seconds. */
export function durationOf(header: Header): number | null {
  const ticks = numberOf(header.info, "Duration") ?? 0;
  const seconds = secondsOf(header, ticks);
  return seconds > 0 && Number.isFinite(seconds) ? seconds : null;
}

/** The length of one frame, in ticks; 0 if the track does not state it. */
export function defaultDuration(header: Header, entry: Master): number {
  return (numberOf(entry, "DefaultDuration") ?? 0) / timestampScale(header);
}
