import * as v from "valibot";
import type { Coding } from "../model/coding.ts";
import { FfxError } from "../model/error.ts";
import type { Media } from "../model/media.ts";
import { ffprobePath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";
import { codingOf, isHighDynamicRange } from "./coding.ts";
import { mediaOf } from "./media.ts";
import { type Frame, FramesReply, Reply, type SideData } from "./reply.ts";

/** ffprobe opens these, but they are text, pictures, or lists that point to other files. */
const NOT_MEDIA = /^(tty|image2|.*_pipe|concat|hls|dash|ffmetadata|srt|ass|webvtt|microdvd|lrc|bin|idf|adf|xbin)$/;

/** Searches the first 500 MB for streams, not just the first seconds. ffmpeg keeps all of that data in memory. */
export const DEEP_PROBE = ["-probesize", "500M", "-analyzeduration", "3600M"] as const;

const STREAM_SAMPLES = 12;

export async function probe(
  path: string,
  signal?: AbortSignal,
  deep = false,
): Promise<{ media: Media; coding: Coding }> {
  const words = [...deep ? DEEP_PROBE : [], "-show_format", "-show_streams", "-show_chapters"];
  const reply = await ask(path, words, Reply, signal);
  const media = mediaOf(path, reply);
  if (NOT_MEDIA.test(media.container) || media.tracks.length === 0) {
    throw new FfxError("not a video or audio file", { path, hint: "pass a video file or a folder" });
  }
  // In other containers than Matroska, HDR mastering data is usually in the first frame, not in the header.
  const frameData = new Map<number, SideData>();
  for (const { index } of reply.streams.filter(isHighDynamicRange)) {
    frameData.set(index, (await firstFrames(path, index, 3, signal)).flatMap((frame) => frame.side_data_list));
  }
  return { media, coding: codingOf(reply, frameData) };
}

/** Reads a little at a dozen places, which is enough to see a broadcast announce further streams. */
export async function countStreams({ path, duration }: Media, start: number, signal?: AbortSignal): Promise<number> {
  const places = Array.from(
    { length: STREAM_SAMPLES },
    (_, at) => start + (duration ?? 0) * (at + 0.5) / STREAM_SAMPLES,
  );
  const intervals = places.map((time) => `${time.toFixed(3)}%+#100`).join();
  const words = ["-read_intervals", intervals, "-count_packets", "-show_entries", "stream=codec_type"];
  const { streams } = await ask(
    path,
    words,
    v.object({ streams: v.array(v.object({ codec_type: v.optional(v.string()) })) }),
    signal,
  );
  return streams.filter(({ codec_type: type }) => ["video", "audio", "subtitle"].includes(type ?? "")).length;
}

/** Decodes a stream's first packets. */
export async function firstFrames(
  path: string,
  index: number,
  packets: number,
  signal?: AbortSignal,
): Promise<Frame[]> {
  const words = ["-select_streams", String(index), "-read_intervals", `%+#${packets}`, "-show_frames"];
  return (await ask(path, words, FramesReply, signal)).frames;
}

export async function ask<Schema extends v.GenericSchema>(
  path: string,
  words: readonly string[],
  schema: Schema,
  signal?: AbortSignal,
): Promise<v.InferOutput<Schema>> {
  let [json, lastError] = ["", ""];
  const { code } = await runProcess([ffprobePath(), "-v", "error", "-of", "json", ...words, fileUrl(path)], {
    signal,
    onStdout: (line) => json += line,
    onStderr: (line) => lastError = line,
  });
  if (code !== 0) {
    const cause = lastError.split(": ").at(-1) || `exit code ${code}`;
    throw new FfxError(`not a media file, or damaged (ffprobe: ${cause})`, { path, hint: "check that it plays" });
  }
  try {
    return v.parse(schema, JSON.parse(json));
  } catch (cause) {
    throw new FfxError("cannot parse ffprobe's output", { path, hint: "use ffmpeg 5.1 or later", cause });
  }
}
