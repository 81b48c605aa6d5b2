/** Another release of an episode: with an offset, at another speed, and with parts added or left out. */
import type { Span } from "../../src/model/timing.ts";
import type { Dice, Episode } from "./episode.ts";
import { RATE } from "./material.ts";

const RATES = [24000 / 1001, 24, 25];
export const LONGEST_BREAK = 180;

export interface Release {
  /** A time in the release, multiplied by this, is at the episode's speed. */
  readonly speed: number;
  /** In order: parts of the episode, and seconds of other material. */
  readonly parts: readonly (Span | number)[];
}

/** Cuts lie between two lines. Two in three are breaks that only the release has; the others are scenes that it lacks. */
export function otherRelease({ seconds, lines }: Episode, cuts: number, { between, pick, chance }: Dice): Release {
  const from = pick(RATES);
  const speed = chance(0.5) ? 1 : from / pick(RATES.filter((rate) => rate !== from));
  const pauses = lines.slice(1).flatMap(({ start }, at) => start - lines[at]!.end > 1 ? start - 0.45 : []);
  const pauseAfter = (time: number): number => pauses.find((pause) => pause > time) ?? time;
  const offset = chance(0.5) ? between(0.5, 5) : between(5, 60);
  const parts: (Span | number)[] = chance(0.5) ? [offset] : [];
  let start = parts.length > 0 ? 0 : offset;
  for (let cut = 1; cut <= cuts; cut++) {
    const end = pauseAfter(Math.max(start + 30, seconds * (cut + between(-0.35, 0.35)) / (cuts + 1)));
    parts.push({ start, end });
    start = chance(1 / 3) ? pauseAfter(end + between(3, 45)) : end;
    if (start === end) parts.push(chance(0.5) ? between(1, 10) : between(10, LONGEST_BREAK));
  }
  return { speed, parts: [...parts, { start, end: seconds }] };
}

const lengthOf = (part: Span | number): number => typeof part === "number" ? part : part.end - part.start;

/** Where the release has this moment of the episode; null if it lacks it. */
export function timeIn({ speed, parts }: Release, time: number): number | null {
  let before = 0;
  for (const part of parts) {
    if (typeof part !== "number" && time >= part.start && time < part.end) return (before + time - part.start) / speed;
    before += lengthOf(part);
  }
  return null;
}

/** Still at the episode's speed. `filler` is the sound of the breaks. */
export function cutSound({ parts }: Release, sound: Float32Array, filler: Float32Array): Float32Array {
  const sample = (time: number): number => Math.round(time * RATE);
  const pieces = parts.map((part) =>
    typeof part === "number" ? filler.subarray(0, sample(part)) : sound.subarray(sample(part.start), sample(part.end))
  );
  const joined = new Float32Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (joined.set(piece, at), at + piece.length), 0);
  return joined;
}

/** ffmpeg's options for the release's speed. */
export function speedOptions({ speed }: Release, shiftsPitch: boolean): string {
  if (speed === 1) return "-af anull";
  const resampled = `aresample=48000,asetrate=${Math.round(48000 * speed)},aresample=${RATE}`;
  return `-af ${shiftsPitch ? resampled : `atempo=${speed}`}`;
}
