import { DISPOSITIONS } from "../ffprobe/media.ts";
import { DEEP_PROBE } from "../ffprobe/probe.ts";
import type { Structure } from "../ffprobe/structure.ts";
import { iso639 } from "../model/language.ts";
import { type Media, OWN_ENCODING_TOOL, silentTracks, type Track, TRACK_FLAGS } from "../model/media.ts";
import { type Plan, type PlannedTrack, sourceIndexOf, sourceTrackOf } from "../model/plan.ts";
import { fileUrl } from "../platform/process/programs.ts";

export interface CopySetting extends Structure {
  readonly muxer: string;
  /** Track names by track ID. ffmpeg does not read them, so it would lose them. */
  readonly names: ReadonlyMap<number | undefined, string | null>;
}

const DAY_SECONDS = 86_400;

export function isIsoMuxer(muxer: string): boolean {
  return muxer === "mp4" || muxer === "mov";
}

/**
 * Arguments that copy a non-Matroska file into the same container format, with the plan's tracks and labels. Only
 * changed values are passed, so that ffmpeg copies the rest unchanged.
 */
export function relabelArguments(plan: Plan, setting: CopySetting, output: string): string[] {
  const { media } = plan.source;
  const { muxer } = setting;
  // ffmpeg cannot copy an MP4's data tracks, but it recreates those for chapters and timecodes. It cannot write a
  // programme guide (EPG) stream at all.
  const tracks = plan.tracks.filter(({ type, codec }) => type !== "data" || (!isIsoMuxer(muxer) && codec !== "epg"));
  const streams = [...tracks.map(sourceIndexOf), ...media.attachments.map(({ streamIndex }) => streamIndex)];
  const [was, is] = [media, plan].map(({ title, tags }): Record<string, string> => ({ ...tags, TITLE: title ?? "" }));
  const changedTags = Object.keys({ ...was, ...is }).filter((name) => was?.[name] !== is?.[name]);
  return [
    // Keep timestamp gaps: the container can store them, and closing a gap in one track would put it out of sync.
    ...muxer === "mpegts" || muxer === "mpeg" ? ["-dts_delta_threshold", String(DAY_SECONDS)] : [],
    ...muxer === "mpegts" && silentTracks(media) > 0 ? DEEP_PROBE : [],
    ...["-i", fileUrl(media.path), ...streams.flatMap((index) => ["-map", `0:${index}`])],
    // Without -map_metadata, ffmpeg drops the creation time.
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
  // Camera tags, such as com.apple.quicktime.make, need the keyed metadata format, which cannot store a cover image.
  const keyed = media.attachments.length === 0 && Object.keys(tags).some((name) => name.includes("."));
  const brand = media.tags.MAJOR_BRAND ?? "";
  return [
    ...["-movflags", `+faststart${keyed ? "+use_metadata_tags" : ""}`],
    ...["major_brand", "minor_version", "compatible_brands"].flatMap((name) => keyed ? ["-metadata", `${name}=`] : []),
    ...media.tags.ENCODER === OWN_ENCODING_TOOL ? ["-metadata", `encoding_tool=${OWN_ENCODING_TOOL}`] : [],
    // Apple's apps use these brands to distinguish a video from an audiobook.
    ...["M4V ", "M4A ", "M4B "].includes(brand) ? ["-brand", brand] : [],
    // Without this, ffmpeg drops the Dolby Vision box.
    ...["-strict", "unofficial"],
  ];
}

/** Keeps the PIDs and programs. By default, ffmpeg renumbers the streams and puts them all into one new program. */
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

/** ffmpeg assigns consecutive PIDs to the program map tables (PMT). They must not collide with a stream's PID. */
function pmtArguments(programs: Structure["programs"], pids: readonly number[]): string[] {
  const [lowest, highest] = [0x20, 0x1ffa];
  const isFree = (start: number): boolean => !pids.some((pid) => pid >= start && pid < start + programs.length);
  let start = Math.min(Math.max(programs[0]?.pmtPid ?? lowest, lowest), highest - programs.length);
  while (!isFree(start)) start = start + programs.length < highest ? start + 1 : lowest;
  return programs.length > 0 ? ["-mpegts_pmt_start_pid", String(start)] : [];
}
