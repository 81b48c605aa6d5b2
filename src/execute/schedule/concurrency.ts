/** Decides how many encodes run at once, and with how many threads. */
import { type BuiltInName, isBuiltIn } from "../../model/encoders.ts";
import type { VideoEncode } from "../../model/plan.ts";

export interface Machine {
  /** The number of cores that ffx may use. */
  readonly cores: number;
  /** Free bytes. */
  readonly memory: number;
}

/** Upper estimates of an encoder's memory use at 8 bits and its default preset. */
const BYTES_PER_PIXEL: Readonly<Record<BuiltInName, number>> = { vp9: 300, av1: 1000, h264: 300, hevc: 450 };
const BYTES_PER_JOB = 100e6;
const USABLE_MEMORY = 0.7;
/** Up to this many cores, one thread per job is always fastest. */
const FEW_CORES = 4;
const PIXELS_PER_THREAD = 1280 * 720;
const MAX_THREADS_PER_JOB = 4;

/**
 * How many such jobs run in parallel. Encoders scale poorly over threads, so run as many single-threaded jobs as fit.
 * On a larger machine, a large picture gets a few threads, because it scales well and needs a lot of memory.
 */
export function jobsAtOnce(video: VideoEncode | null, { cores, memory }: Machine): number {
  if (video === null) return cores;
  // A profile may use a hardware encoder, and a machine has only one.
  if (video.hardware || !isBuiltIn(video.encoder)) return 1;
  const { width, height } = video.filters.crop ?? video.picture;
  const threads = cores <= FEW_CORES
    ? 1
    : Math.min(MAX_THREADS_PER_JOB, Math.max(1, Math.floor(width * height / PIXELS_PER_THREAD)));
  const bytes = BYTES_PER_JOB + width * height * BYTES_PER_PIXEL[video.encoder] * (video.bitDepth > 8 ? 2 : 1);
  return Math.max(1, Math.floor(Math.min(cores / threads, memory * USABLE_MEMORY / bytes)));
}

/**
 * The thread count for a job that is assigned `cores`. Extra threads let it use the cores of jobs that finish first.
 * The last job needs that, and SVT-AV1 is no slower with extra threads.
 */
export function threadsFor(video: VideoEncode | null, cores: number, isLast: boolean): number {
  return isLast || video?.encoder === "av1" ? cores * 2 : cores;
}
