/** Clean subtitle text in the form in which Matroska's codec specification stores it. */

import { formatTime, parseTime } from "./time.ts";

export type TextFormat = "srt" | "ass" | "vtt";

/** Times are in milliseconds. */
interface TextBlock {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly addition: string | null;
}

export interface TextTrack {
  readonly codecId: string;
  readonly codecPrivate: string | null;
  /** In order of time. */
  readonly blocks: readonly TextBlock[];
}

/** `text` is the output of `readSubtitles`. */
export function textTrackOf(text: string, format: TextFormat): TextTrack {
  return format === "ass" ? assTrack(text) : format === "vtt" ? webVttTrack(text) : srtTrack(text);
}

interface Cue extends Pick<TextBlock, "start" | "end"> {
  readonly id: string;
  readonly settings: string;
  readonly lines: readonly string[];
}

function cuesIn(text: string): Cue[] {
  return text.split("\n\n").flatMap((paragraph) => {
    const lines = paragraph.trimEnd().split("\n");
    const at = lines.findIndex((line) => line.includes(" --> "));
    if (at < 0) return [];
    const [from = "", , to = "", ...settings] = lines[at]!.split(" ");
    const times = { start: parseTime(from)!, end: parseTime(to)! };
    return { ...times, id: lines[at - 1] ?? "", settings: settings.join(" "), lines: lines.slice(at + 1) };
  });
}

function srtTrack(text: string): TextTrack {
  const blocks = cuesIn(text).map(({ start, end, lines }) => ({
    start,
    end,
    text: lines.join("\r\n"),
    addition: null,
  }));
  return { codecId: "S_TEXT/UTF8", codecPrivate: null, blocks };
}

/** Timestamps inside a cue's text are stored relative to the cue's start. */
function webVttTrack(text: string): TextTrack {
  const blocks = cuesIn(text).map(({ start, end, id, settings, lines }) => ({
    start,
    end,
    text: lines.join("\n").replace(
      /<((?:\d{1,4}:)?\d\d:\d\d\.\d{3})>/g,
      (_, time) => `<${formatTime(Math.max(0, parseTime(time)! - start))}>`,
    ),
    addition: id || settings ? `${settings}\n${id}\n` : null,
  }));
  return { codecId: "S_TEXT/WEBVTT", codecPrivate: "WEBVTT", blocks };
}

/** Each event starts with its position in the file (ReadOrder), which decides the drawing order. */
function assTrack(text: string): TextTrack {
  const lines = text.trimEnd().split("\n");
  const isEvent = (line: string): boolean => line.startsWith("Dialogue: ");
  const isSsa = lines.includes("[V4 Styles]");
  const blocks = lines.filter(isEvent).map((line, order) => {
    const [layer, from = "", to = "", ...rest] = line.slice("Dialogue: ".length).split(",");
    const fields = [order, isSsa ? "" : layer, ...rest];
    return { start: parseTime(from)!, end: parseTime(to)!, text: fields.join(","), addition: null };
  });
  return {
    codecId: isSsa ? "S_TEXT/SSA" : "S_TEXT/ASS",
    codecPrivate: [...lines.filter((line) => !isEvent(line)), "", ""].join("\r\n"),
    blocks: blocks.sort((a, b) => a.start - b.start),
  };
}
