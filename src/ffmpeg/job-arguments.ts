import { DEEP_PROBE } from "../ffprobe/probe.ts";
import { type Job, type JobInput, type JobTrack, videoOf } from "../model/job.ts";
import { videoEncodes } from "../model/plan.ts";
import { fileUrl } from "../platform/process/programs.ts";
import { audioArguments } from "./audio-arguments.ts";
import type { Capabilities } from "./capabilities.ts";
import { isTwoPass, type PassNumber, profileOf, type Profiles } from "./encoders.ts";
import { hardwareInputArguments, usesHardware } from "./hardware.ts";
import type { Adjustments } from "./remedies/remedy.ts";
import { encoderArguments, EXACT_TIMING, streamArguments } from "./video-arguments.ts";

/** Settings that depend on the machine that runs the job. */
export interface Setup {
  readonly output: string;
  readonly profiles: Profiles;
  readonly capabilities: Capabilities;
  /** Null lets the encoder choose. */
  readonly threads: number | null;
  /** The major version of SVT-AV1, where it matters. */
  readonly svtVersion: number | null;
  /** Rejects input formats that can refer to other files, such as playlists. */
  readonly mediaOnly: boolean;
}

const MEDIA_FORMATS = "matroska,mov,avi,mpegts,mpeg,asf,flv,ogg,rm,wtv,mxf,dv,nsv,nuv,pva,ty,mpegvideo,mp3,flac,wav";
const MICROSECOND = 1e-6;

const DEMUXERS = { srt: "srt", ass: "ass", vtt: "webvtt", sup: "sup" } as const;

export function hasFirstPass(job: Job): boolean {
  return videoEncodes(job).some(isTwoPass);
}

export function passLogPrefix(output: string): string {
  return `${output}.pass`;
}

export function firstPassArguments(job: Job, setup: Setup, adjustments: Adjustments): string[] {
  return [
    ...sourceInput(job, setup, adjustments),
    ...job.tracks.filter(({ handling }) => handling.kind === "video").flatMap((track) => map(track, [])),
    ...videoArguments(job, setup, 1),
    // A first pass outputs no frames, so without these statistics it would look like a hang.
    ...setup.capabilities.reportsEncoderInput
      ? ["-stats_enc_pre:v:0", "pipe:1", "-stats_enc_pre_fmt:v:0", "frame={n}"]
      : [],
    ...cutArguments(job),
    ...["-f", "null", "-"],
  ];
}

export function outputArguments(job: Job, setup: Setup, adjustments: Adjustments): string[] {
  const sides = job.tracks.filter(({ input }) => input.kind !== "source");
  return [
    ...sourceInput(job, setup, adjustments),
    ...sides.flatMap(({ input }) => sideInput(input, job)),
    ...job.tracks.flatMap((track) => map(track, sides)),
    ...videoArguments(job, setup, hasFirstPass(job) ? 2 : null),
    ...job.tracks.flatMap((track) => otherArguments(track, job, setup)),
    ...cutArguments(job),
    ...["-map_metadata:g", "-1", "-map_metadata:s", "-1"],
    // If ffmpeg shifted the timestamps of one part, it would be out of sync with the other parts.
    ...job.timeline.kind === "part" ? ["-avoid_negative_ts", "disabled"] : [],
    // Packets queue up until a slow encoder outputs its first one.
    ...["-max_muxing_queue_size", "4096", "-metadata_header_padding", String(job.headerRoom)],
    ...["-f", job.container === "webm" ? "webm" : "matroska", fileUrl(setup.output)],
  ];
}

/** Arguments that write a checksum of each unfiltered source frame of a chunk. */
export function checksumArguments(job: Job, output: string, { inputArguments }: Adjustments): string[] {
  return [
    ...inputArguments,
    ...timelineArguments(job),
    ...["-i", fileUrl(job.source), ...job.tracks.flatMap((track) => map(track, []))],
    ...["-vf", selection(job).join() || "null", ...EXACT_TIMING],
    ...["-f", "framecrc", fileUrl(output)],
  ];
}

function map(track: JobTrack, sides: readonly JobTrack[]): string[] {
  return ["-map", track.input.kind === "source" ? `0:${track.input.index}` : `${sides.indexOf(track) + 1}:0`];
}

function time(seconds: number): string {
  return String(Number(seconds.toFixed(6)));
}

