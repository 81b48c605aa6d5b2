/** The parts of extraction that need ffmpeg: reading non-Matroska files, and writing a few rare formats. */

import { join } from "node:path";
import { checkSourceIsWhole } from "../../execute/transcode/compare.ts";
import { ffmpegCommand, runFfmpeg } from "../../ffmpeg/run.ts";
import { surveySource } from "../../ffprobe/survey.ts";
import { fileOfCodec, MATROSKA_EXTENSIONS, VOBSUB } from "../../matroska/extract/forms.ts";
import { streamOf } from "../../matroska/extract/stream.ts";
import { trackEntry } from "../../matroska/header.ts";
import { openMatroska } from "../../matroska/read.ts";
import type { Track } from "../../model/media.ts";
import type { Finding, Source } from "../../model/plan.ts";
import { NO_LIMITS } from "../../platform/process/limits.ts";
import { fileUrl } from "../../platform/process/programs.ts";
import { commandLine } from "../../platform/process/run.ts";
import type { Stage } from "../write-outputs.ts";
import { outputArguments } from "./copy-stream.ts";
import { type StageOptions, stageTracks, type WantedTrack } from "./tracks.ts";

interface StreamFormat {
  readonly extension: string;
  readonly muxer: string;
  /** ffmpeg's encoder, or `copy`. */
  readonly codec: string;
}

interface WantedStream extends StreamFormat {
  readonly index: number;
  readonly target: string;
}

/** The packets, one after another. */
export const BARE: StreamFormat = { extension: "bin", muxer: "data", codec: "copy" };
const AS_SRT: StreamFormat = { extension: "srt", muxer: "srt", codec: "srt" };
const AS_WAV: StreamFormat = { extension: "wav", muxer: "wav", codec: "pcm_s24le" };

/** Codecs that only work in their original container. Audio samples and subtitle text are converted without loss. */
const CONTAINER_CODECS = new Map<string | null, StreamFormat>([
  ["mov_text", AS_SRT],
  ["eia_608", AS_SRT],
  ["pcm_bluray", AS_WAV],
  ["pcm_dvd", AS_WAV],
  ["dvb_teletext", BARE],
  ["xsub", BARE],
  ["dvd_subtitle", { extension: VOBSUB.extension, muxer: "matroska", codec: "copy" }],
  [null, BARE],
]);

export function streamFormatOf({ codec, type }: Track): StreamFormat {
  const bound = type === "data" ? BARE : CONTAINER_CODECS.get(codec);
  if (bound) return bound;
  const [extension, muxer] = fileOfCodec(codec) ?? [MATROSKA_EXTENSIONS[type], "matroska"];
  return { extension, muxer, codec: muxer === "wav" && codec?.endsWith("be") ? codec.replace(/be$/, "le") : "copy" };
}

function splitArguments(source: string, wanted: readonly WantedStream[], paths: readonly string[]): string[] {
  const outputs = wanted.flatMap((stream, at) => outputArguments(stream, paths[at] ?? stream.target));
  // AVI and MPEG program streams store no time for some frames, and Matroska needs one for each.
  return ["-copy_unknown", "-fflags", "+genpts", "-i", fileUrl(source), ...outputs];
}

/** For a dry run. */
export function splitCommand(source: string, wanted: readonly WantedStream[]): string {
  return commandLine(ffmpegCommand(splitArguments(source, wanted, [])));
}

/** One ffmpeg run writes all files. ffprobe runs in parallel, since ffmpeg's exit code does not reveal truncation. */
export async function stageStreams(
  source: Source,
  wanted: readonly WantedStream[],
  stage: Stage,
  options: StageOptions,
): Promise<Finding[]> {
  const { media } = source;
  const isVobSub = ({ extension }: WantedStream): boolean => extension === VOBSUB.extension;
  const paths = wanted.map((each) => isVobSub(each) ? join(stage.folder, `${each.index}.mks`) : stage.add(each.target));
  const stop = new AbortController();
  const signal = AbortSignal.any([options.signal, stop.signal]);
  const running = { source: media, signal, limits: NO_LIMITS, log: options.log };
  const [checked, ran] = await Promise.allSettled([
    surveySource(media, signal).then((survey) => checkSourceIsWhole({ source, cut: null }, survey)).catch((error) => {
      stop.abort(error);
      throw error;
    }),
    runFfmpeg(() => splitArguments(media.path, wanted, paths), running),
  ]);
  if (checked.status === "rejected") throw checked.reason;
  if (ran.status === "rejected") throw ran.reason;
  const findings = ran.value;
  for (const [at, { index, target }] of [...wanted.entries()].filter(([, each]) => isVobSub(each))) {
    const file = openMatroska(paths[at] ?? "");
    const stream = streamOf(trackEntry(file.header, 0), index);
    const track: WantedTrack = { streams: [stream], method: VOBSUB.method, target, charset: null };
    findings.push(...await stageTracks(file, [track], stage, options));
  }
  return findings;
}
