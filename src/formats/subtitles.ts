import { cleanAss } from "./ass.ts";
import { cleanCues } from "./cues.ts";
import { type DecodedText, readTextFile, type TextOptions } from "./text.ts";

export interface CleanSubtitles {
  /** In a form from which ffmpeg reads every cue. */
  readonly text: string;
  /** How many packets ffmpeg will make of the text. */
  readonly cues: number;
  /** What was left out, with its line numbers, for the user to hear of. */
  readonly notices: readonly string[];
}

/** Reads subtitles as people save them. ffmpeg itself skips what it cannot read, and exits 0. */
export function readSubtitles(
  path: string,
  format: "srt" | "ass" | "vtt",
  options: TextOptions = {},
): CleanSubtitles & DecodedText {
  const decoded = readTextFile(path, options);
  const lines = decoded.text.split("\n").map((line) => line.trimStart());
  return { ...decoded, ...(format === "ass" ? cleanAss(lines, path) : cleanCues(lines, format, path)) };
}
