/** SRT, SSA and ASS are handled byte by byte, as Latin-1, so that a track with invalid UTF-8 is preserved. */

import { Buffer } from "node:buffer";
import { formatAssTime, formatSrtTime } from "../../formats/subtitles/time.ts";
import { NANOSECONDS } from "../header.ts";
import { cue, preamble, textIn, timestamp, unpackedAddition } from "../webvtt.ts";
import type { Frame, Pack, Sink } from "./stream.ts";

const BOM = "\xef\xbb\xbf";
const MILLISECOND = 1e6;
/** For a last cue that states no duration. */
const FALLBACK_DURATION = NANOSECONDS;

function bytewise(data: Uint8Array): string {
  return Buffer.from(data.buffer, data.byteOffset, data.length).toString("latin1").split("\0", 1)[0]!;
}

function write(sink: Sink, text: string): void {
  sink.append(Buffer.from(text, "latin1"));
}

/** A cue without a duration lasts until the next one. `render` must read the frame's bytes before it returns. */
function timed(render: (frame: Frame) => (end: number) => void): { add: (frame: Frame) => void; end: () => void } {
  let open: { readonly time: number; readonly close: (end: number) => void } | null = null;
  return {
    add: (frame) => {
      open?.close(Math.max(open.time, frame.time));
      const close = render(frame);
      open = frame.duration === null ? { time: frame.time, close } : null;
      if (frame.duration !== null) close(frame.time + frame.duration);
    },
    end: () => open?.close(open.time + FALLBACK_DURATION),
  };
}

export const packSrt: Pack = (_, sink) => {
  const clock = (time: number): string => formatSrtTime(Math.max(0, Math.floor(time / MILLISECOND)));
  let count = 0;
  write(sink, BOM);
  return timed(({ data, time }) => {
    const text = bytewise(data).replace(/\r\n?/g, "\n").replace(/^\n+|(?<!\n)\n+$/g, "");
    return (end) => text && write(sink, `${++count}\n${clock(time)} --> ${clock(end)}\n${text}\n\n`);
  });
};

/** What a block holds, in this order. The text may have commas of its own. */
const STORED_FIELDS = ["order", "layer", "style", "name", "marginl", "marginr", "marginv", "effect", "text"];
const EVENT_FIELDS = "Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text";

export function isSsa(codecId: string): boolean {
  return codecId.endsWith("SSA");
}

/** Events are buffered until the end, because blocks are sorted by time and the script's order must be restored. */
export const packAss: Pack = ({ codecPrivate, codecId }, sink) => {
  const { head, format, tail } = scriptAround(bytewise(codecPrivate), isSsa(codecId) ? "Marked" : "Layer");
  const clock = (time: number): string => formatAssTime(Math.max(0, Math.round(time / MILLISECOND)));
  const events: { readonly order: number; readonly line: Uint8Array }[] = [];
  const packer = timed(({ data, time }) => {
    const parts = bytewise(data).replace(/(?<![\r\n])[\r\n]+$/, "").replace(/\r\n?|\n/g, "\\N").split(",");
    return (end) => {
      const line = `Dialogue: ${eventFields(parts, clock(time), clock(end), format).join(",")}\n`;
      events.push({ order: Number(parts[0]) || 0, line: Buffer.from(line, "latin1") });
    };
  });
  return {
    add: packer.add,
    end: () => {
      packer.end();
      write(sink, BOM + head);
      for (const { line } of events.sort((a, b) => a.order - b.order)) sink.append(line);
      write(sink, tail);
    },
  };
};

/** Where a script's Format leaves fields out, mkvmerge stores them empty, and ffmpeg stores the line as it was. */
function eventFields(parts: readonly string[], start: string, end: string, format: readonly string[]): string[] {
  const last = STORED_FIELDS.length - 1;
  const stored = new Map(STORED_FIELDS.map((name, at) => [name, at < last ? parts[at] : parts.slice(at).join(",")]));
  const fits = parts.length > last &&
    [...stored].every(([name, value = ""]) => format.includes(name) || /^(Marked=)?\d*$/.test(value));
  if (!fits) return [parts[1] ?? "0", start, end, ...parts.slice(2)];
  stored.set("start", start).set("end", end).set("marked", "Marked=0");
  return format.map((name) => stored.get(name) ?? "");
}

/** Splits CodecPrivate where the events belong, and returns the names of their fields. */
function scriptAround(stored: string, firstField: string): { head: string; format: string[]; tail: string } {
  const text = stored.replace(BOM, "").replace(/\r\n?/g, "\n").replace(/(?<!\n)\n*$/, "\n");
  const script = /^\[Events\]/im.test(text) ? text : `${text}\n[Events]\n`;
  const start = script.search(/^\[Events\]/im);
  const next = script.indexOf("\n[", start);
  const head = next < 0 ? script : script.slice(0, next + 1);
  const stated = /^Format:(.*\bText\b.*)$/im.exec(head.slice(start))?.[1];
  const fields = stated ?? `${firstField}, ${EVENT_FIELDS}`;
  return {
    head: stated ? head : `${head}Format: ${fields}\n`,
    format: fields.split(",").map((name) => name.trim().toLowerCase().replace("actor", "name")),
    tail: next < 0 ? "" : script.slice(next),
  };
}

export const packWebVtt: Pack = ({ codecPrivate, codecId, decode }, sink) => {
  sink.append(Buffer.from(`\ufeff${preamble(codecPrivate)}\n`));
  return timed(({ data, time, block }) => {
    const frame = new Uint8Array(data);
    const addition = decode && unpackedAddition(block, decode);
    const copied = addition && new Uint8Array(addition);
    const render = codecId.startsWith("D_") ? webmCue : cue;
    return (end) => sink.append(Buffer.from(`\n${render(time / NANOSECONDS, end / NANOSECONDS, frame, copied)}\n`));
  });
};

/** WebM puts the identifier and the settings on a line each, before the text. */
function webmCue(start: number, end: number, frame: Uint8Array): string {
  const [identifier = "", settings = "", ...lines] = textIn(frame).split("\n");
  const timing = `${timestamp(start)} --> ${timestamp(end)} ${settings}`.trimEnd();
  return [identifier, timing, ...lines].filter((line) => line !== "").join("\n");
}
