/** SRT and WebVTT. Cues are found by their timing lines, since counters and blank lines cannot be relied on. */

import { lineError } from "../text/line-error.ts";
import { type CleanSubtitles, noCuesError, omissionNotices } from "./report.ts";
import { formatTime, parseTime, TIME } from "./time.ts";

interface Cue {
  /** The timing's line number. */
  readonly line: number;
  readonly id: string | null;
  readonly start: number;
  readonly end: number;
  /** WebVTT's cue settings, or SRT's coordinates. */
  readonly settings: string;
  readonly text: string[];
}

export const TIMING = new RegExp(
  String.raw`^(?:(\d+)\s+)?(${TIME})\s*(?:[-–—]{1,3} ?(?:>|&gt;)|→)\s*(${TIME})(?:\s+(\S[^]*))?$`,
);
/** A malformed timing line. If it were treated as text, its cue would be lost. */
const BROKEN_TIMING = /^-?\w+:\w+[:,.]\S{0,20}\s*-+>|-->\s*-?\d+[:.]\d+[:,.]\d|^\d+:\d\d:\d\d[,.]\d+(?:$|\W+\d+:\d)/;
const COUNTER = /^#?\d+\.?$/;
const SETTING = /^(?:[XY][12]|align|line|position|region|size|vertical):\S/;
const VTT_BLOCK = /^(?:(?:WEBVTT|NOTE)(?:\s|$)|(?:STYLE|REGION)$)/;

const MARKUP = { srt: /<\/?(?:[bius]|br|font)\b[^<>]*>|\{\\[^{}]*\}/gi, vtt: /<[^<>]*>/g };

/** ffmpeg breaks a longer line of an SRT file, even inside a character. */
const MAX_SRT_LINE_BYTES = 4095;

export function cleanCues(lines: readonly string[], format: "srt" | "vtt", path: string): CleanSubtitles {
  const trimmed = lines.map((line) => line.trimEnd());
  const hasHeader = /^WEBVTT/i.test(trimmed.find(Boolean) ?? "");
  const { cues, preamble, styles } = parseCues(trimmed, hasHeader || format === "vtt", path);
  const { kept, empty, repeated } = dropEmptyAndDuplicate(cues, MARKUP[format]);
  if (kept.length === 0 && (format === "srt" || !hasHeader)) throw noCuesError(path, format);
  return {
    text: format === "srt"
      ? kept.map((cue, index) => srtCue(cue, index + 1, path)).join("\n")
      : ["WEBVTT\n", ...kept.map(vttCue)].join("\n"),
    cues: kept.length,
    notices: omissionNotices({
      "text before the first cue": preamble,
      "STYLE and REGION blocks, which ffmpeg cannot read": styles,
      "cues without text": empty,
      "exact repeats of a cue": repeated,
    }),
  };
}

function parseCues(
  lines: readonly string[],
  isVtt: boolean,
  path: string,
): { cues: Cue[]; preamble: number[]; styles: number[] } {
  const cues: Cue[] = [];
  const preamble: number[] = [];
  const styles: number[] = [];
  let id: string | null = null;
  let inBlock = false;
  for (const [index, line] of lines.entries()) {
    const cue = parseTiming(line, index + 1, id, path);
    const previous = cues.at(-1);
    if (line === "" || cue) inBlock = false;
    if (line === "") continue;
    id = !cue && isIdentifier(lines, index, previous, isVtt) ? line : null;
    if (cue) cues.push(cue);
    else if (BROKEN_TIMING.test(line)) throw lineError(path, index + 1, "expected 00:01:02,500 --> 00:01:04,000");
    else if (isVtt && !lines[index - 1] && VTT_BLOCK.test(line)) {
      [inBlock, id] = [true, null];
      if (/^(STYLE|REGION)/.test(line)) styles.push(index + 1);
    } else if (inBlock || id !== null) continue;
    else if (isCounterWithoutTiming(lines, index)) {
      throw lineError(path, index + 1, "expected this cue's times on the next line");
    } else if (previous) previous.text.push(line);
    else preamble.push(index + 1);
  }
  return { cues, preamble, styles };
}

