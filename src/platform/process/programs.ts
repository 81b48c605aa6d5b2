import { resolve } from "node:path";

export function ffmpegPath(): string {
  return Deno.env.get("FFX_FFMPEG") || "ffmpeg";
}

export function ffprobePath(): string {
  return Deno.env.get("FFX_FFPROBE") || "ffprobe";
}

/** Formats a path so that ffmpeg and ffprobe never mistake it for an option or a protocol. */
export function fileUrl(path: string): string {
  return `file:${resolve(path)}`;
}
