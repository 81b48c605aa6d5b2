/** In a TV recording, ffmpeg treats a long gap in any one stream as a timestamp discontinuity, and closes it. */
import { MAX_GAP_SECONDS, type StreamSurvey, type Survey } from "../../ffprobe/survey.ts";
import { isMpegStream, type Media } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";

type Gap = StreamSurvey["gaps"][number];

const BELOW_JUMP = 0.7;
const SYNC_TOLERANCE_SECONDS = 0.5;
/** The timestamps of streams that are broadcast together can differ by this much. */
const SKEW_SECONDS = 2;

/**
 * The largest timestamp gap that ffmpeg must keep, or null if its default will do. It must keep a dropout: a gap in one
 * stream during which another keeps playing. It must close a gap as long as a backward jump: after it has corrected that
 * jump in one stream, the last old packets of the others seem to lie that far ahead, and would leave a pause.
 */
export function gapToKeep(media: Media, survey: Survey): number | null {
  const timed = timedStreams(media, survey);
  const longest = (gaps: readonly Gap[]): number => Math.max(0, ...gaps.map(({ from, to }) => to - from));
  const gaps = timed.flatMap(({ gaps }) => gaps);
  const dropout = longest(gaps.filter((gap) => timed.some((other) => playedIn(gap, other) > SKEW_SECONDS)));
  if (dropout > MAX_GAP_SECONDS) return Math.ceil(dropout + SKEW_SECONDS);
  const belowJump = BELOW_JUMP * Math.min(...timed.map(({ backJump }) => backJump));
  const kept = longest(gaps.filter(({ from, to }) => to - from <= MAX_GAP_SECONDS));
  return belowJump < MAX_GAP_SECONDS && belowJump > kept ? belowJump : null;
}

function timedStreams({ tracks }: Media, { streams }: Survey): StreamSurvey[] {
  return tracks.flatMap(({ type, index }) => type === "video" || type === "audio" ? streams.get(index) ?? [] : []);
}

/** A file with both dropouts and a backward jump can still get a pause. `duration` is the output's. */
export function addedPause({ source: { media } }: Plan, survey: Survey, duration: number): Finding[] {
  const timed = timedStreams(media, survey);
  if (!isMpegStream(media) || timed.every(({ backJump }) => backJump === Infinity)) return [];
  const longest = Math.max(
    ...timed.map(({ played, gaps }) =>
      gaps.reduce((sum, { from, to }) => to - from > MAX_GAP_SECONDS ? sum + to - from : sum, played)
    ),
  );
  const detail = `the source's clock jumps back, and the output pauses there for ${formatSeconds(duration - longest)}`;
  return duration - longest > SKEW_SECONDS ? [{ name: "pause-added", detail }] : [];
}

function playedIn(gap: Gap, { start, end, gaps }: StreamSurvey): number {
  const overlap = (from: number, to: number): number => Math.max(0, Math.min(to, gap.to) - Math.max(from, gap.from));
  return gaps.reduce((played, { from, to }) => played - overlap(from, to), overlap(start, end));
}

/** Finds tracks that are out of sync. `ends` are the end times of the plan's tracks in the output. */
export function drift(
  { source, tracks }: Plan,
  { streams }: Survey,
  ends: readonly (number | null | undefined)[],
): Finding[] {
  if (!isMpegStream(source.media)) return [];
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
