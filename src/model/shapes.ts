/** A broadcast can change its picture size, display shape and channel layout at any time, such as after an advert. */
import type { Picture, Ratio } from "./coding.ts";
import type { Cut } from "./plan.ts";

export interface VideoShape extends Pick<Picture, "width" | "height" | "pixelFormat" | "bitDepth" | "colour"> {
  readonly pixelAspect: Ratio;
}

export interface AudioShape {
  readonly channels: number;
  readonly channelLayout: string | null;
}

export type Shape = VideoShape | AudioShape;

/** A stretch of a stream, in the source's timestamps. */
export interface ShapeSpan {
  readonly shape: Shape;
  readonly from: number;
  to: number;
}

export type Lasting<T extends Shape> = T & { readonly seconds: number };

/** A bit error can give a frame or two any shape. */
const GLITCH_SECONDS = 0.2;
/** Encoders round the pixel aspect ratio, and 704 and 720 pixels are both called 4:3. */
const ASPECT_TOLERANCE = 0.03;

/** The longest first. That one is taken for the programme. */
export function shapesIn(
  spans: readonly ShapeSpan[] = [],
  window: Cut | null = null,
): { video: Lasting<VideoShape>[]; audio: Lasting<AudioShape>[] } {
  const [start, end] = window ? [window.start, window.start + window.duration] : [-Infinity, Infinity];
  const lengthOf = ({ from, to }: ShapeSpan): number => Math.max(0, Math.min(to, end) - Math.max(from, start));
  const all = [...Map.groupBy(spans, ({ shape }) => JSON.stringify(shape)).values()]
    .map((same) => ({
      ...same[0]!.shape,
      seconds: same.map(lengthOf).reduce((sum, length) => length < GLITCH_SECONDS ? sum : sum + length, 0),
    }))
    .filter(({ seconds }) => seconds > 0).sort((a, b) => b.seconds - a.seconds);
  return { video: all.filter((shape) => "width" in shape), audio: all.filter((shape) => "channels" in shape) };
}

/** Since version 7, ffmpeg gives all frames the first frame's pixel aspect ratio, so an encode can tell only sizes apart. */
export function longestOfEachSize<T extends VideoShape>(shapes: readonly T[]): T[] {
  return [...Map.groupBy(shapes, ({ width, height }) => `${width}x${height}`).values()].map(([longest]) => longest!);
}

/** The width divided by the height, as the picture is shown. */
export function displayAspect(
  { width, height, pixelAspect: [over, under] }: Pick<VideoShape, "width" | "height" | "pixelAspect">,
): number {
  return width * over / under / height;
}

export function sameAspect(a: number, b: number): boolean {
  return Math.abs(a / b - 1) <= ASPECT_TOLERANCE;
}
