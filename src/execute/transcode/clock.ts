/** In a TV recording, ffmpeg treats a long gap in any one stream as a timestamp discontinuity, and closes it. */
import type { StreamSurvey, Survey } from "../../ffprobe/survey.ts";
import type { Media } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";

const SYNC_TOLERANCE_SECONDS = 0.5;
/** The timestamps of streams that are broadcast together can differ by this much. */
const SKEW_SECONDS = 2;

export function clockMayJump({ container }: Media): boolean {
  return container === "mpeg" || container === "mpegts";
}

/** The longest gap in one stream during which another keeps playing, plus a margin. Null if there is none. */
export function longestDropout({ tracks }: Media, { streams }: Survey): number | null {
  const timed = tracks.flatMap(({ type, index }) =>
    type === "video" || type === "audio" ? streams.get(index) ?? [] : []
  );
  const dropouts = timed.flatMap(({ gaps }) =>
    gaps.filter((gap) => timed.some((other) => playedIn(gap, other) > SKEW_SECONDS))
  );
  return dropouts.length === 0
    ? null
    : Math.ceil(Math.max(...dropouts.map(({ from, to }) => to - from)) + SKEW_SECONDS);
}

function playedIn(gap: StreamSurvey["gaps"][number], { start, end, gaps }: StreamSurvey): number {
  const overlap = (from: number, to: number): number => Math.max(0, Math.min(to, gap.to) - Math.max(from, gap.from));
  return gaps.reduce((played, { from, to }) => played - overlap(from, to), overlap(start, end));
}

/** Finds tracks that are out of sync. `ends` are the end times of the plan's tracks in the output. */
export function drift(
  { source, tracks }: Plan,
  { streams }: Survey,
  ends: readonly (number | null | undefined)[],
): Finding[] {
  if (!clockMayJump(source.media)) return [];
  const [first, ...others] = tracks.flatMap((track, position) => {
    const index = sourceIndexOf(track);
    const moved = (ends[position] ?? NaN) - (streams.get(index ?? NaN)?.finish ?? NaN);
    return track.type !== "subtitle" && Number.isFinite(moved) ? [{ name: `${track.type} track ${index}`, moved }] : [];
  });
  if (first === undefined) return [];
  return others.flatMap(({ name, moved }) => {
    const apart = Math.abs(moved - first.moved);
    const detail = `${name} ends ${formatSeconds(apart)} out of sync with ${first.name}`;
    return apart > SYNC_TOLERANCE_SECONDS ? [{ name: "out-of-sync", detail }] : [];
  });
}
