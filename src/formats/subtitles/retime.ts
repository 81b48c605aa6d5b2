/** Changes the times in a subtitle file, and no other byte. */
import { retimeSpan, type Span, type TimeMap } from "../../model/timing.ts";
import { decodeText, type TextOptions } from "../text/text.ts";
import type { TextFormat } from "./blocks.ts";
import { TIMING } from "./cues.ts";
import { formatAssTime, formatTime, parseTime, TIME } from "./time.ts";

const TIMES = new RegExp(TIME, "g");
const ASS_EVENT = /^(?:dialogue|comment|picture|sound|movie|command)\s*:/i;
const ASS_TIMES = /(?<=[,:]\s*)\d{1,4} ?: ?\d{1,2} ?: ?\d{1,2}(?: ?[.:] ?\d{1,9})?(?=\s*,)/g;
/** WebVTT can say when each word of a cue appears. */
const WORD_TIMES = /(?<=<)(?:\d{1,4}:)?\d\d:\d\d\.\d{3}(?=>)/g;

/** The lines are found in the decoded text, and edited in the stored code units, so the encoding need not be right. */
export function retimeFile(bytes: Uint8Array, format: TextFormat, map: TimeMap, options: TextOptions = {}): Uint8Array {
  const { text, encoding } = decodeText(bytes, options);
  const [, bits = "8", order] = /^utf-(16|32)(le|be)/.exec(encoding) ?? [];
  const units = { width: Number(bits) / 8, lowByte: order === "be" ? Number(bits) / 8 - 1 : 0 };
  const stored = asciiView(bytes, units);
  const pieces: Uint8Array[] = [];
  let copied = 0;
  for (const { index, length, replacement } of changesIn(stored, text.split("\n"), format, map)) {
    const written = new Uint8Array(replacement.length * units.width);
    [...replacement].forEach((character, at) => written[at * units.width + units.lowByte] = character.charCodeAt(0));
    pieces.push(bytes.subarray(copied, index * units.width), written);
    copied = (index + length) * units.width;
  }
  pieces.push(bytes.subarray(copied));
  const joined = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (joined.set(piece, at), at + piece.length), 0);
  return joined;
}

/** The same for text that is decoded already. */
export function retimeText(text: string, format: TextFormat, map: TimeMap): string {
  return new TextDecoder().decode(retimeFile(new TextEncoder().encode(text), format, map, { encoding: "utf-8" }));
}

/** One character for each code unit: itself if it is ASCII, otherwise `?`. */
function asciiView(bytes: Uint8Array, { width, lowByte }: { width: number; lowByte: number }): string {
  const view = new Uint8Array(Math.floor(bytes.length / width)).map((_, at) => {
    const unit = bytes.subarray(at * width, (at + 1) * width);
    return unit.every((byte, place) => place === lowByte ? byte < 0x80 : byte === 0) ? unit[lowByte]! : 0x3f;
  });
  return new TextDecoder().decode(view);
}

interface Change {
  readonly index: number;
  readonly length: number;
  readonly replacement: string;
}

function* changesIn(stored: string, decoded: readonly string[], format: TextFormat, map: TimeMap): Generator<Change> {
  let [number, cue]: [number, { old: Span; moved: Span } | null] = [0, null];
  for (const { 0: line, index: lineStart } of stored.matchAll(/[^\r\n]*(?:\r\r\n|\r\n?|\n|$)/g)) {
    const change = ({ 0: old, index }: RegExpExecArray, seconds: number): Change => ({
      index: lineStart + index,
      length: old.length,
      replacement: formatLike(old, seconds, format),
    });
    const isTimed = (format === "ass" ? ASS_EVENT : TIMING).test(decoded[number++]?.trim() ?? "");
    const [from, to] = isTimed ? line.matchAll(format === "ass" ? ASS_TIMES : TIMES) : [];
    if (from && to) {
      const old = { start: secondsIn(from), end: secondsIn(to) };
      // An ASS template has no time, and an event that ends before it starts is never shown.
      if (old.end === 0 || old.end < old.start) continue;
      cue = { old, moved: retimeSpan(map, old) };
      yield* [change(from, cue.moved.start), change(to, cue.moved.end)];
    } else if (format === "vtt" && cue) {
      const { old, moved } = cue;
      for (const word of line.matchAll(WORD_TIMES)) {
        const seconds = moved.end - (old.end - secondsIn(word)) * map.speed;
        yield change(word, Math.max(moved.start, seconds));
      }
    }
  }
}

function secondsIn([time]: RegExpExecArray): number {
  return parseTime(time)! / 1000;
}

/** Keeps the decimal sign, and leaves out the hours where the old time did. */
function formatLike(old: string, seconds: number, format: TextFormat): string {
  if (format === "ass") return formatAssTime(Math.round(seconds * 100) * 10);
  const time = formatTime(Math.round(seconds * 1000));
  const shown = old.split(":").length === 2 ? time.replace(/^00:/, "") : time;
  return old.includes(".") ? shown : shown.replace(".", format === "srt" ? "," : ".");
}
