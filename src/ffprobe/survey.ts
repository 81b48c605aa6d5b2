import type { Media } from "../model/media.ts";
import type { Shape, ShapeSpan } from "../model/shapes.ts";
import { type Decoding, type Packet, readPackets } from "./packets.ts";

/** Measurements of one source stream, used to verify the output. */
export interface StreamSurvey {
  packets: number;
  /** Packets that may produce no frame or cue: those before the first key frame, hidden ones, and fillers. */
  blanks: number;
  /** The first packet is not a key frame, as in a TV recording. */
  startsBetweenKeys: boolean;
  /** The earliest and the latest presentation time. */
  start: number;
  end: number;
  /** The end time of the part after the last backward jump in the timestamps. */
  finish: number;
  /** The presentation time of the last frame. */
  last: number;
  /** The smallest backward jump in the timestamps, in seconds. */
  backJump: number;
  /** The packets that an MP4's edit list hides, and their length. */
  readonly hidden: { packets: number; seconds: number };
  /** Empty unless the survey has decoded the stream. */
  readonly shapes: ShapeSpan[];
  /** Forward jumps in the timestamps of more than a second. */
  gaps: { readonly from: number; readonly to: number }[];
  /** Seconds of content, leaving out jumps in the timestamps. */
  played: number;
  /** The sizes of the first two packets and the last two. */
  firstSizes: number[];
  lastSizes: [number, number];
}

export interface Survey {
  /** By stream index; streams without packets are absent. */
  readonly streams: ReadonlyMap<number, Readonly<StreamSurvey>>;
  readonly cutOff: boolean;
}

/** ffmpeg closes larger timestamp gaps in a TV recording. */
export const MAX_GAP_SECONDS = 10;

/** Frame reordering can move a stream's timestamps by this much. */
export const MAX_REORDER_SECONDS = 1;

const MAX_GAPS = 1000;
/** A key frame stands for the time up to the next one, unless the clock has jumped in between. */
const MAX_KEY_FRAME_STEP_SECONDS = 60;
/** The last frame counts for this long at most, because it may be held for any time. */
const MAX_FRAME_SECONDS = 0.1;
/** Packets up to this size only mean "nothing changed" or "no subtitle now". */
const FILLER_BYTES: Readonly<Record<string, number>> = { mpeg4: 8, mov_text: 2 };

/** These codecs may store an invisible frame in a separate packet, with almost the same timestamp as its neighbour. */
const HIDES_FRAMES = new Set(["vp8", "vp9"]);
const HIDDEN_FRAME_SECONDS = 0.0015;

/** Reads the whole source once. `watch` makes a function that sees each packet too. */
export async function surveySource(
  media: Media,
  signal: AbortSignal,
  watch?: () => (packet: Packet) => void,
  decodes: "video" | "audio" | null = null,
): Promise<Survey> {
  const shapes = new Map(media.tracks.map(({ index }): [number, ShapeSpan[]] => [index, []]));
  const onFrame = (stream: number, time: number, shape: Shape): void =>
    extendShapes(shapes.get(stream) ?? [], time, shape);
  const read = async (decoding?: Decoding): Promise<Survey> => {
    const counters = new Map(media.tracks.map(({ index, codec }) => [index, counter(codec ?? "", shapes.get(index)!)]));
    const onPacket = watch?.();
    const cutOff = await readPackets(
      media.path,
      (packet) => {
        counters.get(packet.stream)?.add(packet);
        onPacket?.(packet);
      },
      signal,
      decoding,
    );
    const streams = [...counters].filter(([, { survey }]) => survey.packets > 0).map(([index, { survey }]) =>
      [index, survey] as const
    );
    for (const [, survey] of streams) extendShapes(survey.shapes, survey.finish, null);
    return { streams: new Map(streams), cutOff };
  };
  if (decodes === null) return await read();
  // ffprobe 5.1 crashes after the last frame if a stream has appeared late. The shapes are complete by then.
  return await read({ video: decodes === "video", onFrame }).catch(() => (signal.throwIfAborted(), read()));
}

/** The last shape has lasted until `time`, where `next` starts. */
function extendShapes(spans: ShapeSpan[], time: number, next: Shape | null): void {
  const last = spans.at(-1);
  const continues = last && time >= last.to - MAX_REORDER_SECONDS && time <= last.to + MAX_KEY_FRAME_STEP_SECONDS;
  if (continues) last.to = Math.max(last.to, time);
  if (next && !(continues && last.shape === next)) spans.push({ shape: next, from: time, to: time });
}

function counter(codec: string, shapes: ShapeSpan[]): { survey: StreamSurvey; add: (packet: Packet) => void } {
  const survey: StreamSurvey = {
    packets: 0,
    blanks: 0,
    startsBetweenKeys: false,
    start: Infinity,
    end: -Infinity,
    finish: -Infinity,
    last: -Infinity,
    backJump: Infinity,
    hidden: { packets: 0, seconds: 0 },
    shapes,
    gaps: [],
    played: 0,
    firstSizes: [],
    lastSizes: [0, 0],
  };
  let firstKey: Packet | null = null;
  let [previous, previousDecoded, keys] = [NaN, NaN, 0];
  const add = (packet: Packet): void => {
    if (survey.packets === 0) survey.startsBetweenKeys = !packet.key;
    if (survey.packets++ < 2) survey.firstSizes.push(packet.size);
    survey.lastSizes = [survey.lastSizes[1], packet.size];
    if (packet.key && keys++ === 0) firstKey = packet;
    // In an open GOP, the frames shown before the first key frame refer to a missing frame.
    const leading = firstKey === null || (keys === 1 && (packet.pts ?? Infinity) < (firstKey.pts ?? -Infinity));
    const time = packet.pts ?? packet.dts;
    const hidden = HIDES_FRAMES.has(codec) && Math.abs((time ?? NaN) - previous) <= HIDDEN_FRAME_SECONDS;
    if (leading || hidden || packet.discarded || packet.size <= (FILLER_BYTES[codec] ?? 0)) survey.blanks++;
    if (packet.discarded) survey.hidden.packets++, survey.hidden.seconds += packet.duration;
    if (time === null || leading || packet.discarded) return;
    survey.start = Math.min(survey.start, time);
    survey.end = Math.max(survey.end, time + packet.duration);
    survey.last = Math.max(survey.last, time);
    const [step, decodeStep] = [time - previous, (packet.dts ?? NaN) - previousDecoded];
    const jumpsBack = decodeStep < -MAX_REORDER_SECONDS || step < -MAX_GAP_SECONDS;
    const isGap = step > MAX_GAP_SECONDS || (step > MAX_REORDER_SECONDS && decodeStep > MAX_REORDER_SECONDS);
    if (isGap && survey.gaps.length < MAX_GAPS) survey.gaps.push({ from: previous, to: time });
    if (jumpsBack) survey.backJump = Math.min(survey.backJump, -step);
    survey.finish = Math.max(jumpsBack ? -Infinity : survey.finish, time + packet.duration);
    survey.played += step <= MAX_GAP_SECONDS && !jumpsBack ? step : Math.min(packet.duration, MAX_FRAME_SECONDS);
    previousDecoded = packet.dts ?? previousDecoded;
    previous = time;
  };
  return { survey, add };
}
