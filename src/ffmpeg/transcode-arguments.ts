import { type Plan, type PlannedTrack, sourceIndexOf, videoEncodes } from "../model/plan.ts";
import { fileUrl } from "../process/programs.ts";
import { opusArguments } from "./audio-arguments.ts";
import { isTwoPass, profileOf, type Profiles } from "./encoders.ts";
import type { Adjustments } from "./remedies/remedy.ts";
import { encoderArguments, streamArguments } from "./video-arguments.ts";

/** A file of one stream, which ffmpeg reads in place of a track's origin. */
export interface SideInput {
  readonly path: string;
  readonly arguments: readonly string[];
}

/** One plan's run of ffmpeg. Labels are left out: the Matroska editor writes them afterwards. */
export interface Transcode {
  readonly plan: Plan;
  readonly profiles: Profiles;
  readonly muxerCompensatesDelay: boolean;
  readonly sideInputs: ReadonlyMap<PlannedTrack, SideInput>;
  /** The numbers of packets that a copy leaves out. */
  readonly droppedPackets: ReadonlyMap<PlannedTrack, readonly number[]>;
  /** Bytes to leave free ahead of the clusters. */
  readonly headerRoom: number;
  readonly passLog: string;
  readonly output: string;
}

export const NO_ADJUSTMENTS: Adjustments = { inputArguments: [] };

export function hasFirstPass(plan: Plan): boolean {
  return videoEncodes(plan).some(isTwoPass);
}

export function firstPassArguments({ plan, profiles, passLog }: Transcode, adjustments: Adjustments): string[] {
  const maps = plan.tracks.filter(({ handling }) => handling.kind === "video").flatMap((
    track,
  ) => ["-map", `0:${sourceIndexOf(track)}`]);
  return [
    ...sourceInput(plan, profiles, adjustments),
    ...maps,
    ...videoArguments(plan, profiles, 1, passLog),
    ...cutArguments(plan),
    ...["-f", "null", "-"],
  ];
}

export function outputArguments(transcode: Transcode, adjustments: Adjustments): string[] {
  const { plan, profiles, sideInputs } = transcode;
  const sides = [...sideInputs.keys()];
  const stream = (track: PlannedTrack): string =>
    sideInputs.has(track) ? `${sides.indexOf(track) + 1}:0` : `0:${sourceIndexOf(track)}`;
  return [
    ...sourceInput(plan, profiles, adjustments),
    ...[...sideInputs.values()].flatMap((
      input,
    ) => [...input.arguments, ...seekArguments(plan), "-i", fileUrl(input.path)]),
    ...plan.tracks.flatMap((track) => ["-map", stream(track)]),
    ...videoArguments(plan, profiles, hasFirstPass(plan) ? 2 : null, transcode.passLog),
    ...plan.tracks.flatMap((track) => otherArguments(track, transcode)),
    ...cutArguments(plan),
    ...["-map_metadata:g", "-1", "-map_metadata:s", "-1"],
    // Packets queue up while a slow encoder has yet to give its first.
    ...["-max_muxing_queue_size", "4096", "-metadata_header_padding", String(transcode.headerRoom)],
    ...["-f", plan.container === "webm" ? "webm" : "matroska", fileUrl(transcode.output)],
  ];
}

function sourceInput(plan: Plan, profiles: Profiles, adjustments: Adjustments): string[] {
  const [video] = videoEncodes(plan);
  const own = video ? profileOf(video.encoder, profiles)?.inputArguments ?? [] : [];
  return [...own, ...adjustments.inputArguments, ...seekArguments(plan), "-i", fileUrl(plan.source.media.path)];
}

function seekArguments({ cut }: Plan): string[] {
  return cut && cut.start > 0 ? ["-ss", String(cut.start)] : [];
}

function cutArguments({ cut, tracks }: Plan): string[] {
  if (cut === null) return [];
  // Copied video must start at the key frame before the cut. Otherwise what lies before it, such as a subtitle, goes.
  const copiesVideo = tracks.some(({ type, handling }) => type === "video" && handling.kind === "copy");
  return [...copiesVideo || cut.start === 0 ? [] : ["-ss", "0"], "-t", String(cut.duration)];
}

function videoArguments(plan: Plan, profiles: Profiles, pass: 1 | 2 | null, passLog: string): string[] {
  const videos = videoEncodes(plan);
  if (videos[0] === undefined) return [];
  return [
    ...encoderArguments(videos[0], profiles, pass),
    ...videos.flatMap((video, position) => streamArguments(video, position, profiles)),
    ...pass === null ? [] : ["-pass", String(pass), "-passlogfile", passLog],
  ];
}

function otherArguments(track: PlannedTrack, { plan, droppedPackets, muxerCompensatesDelay }: Transcode): string[] {
  const { handling, type } = track;
  const position = plan.tracks.filter((other) => other.type === type).indexOf(track);
  const stream = `${type[0]}:${position}`;
  switch (handling.kind) {
    case "video":
      return [];
    case "opus":
      return opusArguments(handling, position, muxerCompensatesDelay);
    case "text":
      return [`-c:${stream}`, handling.codec];
    case "copy": {
      const drop = droppedPackets.get(track)?.map((number) => `eq(n\\,${number})`).join("+");
      return [`-c:${stream}`, "copy", ...drop ? [`-bsf:${stream}`, `noise=amount=0:drop=${drop}`] : []];
    }
  }
}
