import { type DecodedText, readTextFile, type TextOptions } from "../text/text.ts";
import { cleanAss } from "./ass.ts";
import { cleanCues } from "./cues.ts";
import type { CleanSubtitles } from "./report.ts";

/** Reads and cleans up real-world subtitle files. ffmpeg itself skips what it cannot parse, and exits with 0. */
export function readSubtitles(
  path: string,
  format: "srt" | "ass" | "vtt",
  options: TextOptions = {},
): CleanSubtitles & DecodedText {
  const decoded = readTextFile(path, options);
  return { ...decoded, ...cleanSubtitles(decoded.text, format, path) };
}

export function cleanSubtitles(text: string, format: "srt" | "ass" | "vtt", path: string): CleanSubtitles {
  const lines = text.split("\n").map((line) => line.trimStart());
  return format === "ass" ? cleanAss(lines, path) : cleanCues(lines, format, path);
}
