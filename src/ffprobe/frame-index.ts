import type { FrameIndex, KeyFrame } from "../model/frames.ts";
import type { Packet } from "./packets.ts";
import { MAX_GAP_SECONDS, MAX_REORDER_SECONDS } from "./survey.ts";

/** Matroska timestamps are in milliseconds, and a chunk boundary must fit between two frames. */
const MIN_FRAME_SECONDS = 0.0019;

/** Builds the frame index of one video stream from a file's packets. Checks `watched` streams for timestamp jumps. */
export function frameIndexer(
  stream: number,
  watched: readonly number[],
): { add: (packet: Packet) => void; finish: () => FrameIndex } {
  const [times, keys, latest]: [number[], KeyFrame[], Map<number, number>] = [[], [], new Map()];
  let obstacle: string | null = null;
  let bytes = 0;
  const add = ({ stream: index, pts, dts, size, key, discarded }: Packet): void => {
    const time = dts ?? pts;
    if (time !== null && watched.includes(index)) {
      const step = time - (latest.get(index) ?? time);
      if (step > MAX_GAP_SECONDS || step < -MAX_REORDER_SECONDS) obstacle ??= "its timestamps jump";
      latest.set(index, time);
    }
    if (index !== stream) return;
    if (pts === null) {
      obstacle ??= "some of its frames have no timestamp";
      return;
    }
    if (key) keys.push({ time: pts, decodeTime: dts ?? pts, offset: bytes });
    bytes += size;
    // Frames from before the first key frame cannot be decoded.
    if (!discarded && pts >= (keys[0]?.time ?? Infinity)) times.push(pts);
  };
  const finish = (): FrameIndex => {
    times.sort((a, b) => a - b);
    if (times.some((time, at) => time - (times[at - 1] ?? -Infinity) < MIN_FRAME_SECONDS)) {
      obstacle ??= "some of its frames have the same timestamp";
    }
    return { times, keys, bytes, obstacle };
  };
  return { add, finish };
}
