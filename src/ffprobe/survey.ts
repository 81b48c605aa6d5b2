import type { Media } from "../model/media.ts";
import { type Packet, readPackets } from "./packets.ts";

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
  /** Forward jumps in the timestamps. */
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

const MAX_GAPS = 1000;
/** Packets up to this size only mean "nothing changed" or "no subtitle now". */
const FILLER_BYTES: Readonly<Record<string, number>> = { mpeg4: 8, mov_text: 2 };

/** These codecs may store an invisible frame in a separate packet, with almost the same timestamp as its neighbour. */
const HIDES_FRAMES = new Set(["vp8", "vp9"]);
const HIDDEN_FRAME_SECONDS = 0.0015;

/** Reads the whole source once. `onPacket` sees each packet too. */
export async function surveySource(
  media: Media,
  signal: AbortSignal,
  onPacket?: (packet: Packet) => void,
): Promise<Survey> {
  const counters = new Map(media.tracks.map((track) => [track.index, counter(track.codec ?? "")]));
  const cutOff = await readPackets(media.path, (packet) => {
    counters.get(packet.stream)?.add(packet);
    onPacket?.(packet);
  }, signal);
  const streams = [...counters].map(([index, { survey }]) => [index, survey] as const).filter(([, { packets }]) =>
    packets > 0
  );
  return { streams: new Map(streams), cutOff };
}

function counter(codec: string): { survey: StreamSurvey; add: (packet: Packet) => void } {
  const survey: StreamSurvey = {
    packets: 0,
    blanks: 0,
    startsBetweenKeys: false,
    start: Infinity,
    end: -Infinity,
    finish: -Infinity,
    gaps: [],
    played: 0,
    firstSizes: [],
    lastSizes: [0, 0],
  };
  let firstKey: Packet | null = null;
  let [previous, keys] = [NaN, 0];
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
    if (time === null || leading || packet.discarded) return;
    survey.start = Math.min(survey.start, time);
    survey.end = Math.max(survey.end, time + packet.duration);
    const step = time - previous;
    if (step > MAX_GAP_SECONDS && survey.gaps.length < MAX_GAPS) survey.gaps.push({ from: previous, to: time });
    survey.finish = Math.max(step < -MAX_GAP_SECONDS ? -Infinity : survey.finish, time + packet.duration);
    survey.played += Math.abs(step) <= MAX_GAP_SECONDS ? step : Math.min(packet.duration, MAX_GAP_SECONDS);
    previous = time;
  };
  return { survey, add };
}