function parseTiming(text: string, line: number, id: string | null, path: string): Cue | null {
  const [, counter, from = "", to = "", rest = ""] = TIMING.exec(text) ?? [];
  const [start, end] = [parseTime(from), parseTime(to)];
  if (start === null || end === null) return null;
  if (end < start) throw lineError(path, line, `the cue ends at ${to}, before it starts at ${from}`);
  const settings = rest.split(/\s+/).every((word) => SETTING.test(word)) ? rest : "";
  return { line, id: counter ?? id, start, end, settings, text: rest === settings ? [] : [rest] };
}

/** Distinguishes the next cue's counter or name from the last text line of this cue, which may also be a number. */
function isIdentifier(lines: readonly string[], index: number, previous: Cue | undefined, isVtt: boolean): boolean {
  const line = lines[index] ?? "";
  let next = index + 1;
  while (lines[next] === "") next++;
  if (!TIMING.test(lines[next] ?? "")) return false;
  const [opensBlock, touchesTiming] = [!lines[index - 1], next === index + 1];
  if (opensBlock && touchesTiming) return isVtt || COUNTER.test(line);
  if (previous === undefined) return COUNTER.test(line);
  return (opensBlock || touchesTiming) && previous.id !== null && line === String(Number(previous.id) + 1);
}

/** Detects a counter with no timing line after it. That cue's text would be shown as part of the previous cue. */
function isCounterWithoutTiming(lines: readonly string[], index: number): boolean {
  const before = lines.slice(Math.max(0, index - 2), index);
  return !lines[index - 1] && /^\d+$/.test(lines[index] ?? "") && !before.some((line) => TIMING.test(line)) &&
    Boolean(lines[index + 1]) && !BROKEN_TIMING.test(lines[index + 1] ?? "");
}

/** ffmpeg drops empty and duplicate cues. For a cue with only markup, it writes a WebM block that it cannot read. */
function dropEmptyAndDuplicate(
  cues: readonly Cue[],
  markup: RegExp,
): { kept: Cue[]; empty: number[]; repeated: number[] } {
  const kept = new Map<string, Cue>();
  const empty: number[] = [];
  const repeated: number[] = [];
  for (const cue of cues) {
    const key = [cue.start, cue.end, ...cue.text].join("\n");
    if (cue.text.join("").replace(markup, "").trim() === "") empty.push(cue.line);
    else if (kept.has(key)) repeated.push(cue.line);
    else kept.set(key, cue);
  }
  return { kept: [...kept.values()].sort((a, b) => a.start - b.start), empty, repeated };
}

function srtCue(cue: Cue, counter: number, path: string): string {
  if (cue.text.some((line) => new TextEncoder().encode(line).length >= MAX_SRT_LINE_BYTES)) {
    const problem = `this cue has a line of ${MAX_SRT_LINE_BYTES} bytes or more, which ffmpeg would break`;
    throw lineError(path, cue.line, problem);
  }
  const times = timing(cue).replaceAll(".", ",");
  return [counter, `${times} ${cue.settings}`.trimEnd(), ...cue.text, ""].join("\n");
}

function vttCue(cue: Cue): string {
  // ffmpeg skips a cue whose name starts like one of the other blocks.
  const id = cue.id === null || /^(WEBVTT|NOTE|STYLE|REGION)|-->/.test(cue.id) ? [] : [cue.id];
  const text = cue.text.map((line) => line.replaceAll("-->", "--&gt;"));
  return [...id, `${timing(cue)} ${cue.settings}`.trimEnd(), ...text, ""].join("\n");
}

function timing(cue: Cue): string {
  return `${formatTime(cue.start)} --> ${formatTime(cue.end)}`;
}
