import { FfxError } from "../model/error.ts";
import { formatSeconds } from "../model/time.ts";
import type { Fact } from "./fact.ts";

/** Finds the area inside the black borders of the first video track. */
export const crop: Fact = ({ media, coding }, context) => {
  const { rules, shown } = context;
  if (!shown.crop && rules.conversion?.value.video?.filters.crop !== "auto") return null;
  const track = media.tracks.find(({ type }) => type === "video");
  const picture = track && coding?.streams[track.index]?.picture;
  if (!picture) return null;
  const start = shown.crop?.start ?? 0;
  const duration = Math.min(shown.crop?.duration ?? Infinity, (media.duration ?? Infinity) - start);
  if (duration <= 0) {
    throw new FfxError(`the file is only ${formatSeconds(media.duration ?? 0)} long`, {
      path: media.path,
      hint: "use an earlier --seek",
    });
  }
  const range = Number.isFinite(duration) ? { start, duration } : null;
  return import("../ffmpeg/cropdetect.ts").then(async ({ detectCrop }) => {
    const area = await detectCrop(track.index, picture, range, { ...context, source: media });
    return { crop: { area, hasBorders: area.width < picture.width || area.height < picture.height } };
  });
};
