import { detectCrop } from "../ffmpeg/cropdetect.ts";
import type { RunOptions } from "../ffmpeg/run.ts";
import type { Picture } from "../model/coding.ts";
import { FfxError } from "../model/error.ts";
import type { Crop, Source } from "../model/plan.ts";
import { formatSeconds } from "../model/time.ts";

/** Null ends are the file's own. */
export interface Stretch {
  readonly start: number | null;
  readonly duration: number | null;
}

/** The crop of a source's first video track; null if it has none. */
export async function findCrop(
  { media, coding }: Source,
  stretch: Stretch,
  options: Omit<RunOptions, "source">,
): Promise<{ crop: Crop; picture: Picture } | null> {
  const track = media.tracks.find(({ type }) => type === "video");
  const picture = track && coding?.streams[track.index]?.picture;
  if (!picture) return null;
  const start = stretch.start ?? 0;
  const duration = Math.min(stretch.duration ?? Infinity, (media.duration ?? Infinity) - start);
  if (duration <= 0) {
    throw new FfxError(`it lasts only ${formatSeconds(media.duration ?? 0)}`, {
      path: media.path,
      hint: "give an earlier --seek",
    });
  }
  const range = Number.isFinite(duration) ? { start, duration } : null;
  return { crop: await detectCrop(track.index, picture, range, { ...options, source: media }), picture };
}
