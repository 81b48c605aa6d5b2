import { DISPOSITIONS } from "../ffprobe/media.ts";
import { SEARCH_FAR } from "../ffprobe/probe.ts";
import type { Structure } from "../ffprobe/structure.ts";
import { iso639 } from "../model/language.ts";
import { type Media, silentTracks, type Track, TRACK_FLAGS } from "../model/media.ts";
import { type Plan, type PlannedTrack, sourceIndexOf, sourceTrackOf } from "../model/plan.ts";
import { fileUrl } from "../platform/process/programs.ts";

export interface CopySetting extends Structure {
  readonly muxer: string;
  /** By track ID, the names that ffmpeg would lose since it does not read them. */
  readonly names: ReadonlyMap<number | undefined, string | null>;
}

const DAY_SECONDS = 86_400;

export function isIsoMuxer(muxer: string): boolean {
  return muxer === "mp4" || muxer === "mov";
}

/**
 * A copy of a file that is not Matroska into the same kind of container, with the plan's tracks and labels. Only what
 * changes is named, so that ffmpeg carries over the rest as it found it.
 */
export function relabelArguments(plan: Plan, setting: CopySetting, output: string): string[] {
  const { media } = plan.source;
  const { muxer } = setting;
  // ffmpeg cannot copy an MP4's data tracks, but writes those for chapters and timecodes anew. A programme guide is
  // no stream that it could write.
  const tracks = plan.tracks.filter(({ type, codec }) => type !== "data" || (!isIsoMuxer(muxer) && codec !== "epg"));
  const streams = [...tracks.map(sourceIndexOf), ...media.attachments.map(({ streamIndex }) => streamIndex)];
  const [was, is] = [media, plan].map(({ title, tags }): Record<string, string> => ({ ...tags, TITLE: title ?? "" }));
  const changedTags = Object.keys({ ...was, ...is }).filter((name) => was?.[name] !== is?.[name]);
  return [
    // The copy's container can hold the same gaps, and closing one in a single track would put that out of step.
    ...muxer === "mpegts" || muxer === "mpeg" ? ["-dts_delta_threshold", String(DAY_SECONDS)] : [],
    ...muxer === "mpegts" && silentTracks(media) > 0 ? SEARCH_FAR : [],
    ...["-i", fileUrl(media.path), ...streams.flatMap((index) => ["-map", `0:${index}`])],
    // Unless it is asked to copy the tags, ffmpeg drops the creation time.
    ...["-c", "copy", "-copyinkf", "-copy_unknown", "-map_metadata", "0"],
    ...changedTags.flatMap((name) => ["-metadata", `${name.toLowerCase()}=${is?.[name] ?? ""}`]),
    ...tracks.flatMap((track, position) => {
      const actual = sourceTrackOf(media, track);
      return actual ? trackArguments(track, actual, position, setting) : [];
    }),
    ...isIsoMuxer(muxer) ? isoArguments(plan) : muxer === "mpegts" ? transportArguments(media, streams, setting) : [],
    ...["-f", muxer, fileUrl(output)],
  ];
}

function trackArguments(track: PlannedTrack, actual: Track, position: number, setting: CopySetting): string[] {
  const { muxer, names, ids } = setting;
  const { language, title, flags } = track;
  const name = names.get(ids.get(actual.index));
  const metadata = {
    ...language !== actual.language && { language: iso639(language, muxer === "mp4" ? "T" : "B") },
    ...name && { title: name },
    ...title !== actual.title &&
      { title: title ?? "", ...isIsoMuxer(muxer) && { handler_name: title ?? "", name: "" } },
  };
  const changes = TRACK_FLAGS.filter((flag) => flags.includes(flag) !== actual.flags.includes(flag)).map((flag) =>
    // MP4 has one role for both "captions" and "hearing_impaired".
    flags.includes(flag)
      ? `+${DISPOSITIONS[flag]}`
      : `-${DISPOSITIONS[flag]}${flag === "hearing-impaired" ? "-captions" : ""}`
  );
  return [
    ...Object.entries(metadata).flatMap(([key, value]) => [`-metadata:s:${position}`, `${key}=${value}`]),
    ...changes.length > 0 ? [`-disposition:${position}`, changes.join("")] : [],
  ];
}

function isoArguments({ tags, source: { media } }: Plan): string[] {
  // Cameras' tags, such as com.apple.quicktime.make, need the other kind of list, which has no place for a cover.
  const keyed = media.attachments.length === 0 && Object.keys(tags).some((name) => name.includes("."));
  const brand = media.tags.MAJOR_BRAND ?? "";
  return [
    ...["-movflags", `+faststart${keyed ? "+use_metadata_tags" : ""}`],
    ...["major_brand", "minor_version", "compatible_brands"].flatMap((name) => keyed ? ["-metadata", `${name}=`] : []),
    // Apple's programs tell a video from an audiobook by these.
    ...["M4V ", "M4A ", "M4B "].includes(brand) ? ["-brand", brand] : [],
    // "Unofficial" is what keeps the Dolby Vision box.
    ...["-strict", "unofficial"],
  ];
}

/** Left to itself, ffmpeg numbers the streams anew and puts them all into one program of its own naming. */
function transportArguments(media: Media, streams: readonly (number | null)[], { ids, programs }: Structure): string[] {
  const kept = programs.map((program) => ({
    ...program,
    positions: program.streams.map((index) => streams.indexOf(index)).filter((position) => position >= 0),
  })).filter(({ positions }) => positions.length > 0);
  return [
    ...streams.flatMap((index, position) =>
      ids.has(index ?? NaN) ? ["-streamid", `${position}:${ids.get(index!)}`] : []
    ),
    ...kept.flatMap(({ number, positions, tags }, at) => [
      ...["-program", [`program_num=${number}`, ...positions.map((position) => `st=${position}`)].join(":")],
      ...Object.entries(tags).flatMap(([name, value]) => [`-metadata:p:${at}`, `${name}=${value}`]),
    ]),
    ...pmtArguments(kept, [...ids.values()]),
    .../\.(m2ts|mts)$/i.test(media.path) ? ["-mpegts_m2ts_mode", "1"] : [],
  ];
}

/** ffmpeg gives the programs' tables consecutive PIDs, which must not be those of streams. */
function pmtArguments(programs: Structure["programs"], pids: readonly number[]): string[] {
  const [lowest, highest] = [0x20, 0x1ffa];
  const isFree = (start: number): boolean => !pids.some((pid) => pid >= start && pid < start + programs.length);
  let start = Math.min(Math.max(programs[0]?.pmtPid ?? lowest, lowest), highest - programs.length);
  while (!isFree(start)) start = start + programs.length < highest ? start + 1 : lowest;
  return programs.length > 0 ? ["-mpegts_pmt_start_pid", String(start)] : [];
}
