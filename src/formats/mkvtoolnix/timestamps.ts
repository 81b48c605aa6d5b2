/** MKVToolNix's timestamp files, versions 1, 2 and 4. */

import { FfxError } from "../../model/error.ts";
import { type FrameClock, listedClock, steadyClock } from "../../model/mux/frame-clock.ts";
import { lineError } from "../text/line-error.ts";
import { readTextFile } from "../text/text.ts";

interface Line {
  readonly text: string;
  readonly refuse: (problem: string) => never;
}

const DECIMAL = String.raw`\d{1,12}(?:\.\d*)?`;

export function readTimestampFile(path: string): FrameClock {
  const [head, ...rest] = readTextFile(path).text.split("\n").map((text, index): Line => ({
    text: text.trim(),
    refuse: (problem) => {
      throw lineError(path, index + 1, problem);
    },
  })).filter(({ text }) => text !== "");
  const version = /^#\s*time(?:stamp|code)s?\s+format\s+v(\d+)$/i.exec(head?.text ?? "")?.[1];
  const [first, ...others] = rest.filter(({ text }) => !text.startsWith("#"));
  if (head && !version) head.refuse("expected # timestamp format v2");
  if (!first) throw new FfxError("the file has no timestamps", { path, hint: "check that it is the right file" });
  if (version === "1") return ofRanges(first, others);
  if (version === "2" || version === "4") return ofTimes([first, ...others], version === "2");
  throw new FfxError(`timestamp format v${version} is not supported`, { path, hint: "use v1 or v2" });
}

/** `assume FPS`, then `FIRST,LAST,FPS` for the frames that differ. */
function ofRanges(first: Line, lines: readonly Line[]): FrameClock {
  const lengthAt = (rate: string | undefined): number | null => Number(rate) > 0 ? 1e9 / Number(rate) : null;
  const usual = lengthAt(new RegExp(`^assume\\s+(${DECIMAL})$`, "i").exec(first.text)?.[1]) ??
    first.refuse("expected a frame rate, as in assume 23.976");
  const ranges = lines.map(({ text, refuse }) => {
    const [, from, to, rate] = new RegExp(`^(\\d{1,9})\\s*,\\s*(\\d{1,9})\\s*,\\s*(${DECIMAL})$`).exec(text) ?? [];
    const length = lengthAt(rate) ?? refuse("expected FIRST,LAST,FPS, as in 800,1000,25");
    if (Number(to) < Number(from)) refuse("the range ends before it starts");
    return { from: Number(from), to: Number(to) + 1, length, refuse, start: 0 };
  }).sort((a, b) => a.from - b.from);
  let [frame, time] = [0, 0];
  for (const range of ranges) {
    if (range.from < frame) range.refuse("this range overlaps another");
    range.start = time + (range.from - frame) * usual;
    [frame, time] = [range.to, range.start + (range.to - range.from) * range.length];
  }
  const timeOf = (position: number): number => {
    const range = ranges.findLast(({ from }) => from <= position);
    if (!range) return position * usual;
    const within = Math.min(position, range.to);
    return range.start + (within - range.from) * range.length + (position - within) * usual;
  };
  return { ...steadyClock(usual), timeOf };
}

/** One time for each frame, in milliseconds. */
function ofTimes(lines: readonly Line[], ascending: boolean): FrameClock {
  const shape = new RegExp(`^${DECIMAL}$`);
  let previous = 0;
  const times = lines.map(({ text, refuse }) => {
    const time = shape.test(text) ? Math.round(+text * 1e6) : refuse("expected milliseconds, as in 41.708");
    if (ascending && time < previous) refuse("this timestamp is earlier than the previous one");
    return previous = time;
  });
  return listedClock(times);
}
