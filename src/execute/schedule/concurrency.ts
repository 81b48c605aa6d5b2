/** How encodes share a machine. */
import { type BuiltInName, isBuiltIn } from "../../model/encoders.ts";
import type { VideoEncode } from "../../model/plan.ts";

export interface Machine {
  /** Those that may be used. */
  readonly cores: number;
  /** Free bytes. */
  readonly memory: number;
}

/** Generous estimates of an encoder's memory at 8 bits and its default preset. */
const BYTES_PER_PIXEL: Readonly<Record<BuiltInName, number>> = { vp9: 300, av1: 1000, h264: 300, hevc: 450 };
const BYTES_PER_JOB = 100e6;
const USABLE_MEMORY = 0.7;
/** Up to this many cores, single threads are always best. */
const FEW_CORES = 4;
const PIXELS_PER_THREAD = 1280 * 720;
const MAX_THREADS_PER_JOB = 4;

/**
 * How many such jobs run side by side. An encoder loses time between its own threads, so as many as fit: with one thread
 * each, or on a larger machine a few for a large picture, where that loss is small and the memory counts.
 */
export function jobsAtOnce(video: VideoEncode | null, { cores, memory }: Machine): number {
  if (video === null) return cores;
  // A profile may use a hardware encoder, of which there is one.
  if (!isBuiltIn(video.encoder)) return 1;
  const { width, height } = video.filters.crop ?? video.picture;
  const threads = cores <= FEW_CORES
    ? 1
    : Math.min(MAX_THREADS_PER_JOB, Math.max(1, Math.floor(width * height / PIXELS_PER_THREAD)));
  const bytes = BYTES_PER_JOB + width * height * BYTES_PER_PIXEL[video.encoder] * (video.bitDepth > 8 ? 2 : 1);
  return Math.max(1, Math.floor(Math.min(cores / threads, memory * USABLE_MEMORY / bytes)));
}

/**
 * The threads for a job whose share is `cores`. With spare ones it takes over the cores of jobs that end before it: the
 * last job needs them, and SVT-AV1 loses nothing by always having them.
 */
export function threadsFor(video: VideoEncode | null, cores: number, isLast: boolean): number {
  return isLast || video?.encoder === "av1" ? cores * 2 : cores;
}
