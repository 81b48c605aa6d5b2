/** Splits a long encode into jobs. The split depends only on the source, so a later run gets the same chunks. */
import { isBuiltIn } from "../model/encoders.ts";
import type { FrameIndex, KeyFrame } from "../model/frames.ts";
import { framesBetweenKeys, type Job, type KeyFrames, MAX_KEY_FRAME_SECONDS, videoOf } from "../model/job.ts";
import { isMatroska } from "../model/media.ts";
import { type Plan, plannedDuration } from "../model/plan.ts";
import { outputStart } from "./job.ts";

/** A job that makes a part of a file. */
export interface Task {
  readonly job: Job;
  /** Its share of the progress, in seconds of video. */
  readonly weight: number;
  /** Estimated cost, in seconds of the file's average video. Expensive tasks start first, so all end together. */
  readonly effort: number;
}

interface Chunk extends Task {
  /** When its frames are shown in the output. */
  readonly times: readonly number[];
}

export interface ChunkedJob {
  readonly chunks: readonly Chunk[];
  /** The other tracks, if there are any. */
  readonly rest: Task | null;
}

/** Short chunks lose less work when interrupted and share the cores better, but each starts ffmpeg and seeks. */
const WANTED_CHUNKS = 16;
const MAX_CHUNK_SECONDS = 60;
/** A broadcast recording has no index, so seeking in it is not exact. */
const SEEK_MARGIN_SECONDS = 0.5;
const MIN_FRAMES_BETWEEN_KEYS = 5;
/** Encoding a second of audio costs about this much of a second of video. */
const AUDIO_WEIGHT = 0.01;
/** Half of Matroska's timestamp unit. */
const ROUNDING_SECONDS = 0.0005;

/** Whether an encode is long enough to need the source's frame times before it starts. */
export function needsFrameIndex(plan: Plan, job: Job): boolean {
  return isBuiltIn(videoOf(job)?.encoder ?? "") && (plannedDuration(plan) ?? Infinity) > MAX_KEY_FRAME_SECONDS;
}

/** Returns the reason instead if the video must be encoded in one piece. */
export function splitJob(plan: Plan, whole: Job, index: FrameIndex): ChunkedJob | { readonly obstacle: string } {
  const [video, ...otherVideos] = whole.tracks.filter(({ type }) => type === "video");
  if (!video || otherVideos.length > 0) return { obstacle: "the file has several video tracks" };
  if (videoOf(whole)?.hardware) return { obstacle: "a device encodes it" };
  if (index.obstacle !== null) return { obstacle: index.obstacle };
  const { cut } = plan;
  const origin = outputStart(plan) + (cut?.start ?? 0);
  const [from, to] = cut
    ? [origin - ROUNDING_SECONDS, origin + cut.duration - ROUNDING_SECONDS]
    : [-Infinity, Infinity];
  const times = index.times.filter((time) => time >= from && time < to);
  const starts = chunkStarts(times, index.keys);
  if (starts.length < 2) return { obstacle: "the video is short, or has too few key frames" };

  const seekFor = (time: number): number | null => seekTime(plan, whole, index.keys, time);
  const edge = (at: number): number | null => {
    const [before, after] = [times[at - 1], times[at]];
    return before !== undefined && after !== undefined
      ? (before + after) / 2 - origin
      : cut && (at === 0 ? from : to) - origin;
  };
  const chunks = starts.map((start, position): Chunk => {
    const end = starts[position + 1] ?? times.length;
    const own = times.slice(start, end).map((time) => time - origin);
    const timeline = {
      kind: "part",
      origin,
      seek: seekFor(times[start] ?? 0),
      from: edge(start),
      to: edge(end),
    } as const;
    const keyFrames = unevenKeyFrames(whole, times.slice(start, end + 1));
    const seconds = (own.at(-1) ?? 0) - (own[0] ?? 0);
    return {
      job: { ...whole, tracks: [video], timeline, keyFrames, seconds, headerRoom: 0 },
      times: own,
      weight: seconds,
      effort: effortBetween(index, times[start] ?? 0, times[end] ?? to),
    };
  });
  const tracks = whole.tracks.filter((track) => track !== video);
  const timeline = { kind: "part", origin, seek: cut && seekFor(origin), from: null, to: null } as const;
  const weight = (whole.seconds ?? 0) * AUDIO_WEIGHT;
  const rest = { job: { ...whole, tracks, timeline, headerRoom: 0 }, weight, effort: weight };
  return { chunks, rest: tracks.length > 0 ? rest : null };
}

