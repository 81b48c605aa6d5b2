/** Has ffmpeg read or decode a whole file, and notes at which times it complains. */
import { FfxError } from "../model/error.ts";
import type { Media } from "../model/media.ts";
import { type Limits, runLimited } from "../platform/process/limits.ts";
import { ffmpegPath, fileUrl } from "../platform/process/programs.ts";

export interface Complaint {
  /** Of the last frame before it, in seconds. Null before the first frame. */
  readonly time: number | null;
  readonly text: string;
  readonly isFromDecoder: boolean;
  readonly isAboutAudio: boolean;
}

export interface ReadThrough {
  readonly complaints: readonly Complaint[];
  /** By track index: the number of frames, and the end of the last one in seconds. */
  readonly tracks: ReadonlyMap<number, { frames: number; end: number }>;
}

const MAX_COMPLAINTS = 5000;
const MPEG_CLOCK = 90_000;
/** A time that is further away comes from a clock that has jumped. */
const MAX_READ_AHEAD_SECONDS = 30;
/** The frames are only counted, so the picture is made tiny. Frames of 4K that wait for late audio would take gigabytes. */
const DECODE = "-vf scale=2:2:flags=neighbor -c:v rawvideo -fps_mode passthrough -c:a pcm_s16le".split(" ");
/** One line for each frame, into the same pipe as the messages, so that their order is known. */
const LIST_FRAMES = "-max_interleave_delta 200000 -max_muxing_queue_size 1000000 -flush_packets 1 -f framecrc pipe:2"
  .split(" ");

const MESSAGE = /^((?:\[[^\]]+ @ \w+\] )*)\[(warning|error|fatal)\] (.*)/;
const FRAME = /^(\d+), +-?\d+, +(-?\d+), +(\d+),/;
const AUDIO_DECODER = /\[(aac|e?ac3|mp[23]|dca|truehd|mlp|flac|opus|vorbis|libopus)/;
const DAMAGE_WARNING = /corrupt|concealing|partial file/i;
/** These are about ffmpeg's own output, or about data that no player needs. */
const HARMLESS =
  /monoton|framecrc|Last message repeated|SEI|Referenced QT chapter|Could not update timestamps|error reading the header|Missing key frame while searching|Error parsing Opus packet header/i;
const CANNOT_DECODE = /decoder.*not found|no decoder|unknown decoder|not implemented|unrecognized option/i;

export async function readThrough(
  { path, tracks: all }: Media,
  options: {
    decodes: boolean;
    limits: Limits;
    signal: AbortSignal;
    onTime: (seconds: number) => void;
    broadcastStart?: number;
  },
): Promise<ReadThrough> {
  const { decodes, limits, signal, onTime, broadcastStart = NaN } = options;
  // A broadcast may list an audio track that it never sends.
  const mapped = all.filter(({ type, codec, channels }) =>
    codec && (type === "video" || (type === "audio" && channels))
  );
  const tallies = mapped.map(() => ({ frames: 0, end: 0, tick: 0 }));
  const complaints: Complaint[] = [];
  let time: number | null = null;
  let readUpTo = 0;
  const onStderr = (line: string): void => {
    const [, stream, pts, duration] = FRAME.exec(line) ?? [];
    const tally = tallies[Number(stream)];
    if (tally) {
      tally.frames++;
      tally.end = Math.max(tally.end, (Number(pts) + Number(duration)) * tally.tick);
      return onTime(time = Math.max(0, Number(pts) * tally.tick));
    }
    const [, described, numerator, denominator] = /^#tb (\d+): (\d+)\/(\d+)/.exec(line) ?? [];
    if (described) tallies[Number(described)]!.tick = Number(numerator) / Number(denominator);
    const [, source = "", level, text = ""] = MESSAGE.exec(line) ?? [];
    if (level && level !== "warning" && CANNOT_DECODE.test(text) && time === null) {
      throw new FfxError(`ffmpeg cannot decode it (${text})`, { path, hint: "use --quick, or a newer ffmpeg" });
    }
    const counts = level && (level !== "warning" || DAMAGE_WARNING.test(text)) && !HARMLESS.test(source + text);
    // Since ffmpeg 7, this message loses the name of its source if another thread is printing.
    const isEndOfFile = text.startsWith("File ended prematurely");
    const isFromDecoder = decodes && !isEndOfFile && !/^\[(mov|matroska|mpegts|mpeg|avi|in#)[,\s\d]/.test(source);
    const named = /stream #?(?:0:)?(\d+)|ist#0:(\d+)/.exec(source + text);
    const isAboutAudio = AUDIO_DECODER.test(source) || all[Number(named?.[1] ?? named?.[2])]?.type === "audio";
    if (counts && complaints.length < MAX_COMPLAINTS) {
      // Since ffmpeg 7, reading and audio run seconds ahead of the frames that come out. A damaged packet states its time.
      const stated = Number(/Packet corrupt .*dts = (\d+)/.exec(text)?.[1]) / MPEG_CLOCK - broadcastStart;
      if (Math.abs(stated - (time ?? 0)) < MAX_READ_AHEAD_SECONDS) readUpTo = stated;
      const isAhead = (!isFromDecoder || isAboutAudio) && readUpTo > (time ?? 0);
      complaints.push({ time: isAhead ? readUpTo : time, text: text.trim(), isFromDecoder, isAboutAudio });
    }
  };
  if (mapped.length === 0) return { complaints, tracks: new Map() };
  const { code, killedBy } = await runLimited(
    [
      ...[ffmpegPath(), "-nostdin", "-nostats", "-v", "repeat+level+warning", "-max_error_rate", "1"],
      ...["-err_detect", "crccheck", "-i", fileUrl(path), ...mapped.flatMap(({ index }) => ["-map", `0:${index}`])],
      ...decodes ? DECODE : ["-c", "copy"],
      ...LIST_FRAMES,
    ],
    limits,
    { signal, onStderr },
  );
  if (killedBy || (code !== 0 && complaints.length === 0)) {
    throw new FfxError(`ffmpeg stopped (${killedBy ?? `exit code ${code}`})`, { path, hint: "run the command again" });
  }
  return { complaints, tracks: new Map(mapped.map(({ index }, at) => [index, tallies[at]!])) };
}
