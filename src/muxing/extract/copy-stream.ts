/** Uses ffmpeg to write one stream to a standalone file. */

import { runFfmpeg, type RunOptions } from "../../ffmpeg/run.ts";
import type { Finding } from "../../model/plan.ts";
import { NO_LIMITS } from "../../platform/process/limits.ts";
import { fileUrl } from "../../platform/process/programs.ts";

/** Keeps frames before the first key frame, and makes the output reproducible. */
const EXACT_COPY = ["-copyinkf", "-fflags", "+bitexact", "-flags", "+bitexact", "-map_chapters", "-1"];
const MUXER_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  // MP4 keeps the stream's headers apart from its frames.
  m4v: ["-bsf:v", "dump_extra"],
  // By default, ffmpeg adds an ID3 tag and a Xing frame that the track does not have.
  mp3: ["-write_xing", "0", "-id3v2_version", "0"],
  wav: ["-rf64", "auto"],
};

export function outputArguments(
  { index, muxer, codec }: { index: number; muxer: string; codec: string },
  path: string,
): string[] {
  const selection = ["-map", `0:${index}`, "-map_metadata:g", "-1", "-c", codec];
  return [...selection, ...EXACT_COPY, ...MUXER_OPTIONS[muxer] ?? [], "-f", muxer, fileUrl(path)];
}

/** `input` is a one-track Matroska file that was taken from `source`. AVI counts frames, so it needs their `rate`. */
export function remuxToFormat(
  { input, output, muxer, rate }: { input: string; output: string; muxer: string; rate: string | null },
  source: string,
  { signal, log }: Pick<RunOptions, "signal" | "log">,
): Promise<Finding[]> {
  const outputs = outputArguments({ index: 0, muxer, codec: "copy" }, output);
  const words = ["-i", fileUrl(input), ...rate ? ["-r", rate] : [], ...outputs];
  return runFfmpeg(() => words, { source: { path: source, tracks: [] }, signal, limits: NO_LIMITS, log });
}