/** A part that needed many bytes in the source takes longer to encode. */
function effortBetween({ times, keys, bytes }: FrameIndex, from: number, to: number): number {
  const start = keys.findLast(({ time }) => time <= from)?.offset ?? 0;
  const end = keys.find(({ time }) => time >= to)?.offset ?? bytes;
  return (end - start) / bytes * ((times.at(-1) ?? 0) - (times[0] ?? 0));
}

/**
 * The frame numbers at which chunks start. These are key frames of the source, which its encoder put at scene
 * changes, and as close as possible to where the output would need a key frame anyway.
 */
function chunkStarts(times: readonly number[], keys: readonly KeyFrame[]): number[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const intervals = Math.max(1, Math.floor((last - first) / WANTED_CHUNKS / MAX_KEY_FRAME_SECONDS));
  const length = Math.min(intervals * MAX_KEY_FRAME_SECONDS, MAX_CHUNK_SECONDS);
  const candidates = keys.map(({ time }) => time).filter((time) =>
    time > first && time < last - MAX_KEY_FRAME_SECONDS / 2
  );
  const starts = [first];
  for (let start = first; last - start > length;) {
    const later = candidates.filter((time) => time > start + length / 2);
    const next = later.findLast((time) => time <= start + length + ROUNDING_SECONDS) ?? later[0];
    if (next === undefined) break;
    starts.push(start = next);
  }
  return starts.map((start) => times.indexOf(start));
}

/** Where to start reading for the frame at `time`; null for the file's start. */
function seekTime(plan: Plan, job: Job, keys: readonly KeyFrame[], time: number): number | null {
  const { media } = plan.source;
  // A deinterlacer needs the frame before.
  const position = keys.findLastIndex((key) => key.time <= time) - (videoOf(job)?.filters.deinterlace ? 1 : 0);
  const key = position > 0 ? keys[position] : undefined;
  if (key === undefined) return null;
  const hasIndex = isMatroska(media) || media.container === "mp4" || media.container === "avi";
  return hasIndex ? key.time + ROUNDING_SECONDS : key.decodeTime - SEEK_MARGIN_SECONDS;
}

/** Null if a fixed number of frames between key frames keeps them close enough. */
export function unevenKeyFrames(job: Job, times: readonly number[]): KeyFrames | null {
  const frameRate = videoOf(job)?.picture.frameRate;
  let [sparsest, longestFrame] = [Infinity, 0];
  for (let [start, end] = [0, 0]; start < times.length; start++) {
    const time = times[start] ?? 0;
    while ((times[end] ?? Infinity) <= time + MAX_KEY_FRAME_SECONDS + ROUNDING_SECONDS) end++;
    if (end < times.length) sparsest = Math.min(sparsest, end - 1 - start);
    longestFrame = Math.max(longestFrame, time - (times[start - 1] ?? time));
  }
  if (sparsest >= (frameRate ? framesBetweenKeys(frameRate) : Infinity)) return null;
  const seconds = Math.floor(Math.max(MAX_KEY_FRAME_SECONDS - longestFrame, MAX_KEY_FRAME_SECONDS / 2) * 1000) / 1000;
  return { seconds, frames: Math.max(MIN_FRAMES_BETWEEN_KEYS, sparsest) };
}
