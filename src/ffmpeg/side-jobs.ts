/** Arguments for the short ffmpeg runs before and after a transcode. */
import { fileUrl } from "../platform/process/programs.ts";
import { EXACT_TIMING } from "./video-arguments.ts";

export function extractCoverArguments(source: string, streamIndex: number, output: string): string[] {
  const input = ["-i", fileUrl(source), "-map", `0:${streamIndex}`];
  return [...input, "-c", "copy", "-frames:v", "1", "-f", "rawvideo", fileUrl(output)];
}

/** Losslessly unpacks B-frames into separate packets, so that each frame can get its own timestamp. */
export function unpackFramesArguments(source: string, streamIndex: number, output: string): string[] {
  const input = ["-fflags", "+genpts", "-i", fileUrl(source), "-map", `0:${streamIndex}`];
  return [...input, "-c", "copy", "-bsf:v", "mpeg4_unpack_bframes", "-f", "avi", fileUrl(output)];
}

/** Without `streams`, all video and audio is decoded. */
export function decodeArguments(path: string, streams: readonly (number | string)[] = ["V?", "a?"]): string[] {
  return [
    "-i",
    fileUrl(path),
    ...streams.flatMap((stream) => ["-map", `0:${stream}`]),
    ...EXACT_TIMING,
    "-f",
    "null",
    "-",
  ];
}

/** A raw H.264 or HEVC stream has no timestamps. The generated ones only keep its frames in order. */
export function wrapStreamArguments(source: string, output: string): string[] {
  return ["-i", fileUrl(source), "-c", "copy", "-bsf:v", "setts=ts=N*2000", "-f", "matroska", fileUrl(output)];
}
