/** ffmpeg takes a long gap in any one stream of a broadcast for a jump of the clock, and closes it. */
import { MAX_GAP_SECONDS, type Survey } from "../../ffprobe/survey.ts";
import type { TrackScan } from "../../matroska/scan.ts";
import type { Media } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";

const STEP_TOLERANCE_SECONDS = 0.5;

export function clockMayJump({ container }: Media): boolean {
  return container === "mpeg" || container === "mpegts";
}

/** Whether one stream has gaps that another plays through, so that they must stay open. */
export function hasDropout({ tracks }: Media, { streams }: Survey): boolean {
  const timed = tracks.flatMap(({ type, index }) =>
    type === "video" || type === "audio" ? streams.get(index) ?? [] : []
  );
  return timed.some((broken) =>
    broken.hasGap &&
    timed.some(({ hasGap, start, end }) =>
      !hasGap && start <= broken.start + MAX_GAP_SECONDS && end >= broken.end - MAX_GAP_SECONDS
    )
  );
}

/** In a source with both a dropout and a real jump, both have been closed. */
export function drift({ source, tracks }: Plan, { streams }: Survey, output: readonly TrackScan[]): Finding[] {
  if (!clockMayJump(source.media)) return [];
  const [first, ...others] = tracks.flatMap((track, position) => {
    const index = sourceIndexOf(track);
    const moved = (output[position]?.end ?? NaN) - (streams.get(index ?? NaN)?.finish ?? NaN);
    return track.type !== "subtitle" && Number.isFinite(moved) ? [{ name: `${track.type} track ${index}`, moved }] : [];
  });
  if (first === undefined) return [];
  return others.flatMap(({ name, moved }) => {
    const apart = Math.abs(moved - first.moved);
    const detail = `${name} ends ${formatSeconds(apart)} out of step with ${first.name}`;
    return apart > STEP_TOLERANCE_SECONDS ? [{ name: "out-of-sync", detail }] : [];
  });
}