function offset(seconds: number): string[] {
  return seconds === 0 ? [] : ["-itsoffset", time(seconds)];
}

function sourceInput(job: Job, { profiles, threads, mediaOnly }: Setup, adjustments: Adjustments): string[] {
  const video = videoOf(job);
  return [
    ...threads === null ? [] : ["-filter_threads", String(threads), "-threads", String(threads)],
    ...video ? profileOf(video.encoder, profiles)?.inputArguments ?? [] : [],
    ...video && usesHardware(video) ? hardwareInputArguments(video) : [],
    ...adjustments.inputArguments,
    ...mediaOnly ? ["-format_whitelist", MEDIA_FORMATS] : [],
    ...job.hasLateStreams ? DEEP_PROBE : [],
    ...job.timeline.kind === "whole" && job.timeline.keptGap
      ? ["-dts_delta_threshold", time(job.timeline.keptGap)]
      : [],
    ...timelineArguments(job),
    ...["-i", fileUrl(job.source)],
  ];
}

function timelineArguments({ timeline, cut }: Job): string[] {
  if (timeline.kind === "whole") return cut?.start ? ["-ss", time(cut.start - timeline.lead)] : offset(timeline.lead);
  const seek = timeline.seek === null ? [] : ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", time(timeline.seek)];
  // If the offset equals a TV recording's start time exactly, ffmpeg 5.1 uses the start of the mapped streams instead,
  // which differs between parts. One microsecond avoids that.
  return ["-copyts", ...offset(timeline.origin && MICROSECOND - timeline.origin), ...seek];
}

function sideInput(input: JobInput, { cut }: Job): string[] {
  if (input.kind === "source") return [];
  // Without -seek_timestamp, ffmpeg moves a file's first picture subtitle to zero.
  const options = input.kind === "unpacked"
    ? ["-f", "avi", "-fflags", "+genpts"]
    : ["-f", DEMUXERS[input.format], "-seek_timestamp", "1", ...offset(input.offset - (cut?.start ?? 0))];
  return [...options, "-i", fileUrl(input.path)];
}

function cutArguments({ cut, tracks }: Job): string[] {
  if (cut === null) return [];
  const duration = ["-t", time(cut.duration)];
  // Copied video must start at the key frame before the cut. Otherwise everything before the cut is dropped.
  if (tracks.some(({ type, handling }) => type === "video" && handling.kind === "copy")) {
    return ["-copypriorss:s", "0", ...duration];
  }
  return cut.start === 0 ? duration : ["-ss", "0", ...duration];
}

function selection({ timeline }: Job): string[] {
  if (timeline.kind === "whole") return [];
  const ends = Object.entries({ start: timeline.from, end: timeline.to }).flatMap(([name, at]) =>
    at === null ? [] : `${name}=${time(at)}`
  );
  // `trim` rounds to the stream's time base, which in an AVI is a full frame.
  return ends.length > 0 ? ["settb=1/90000", `trim=${ends.join(":")}`] : [];
}

function videoArguments(job: Job, { profiles, threads, svtVersion, output }: Setup, pass: PassNumber): string[] {
  const videos = videoEncodes(job);
  if (videos[0] === undefined) return [];
  const stream = { profiles, threads, svtVersion, selection: selection(job), keyFrames: job.keyFrames };
  return [
    ...encoderArguments(videos[0], profiles, pass),
    ...videos.flatMap((video, position) => streamArguments(video, position, stream)),
    ...pass === null ? [] : ["-pass", String(pass), "-passlogfile", passLogPrefix(output)],
  ];
}

function otherArguments(track: JobTrack, { tracks }: Job, { capabilities }: Setup): string[] {
  const { handling, type, dropped } = track;
  const position = tracks.filter((other) => other.type === type).indexOf(track);
  const stream = `${type[0]}:${position}`;
  switch (handling.kind) {
    case "video":
      return [];
    case "text":
    case "pcm":
      return [`-c:${stream}`, handling.codec];
    case "copy": {
      const drop = dropped.map((number) => `eq(n\\,${number})`).join("+");
      return [`-c:${stream}`, "copy", ...drop ? [`-bsf:${stream}`, `noise=amount=0:drop=${drop}`] : []];
    }
    default:
      return audioArguments(handling, position, capabilities.compensatesDelay);
  }
}
