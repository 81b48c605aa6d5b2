/** How the times of subtitles or of another release fit a video. All times are in seconds. */

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Cue extends Span {
  /** Without markup. Empty for a picture. */
  readonly text: string;
}

/** From `start` to `end` of the source, a time goes to `time * speed + offset`. */
export interface Segment extends Span {
  readonly offset: number;
}

/** The segments are in order. What lies between two of them is not in the video. */
export interface TimeMap {
  readonly speed: number;
  readonly segments: readonly Segment[];
}

export interface AudioMap extends TimeMap {
  /** The other release was made faster or slower by resampling, which also changed its pitch. */
  readonly shiftsPitch: boolean;
  /** Times in the video at which both releases clearly have the same sound. */
  readonly checkpoints: readonly number[];
}

export type Alignment = { readonly map: TimeMap } | { readonly doubt: string };

/** Frames a second, of speech levels, of landmarks and of the blocks of a soundprint. */
export const [SPEECH_RATE, LANDMARK_RATE, BLOCK_RATE] = [25, 50, 10];

/** The moments at which a sound starts at some pitch, in order of time. Two releases share those of music and effects. */
export interface Landmarks {
  readonly frames: Uint32Array;
  /** In sixteenths of a bin of the spectrum. */
  readonly pitches: Uint16Array;
}
export const PITCH_STEPS = 16;

export const BANDS = 4;

/** What is needed to align an audio track to another. The lists have all bands of one block, then all of the next. */
export interface Soundprint {
  readonly landmarks: Landmarks;
  /** In decibels: all sound, and the steady sound behind the voices. */
  readonly loudness: Uint8Array;
  readonly background: Uint8Array;
  /** The bin of the strongest steady sound. */
  readonly notes: Uint8Array;
}

const FILM_RATES = [24000 / 1001, 24, 25];
/** The same speed comes first. */
export const SPEEDS: readonly number[] = [...new Set(FILM_RATES.flatMap((to) => FILM_RATES.map((from) => from / to)))];

/** `25 → 23.976 fps` */
function describeSpeed(speed: number): string {
  const from = FILM_RATES.find((rate) => FILM_RATES.some((to) => rate / to === speed)) ?? speed;
  return `${Number(from.toFixed(3))} → ${Number((from / speed).toFixed(3))} fps`;
}

/** The first segment also covers all earlier times, and the last one all later times. */
function segmentAt({ segments }: TimeMap, time: number): Segment | undefined {
  return segments.find(({ start, end }, at) => (time >= start || at === 0) && (time < end || !segments[at + 1]));
}

/** A cue moves as a whole. Null if it belongs to a part that the video does not have. */
export function moveSpan(map: TimeMap, { start, end }: Span): Span | null {
  const offset = segmentAt(map, start)?.offset;
  if (offset === undefined || end * map.speed + offset < 0) return null;
  return { start: Math.max(0, start * map.speed + offset), end: end * map.speed + offset };
}

/** Too short to be shown. Some players show a cue without any duration until the next one. */
const HIDDEN_CUE_SECONDS = 0.001;

/** Like `moveSpan`, but a cue that has no place is hidden at the cut, so that its text is not lost. */
export function retimeSpan(map: TimeMap, span: Span): Span {
  const before = map.segments.findLast(({ end }) => end <= span.start);
  const cut = before ? Math.max(0, before.end * map.speed + before.offset) : 0;
  return moveSpan(map, span) ?? { start: cut, end: cut + HIDDEN_CUE_SECONDS };
}

/** How far the source's `time` moves in this segment. */
export function shiftAt({ speed }: TimeMap, { offset }: Segment, time: number): number {
  return time * (speed - 1) + offset;
}

/** A smaller error is within what subtitlers do on purpose. */
const IN_SYNC_SECONDS = 0.25;

export type Verdict = "in-sync" | "out-of-sync" | "unsure";

export function verdictOf(alignment: Alignment): Verdict {
  if (!("map" in alignment)) return "unsure";
  const { map } = alignment;
  const shifts = map.segments.flatMap((segment) => [segment.start, segment.end].map((at) => shiftAt(map, segment, at)));
  return shifts.every((shift) => Math.abs(shift) <= IN_SYNC_SECONDS) ? "in-sync" : "out-of-sync";
}

/** Null if the subtitles are to stay as they are. */
export function correctionOf(alignment: Alignment | undefined): TimeMap | null {
  return alignment && "map" in alignment && verdictOf(alignment) === "out-of-sync" ? alignment.map : null;
}

/** `+2.50 s` */
export function formatShift(seconds: number): string {
  return `${seconds < -0.005 ? "-" : "+"}${Math.abs(seconds).toFixed(2)} s`;
}

/** `+2.50 s, 25 → 23.976 fps, cuts: 2` */
export function describeMap({ speed, segments }: TimeMap, describeCuts: (count: number) => string): string {
  return [
    formatShift(segments[0]!.offset),
    ...speed === 1 ? [] : [describeSpeed(speed)],
    ...segments.length > 1 ? [describeCuts(segments.length - 1)] : [],
  ].join(", ");
}

/** What a track's cues say about it. */
export interface SubtitleContent {
  readonly index: number;
  /** Null if it is not certain. */
  readonly language: string | null;
  readonly cues: number;
  /** How many of them name a sound or a speaker. */
  readonly descriptions: number;
}
