/** Compares the frame counts and durations of ffmpeg's output with the source's. */
import type { StreamSurvey, Survey } from "../../ffprobe/survey.ts";
import type { HeldFrame } from "../../matroska/repair.ts";
import type { TrackScan } from "../../matroska/scan.ts";
import { FfxError } from "../../model/error.ts";
import { isTrimmed, type Track } from "../../model/media.ts";
import {
  type Finding,
  type Plan,
  plannedDuration,
  type PlannedTrack,
  sourceIndexOf,
  sourceTrackOf,
} from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";
import { verificationFailure } from "../verify.ts";
import { addedPause, drift } from "./clock.ts";

/** Codecs pad and trim their ends, and containers round. */
const DURATION_TOLERANCE_SECONDS = 0.5;
/** If ffprobe reports the file as truncated, almost nothing may be missing. */
const CUT_OFF_TOLERANCE_SECONDS = 0.05;
/** A loss up to this fraction is a finding. A larger loss fails the file. */
const SMALL_LOSS = 0.02;
/** The same limit, if the decoder has already reported damage in the source. */
const SMALL_LOSS_WHEN_DAMAGED = 0.1;
const SMALL_LOSS_FRAMES = 2;

/** ffmpeg exits with 0 on a truncated source. */
export function checkSourceIsWhole(
  { source: { media, coding }, cut }: Pick<Plan, "source" | "cut">,
  { streams, cutOff }: Survey,
): void {
  const stated = coding?.statedDuration ?? null;
  // The last frame may be held for any time, so an MP4 with all its packets is whole.
  const hasAll = ({ index }: Track): boolean =>
    (streams.get(index)?.packets ?? 0) >= (coding?.streams[index]?.statedPackets ?? Infinity);
  if (
    !cutOff && streams.size > 0 && media.tracks.filter(({ type }) => type === "video" || type === "audio").every(hasAll)
  ) return;
  // Some containers count the duration from zero and some from the first frame, so use the more lenient of the two.
  const end = Math.max(0, ...[...streams.values()].map((stream) => stream.end)) - Math.min(0, coding?.start ?? 0);
  const needed = Math.min(stated ?? (cutOff ? Infinity : 0), cut ? cut.start + cut.duration : Infinity);
  if (streams.size > 0 && end >= needed - (cutOff ? CUT_OFF_TOLERANCE_SECONDS : DURATION_TOLERANCE_SECONDS)) return;
  const detail = stated === null ? ", in the middle of its data" : ` of ${formatSeconds(stated)}`;
  throw new FfxError(`the source ends at ${formatSeconds(end)}${detail}`, {
    path: media.path,
    hint: "get a complete copy of the file",
  });
}

/** Throws if content is missing. Returns findings for small losses. */
export function compareWithSource(
  plan: Plan,
  survey: Survey,
  output: readonly TrackScan[],
  sidecarCues: ReadonlyMap<PlannedTrack, number>,
  damaged: boolean,
): Finding[] {
  if (plan.cut !== null) return compareCut(plan, output);
  const smallLoss = damaged ? SMALL_LOSS_WHEN_DAMAGED : SMALL_LOSS;
  const lost = plan.tracks.flatMap((track, position) => {
    const [written, index] = [output[position], sourceIndexOf(track)];
    const source = index === null ? undefined : survey.streams.get(index);
    const cues = sidecarCues.get(track);
    if (written && cues !== undefined && written.frames < cues) {
      throw verificationFailure(plan, `track ${position} has ${written.frames} of its subtitle file's ${cues} cues`);
    }
    if (!written || !source) return [];
    const losses = [
      ...track.type === "audio" ? [] : missingFrames(plan, track, source, written, smallLoss),
      ...track.type === "subtitle" ? [] : missingTime(source, written, smallLoss, damaged),
      ...track.handling.kind === "copy" ? shownAgain(track, source) : [],
    ];
    const serious = losses.find((loss) => loss.serious);
    if (serious) throw verificationFailure(plan, `${track.type} track ${index} ${serious.detail}`);
    return losses.map(({ name, detail }) => ({ name, detail: `${track.type} track ${index} ${detail}` }));
  });
  const ends = output.map(({ end }) => end);
  const duration = Math.max(...output.map(({ start, end }) => (end ?? 0) - (start ?? 0)));
  return [...lost, ...drift(plan, survey, ends), ...addedPause(plan, survey, duration)];
}

