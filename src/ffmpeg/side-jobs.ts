/** Arguments for the short ffmpeg runs around a transcode. */
import { fileUrl } from "../platform/process/programs.ts";
import { EXACT_TIMING } from "./video-arguments.ts";

export function extractCoverArguments(source: string, streamIndex: number, output: string): string[] {
  return [
    "-i",
    fileUrl(source),
    "-map",
    `0:${streamIndex}`,
    "-c",
    "copy",
    "-frames:v",
    "1",
    "-f",
    "rawvideo",
    fileUrl(output),
  ];
}

/** Gives each frame its own packet, without loss, so that each can get its own time. */
export function unpackFramesArguments(source: string, streamIndex: number, output: string): string[] {
  return [
    ...["-fflags", "+genpts", "-i", fileUrl(source), "-map", `0:${streamIndex}`],
    "-c",
    "copy",
    "-bsf:v",
    "mpeg4_unpack_bframes",
    "-f",
    "avi",
    fileUrl(output),
  ];
}

export function decodeEverythingArguments(path: string): string[] {
  return ["-i", fileUrl(path), "-map", "0:V?", "-map", "0:a?", ...EXACT_TIMING, "-f", "null", "-"];
}

/** A bare H.264 or HEVC stream has no timestamps. These merely keep its frames in their order. */
export function wrapStreamArguments(source: string, output: string): string[] {
  return ["-i", fileUrl(source), "-c", "copy", "-bsf:v", "setts=ts=N*2000", "-f", "matroska", fileUrl(output)];
}
