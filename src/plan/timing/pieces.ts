import type { Span, TimeMap } from "../../model/timing.ts";

/** A stretch of the video, and where its sound comes from. */
export interface Piece extends Span {
  /** Of the other release, at the video's speed. Null where that has nothing, and the video's own audio fills in. */
  readonly offset: number | null;
}

/** Half a second of another language would be more of a disturbance than a pause. */
export const SHORTEST_FILL = 0.5;

/** Covers the video from 0 to `seconds`, without gaps or overlaps. */
export function piecesOf({ speed, segments }: TimeMap, seconds: number): Piece[] {
  const pieces: Piece[] = [];
  const extend = (end: number, offset: number | null): void => {
    const start = pieces.at(-1)?.end ?? 0;
    if (Math.min(end, seconds) > start + 0.001) pieces.push({ start, end: Math.min(end, seconds), offset });
  };
  for (const { start, end, offset } of segments) {
    extend(start * speed + offset, null);
    extend(end * speed + offset, offset);
  }
  extend(seconds, null);
  return pieces;
}