type Loss = Finding & { readonly serious: boolean };

function missingFrames(
  plan: Plan,
  track: PlannedTrack,
  source: StreamSurvey,
  written: TrackScan,
  smallLoss: number,
): Loss[] {
  const { handling } = track;
  const codec = sourceTrackOf(plan.source.media, track)?.codec;
  // Interlaced H.264 may have a packet for each field.
  const twoPacketsAFrame = handling.kind === "video" && codec === "h264" && handling.picture.interlaced;
  const expected = source.packets - source.blanks;
  const missing = (twoPacketsAFrame ? Math.floor(expected / 2) : expected) - written.frames;
  // Captions are rebuilt from many packets, and a profile's filter may change the frame rate.
  if (missing <= 0 || codec === "eia_608" || (handling.kind === "video" && track.codec === null)) return [];
  // A SUP file has a packet for each segment of a picture, and Matroska one for all of them.
  if (plan.source.media.container === "sup") return [];
  const detail = `has ${written.frames} of the source's ${expected} ${track.type === "video" ? "frames" : "cues"}`;
  // ffmpeg merges cues that repeat one another.
  const serious = handling.kind !== "text" && missing > Math.max(SMALL_LOSS_FRAMES, expected * smallLoss);
  return [{ name: "frames-missing", detail, serious }];
}

function missingTime({ played }: StreamSurvey, written: TrackScan, smallLoss: number, damaged: boolean): Loss[] {
  const duration = (written.end ?? 0) - (written.start ?? 0);
  const missing = played - duration;
  if (missing <= DURATION_TOLERANCE_SECONDS && written.frames > 0) return [];
  const detail = `lasts ${formatSeconds(duration)} of the source's ${formatSeconds(played)}`;
  return [{ name: "duration-differs", detail, serious: !damaged || missing > played * smallLoss }];
}

/** A player's trim only hides frames, with an edit list. Matroska has none, and later frames need the hidden ones. */
function shownAgain({ type }: PlannedTrack, { hidden, hidden: { packets, seconds } }: StreamSurvey): Loss[] {
  if (!isTrimmed(type, hidden)) return [];
  const amount = type === "video" ? `${packets} ${packets === 1 ? "frame" : "frames"}` : formatSeconds(seconds);
  const detail = `now has ${amount} that the source's edit list hides; an encode would leave that out`;
  return [{ name: "hidden-frames-shown", detail, serious: false }];
}

/** The last frames that the source shows for longer than ffmpeg's output does. */
export function heldFrames(
  { tracks, cut, source }: Plan,
  { streams }: Survey,
  output: readonly TrackScan[],
): HeldFrame[] {
  return tracks.flatMap((track, position) => {
    const [index, written] = [sourceIndexOf(track) ?? NaN, output[position]];
    const stream = streams.get(index);
    if (cut || track.type !== "video" || !stream || !written?.end || written.last === null) return [];
    const seconds = (source.coding?.streams[index]?.statedEnd ?? stream.end) - stream.last;
    return seconds > written.end - written.last + DURATION_TOLERANCE_SECONDS
      ? [{ position, time: written.last, seconds }]
      : [];
  });
}

function compareCut(plan: Plan, output: readonly TrackScan[]): Finding[] {
  const wanted = plan.source.media.duration === null ? 0 : plannedDuration(plan) ?? 0;
  const lasts = Math.max(...output.map(({ end }) => end ?? 0));
  if (output.some(({ frames }) => frames > 0) && lasts >= wanted - DURATION_TOLERANCE_SECONDS) return [];
  throw verificationFailure(plan, `the output lasts ${formatSeconds(lasts)} of the cut's ${formatSeconds(wanted)}`);
}
