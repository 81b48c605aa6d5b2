import { join, resolve } from "node:path";
import type { Job, JobInput } from "../model/job.ts";
import { isMatroska } from "../model/media.ts";
import { type Plan, plannedDuration, type PlannedTrack } from "../model/plan.ts";

/** The job that writes a plan's whole file. Its subtitle files must be in `folder`. */
export function wholeJob(plan: Plan, folder: string, headerRoom: number): Job {
  const { source: { media, coding }, cut } = plan;
  return {
    source: resolve(media.path),
    hasLateStreams: coding?.hasLateStreams ?? false,
    tracks: plan.tracks.map((track, position) => ({
      type: track.type,
      input: inputOf(plan, track, join(folder, `track-${position}`)),
      handling: track.handling,
      dropped: [],
    })),
    container: plan.container === "webm" ? "webm" : "mkv",
    cut,
    timeline: { kind: "whole", lead: (coding?.start ?? 0) - outputStart(plan), keptGap: null },
    keyFrames: null,
    seconds: plannedDuration(plan),
    headerRoom,
  };
}

/** The source time at which the output starts. */
export function outputStart({ source: { coding }, tracks }: Plan): number {
  const start = coding?.start ?? 0;
  // A time before zero is audio encoder delay. A decoder drops it, so only a copied stream needs room for it.
  const isDelay = start < 0 && start > -MAX_ENCODER_DELAY_SECONDS;
  return isDelay && tracks.every(({ type, handling }) => type === "subtitle" || handling.kind !== "copy") ? 0 : start;
}

const MAX_ENCODER_DELAY_SECONDS = 0.1;

function inputOf(plan: Plan, { origin }: PlannedTrack, stem: string): JobInput {
  if (origin.kind === "sidecar") {
    return { kind: "subtitles", path: `${stem}.${origin.file.format}`, format: origin.file.format, offset: 0 };
  }
  const { media, coding } = plan.source;
  const codec = media.tracks.find(({ index }) => index === origin.index)?.codec ?? null;
  // ffmpeg 5.1 does not know the codec ID S_TEXT/WEBVTT.
  if (isMatroska(media) && codec === "webvtt" && !coding?.streams[origin.index]?.recognised) {
    return { kind: "subtitles", path: `${stem}.vtt`, format: "vtt", offset: -outputStart(plan) };
  }
  return { kind: "source", index: origin.index, codec };
}
