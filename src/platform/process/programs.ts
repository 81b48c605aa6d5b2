import { resolve } from "node:path";

export function ffmpegPath(): string {
  return Deno.env.get("FFX_FFMPEG") || "ffmpeg";
}

export function ffprobePath(): string {
  return Deno.env.get("FFX_FFPROBE") || "ffprobe";
}

/** A path as ffmpeg and ffprobe must get it, so that it is never taken for an option or a protocol. */
export function fileUrl(path: string): string {
  return `file:${resolve(path)}`;
}
