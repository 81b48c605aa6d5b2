import type { Cue } from "../../model/timing.ts";
import { readTextFile, type TextOptions } from "../text/text.ts";
import { type TextFormat, textTrackOf } from "./blocks.ts";
import { cleanSubtitles } from "./subtitles.ts";

/** Only the words of a block as Matroska stores it. An ASS drawing has none. */
export function plainText(stored: string, format: TextFormat): string {
  const text = format === "ass" ? stored.split(",").slice(8).join(",") : stored;
  if (/\\p[1-9]/.test(text)) return "";
  return text.replace(/\{[^{}]*\}|<[^<>]*>/g, "").replace(/\\[Nn]|\r\n?/g, "\n").replaceAll("\\h", " ").trim();
}

/** `text` is decoded. Blank text has no cues; other text without cues is an error. */
export function cuesOfText(text: string, format: TextFormat, path: string): Cue[] {
  if (text.trim() === "") return [];
  return textTrackOf(cleanSubtitles(text, format, path).text, format).blocks
    .map((block) => ({ start: block.start / 1000, end: block.end / 1000, text: plainText(block.text, format) }));
}

export function readCueFile(path: string, format: TextFormat, options: TextOptions = {}): Cue[] {
  return cuesOfText(readTextFile(path, options).text, format, path);
}
