import type { Picture } from "../model/coding.ts";
import type { Crop, Cut } from "../model/plan.ts";
import { fileUrl } from "../platform/process/programs.ts";
import { runFfmpeg, type RunOptions } from "./run.ts";
import { shownPictureFilters } from "./video-arguments.ts";

const SAMPLE_COUNT = 8;
const SAMPLE_SECONDS = 1;
/** If the duration is unknown, samples cannot be spread out, so this much of the start is read instead. */
const UNKNOWN_LENGTH_SECONDS = 300;
/** Brightness up to this fraction of the range counts as black. A fraction works for every bit depth. */
const BLACK_LIMIT = 24 / 255;

/** Spreads samples evenly over `range`. A short range is used in full. */
function spreadSamples(range: Cut, count: number, seconds: number): Cut[] {
  if (range.duration <= count * seconds * 2) return [range];
  const step = range.duration / count;
  return Array.from(
    { length: count },
    (_, at) => ({ start: range.start + (at + 0.5) * step - seconds / 2, duration: seconds }),
  );
}

/** Returns the smallest box that contains the picture of every sample, so a dark scene cannot cause over-cropping. */
export async function detectCrop(
  stream: number,
  picture: Picture,
  range: Cut | null,
  options: RunOptions,
): Promise<Crop> {
  const samples = range
    ? spreadSamples(range, SAMPLE_COUNT, SAMPLE_SECONDS)
    : [{ start: 0, duration: UNKNOWN_LENGTH_SECONDS }];
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  const onInfo: RunOptions["onInfo"] = ({ text }) => {
    const [x1 = 0, x2 = -1, y1 = 0, y2 = -1] =
      /^x1:(\d+) x2:(\d+) y1:(\d+) y2:(\d+)/.exec(text)?.slice(1).map(Number) ?? [];
    if (x2 < x1 || y2 < y1) return;
    [left, top, right, bottom] = [
      Math.min(left, x1),
      Math.min(top, y1),
      Math.max(right, x2 + 1),
      Math.max(bottom, y2 + 1),
    ];
  };
  const filter = [...shownPictureFilters(picture), `cropdetect=limit=${BLACK_LIMIT.toFixed(4)}:round=2:reset=0:skip=0`]
    .join();
  for (const { start, duration } of samples) {
    const input = ["-ss", start.toFixed(3), "-t", duration.toFixed(3), "-i", fileUrl(options.source.path)];
    await runFfmpeg(() => [...input, "-map", `0:${stream}`, "-vf", filter, "-f", "null", "-"], { ...options, onInfo });
  }
  if (right === 0) return { width: picture.width, height: picture.height, x: 0, y: 0 };
  // Rounding outwards to even numbers keeps the chroma planes and the fields aligned, and cuts off no picture.
  const [x, y] = [left - left % 2, top - top % 2];
  return {
    x,
    y,
    width: Math.min(right + right % 2, picture.width) - x,
    height: Math.min(bottom + bottom % 2, picture.height) - y,
  };
}
