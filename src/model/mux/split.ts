import { extname } from "node:path";
import { parseCount, parseList, parseMoment } from "./values.ts";

/** What starts at a cut: a new file, a range that is skipped, or more of the previous file. */
export type CutAction = "new" | "skip" | "join";

interface CutPoint {
  readonly at: number;
  readonly action: CutAction;
}

/** Times are in nanoseconds, and frames and chapters count from 1. */
export type Split =
  | { readonly by: "bytes" | "length"; readonly every: number }
  | { readonly by: "time" | "frame"; readonly points: readonly CutPoint[]; readonly skipsFirst: boolean }
  | { readonly by: "chapter"; readonly numbers: readonly number[] | "all" };

type Measure = "time" | "frame";

const MEASURES = { time: { parse: parseMoment, origin: 0 }, frame: { parse: parseCount, origin: 1 } } as const;

const MODES = new Map<string, (text: string) => Split | null>([
  ["", (text) => bySize(text) ?? byLength(text)],
  ["size", bySize],
  ["duration", byLength],
  ["timestamps", (text) => byPoints("time", text)],
  ["timecodes", (text) => byPoints("time", text)],
  ["frames", (text) => byPoints("frame", text)],
  ["parts", (text) => byRanges("time", text)],
  ["parts-frames", (text) => byRanges("frame", text)],
  ["chapters", byChapters],
]);

export function parseSplit(text: string): Split | null {
  const [, mode = "", rest = ""] = /^(?:([a-z-]+):)?(.*)$/s.exec(text.toLowerCase()) ?? [];
  return MODES.get(mode)?.(rest) ?? null;
}

function bySize(text: string): Split | null {
  const [, digits = "", unit = ""] = /^(\d+)([kmg]?)$/.exec(text) ?? [];
  const count = parseCount(digits);
  return count === null ? null : { by: "bytes", every: count * 1024 ** ["", "k", "m", "g"].indexOf(unit) };
}

function byLength(text: string): Split | null {
  const every = parseMoment(text);
  return every ? { by: "length", every } : null;
}

function byChapters(text: string): Split | null {
  const numbers = text === "all" ? text : parseList(text, parseCount);
  return numbers && { by: "chapter", numbers };
}

function byPoints(by: Measure, text: string): Split | null {
  const places = parseList(text, MEASURES[by].parse);
  return places && splitAt(by, places);
}

export function splitAt(by: Measure, places: readonly number[]): Extract<Split, { points: unknown }> {
  const later = [...new Set(places)].filter((at) => at > MEASURES[by].origin).sort((a, b) => a - b);
  return { by, points: later.map((at) => ({ at, action: "new" })), skipsFirst: false };
}

/** `[+][START]-[END],…`, ascending and without overlaps. */
function byRanges(by: Measure, text: string): Split | null {
  const { parse, origin } = MEASURES[by];
  const points: CutPoint[] = [];
  let reached: number = origin;
  for (const range of text.split(",")) {
    const [whole, plus, from, to] = /^\s*(\+?)([^-]*)-([^-]*?)\s*$/.exec(range) ?? [];
    const [start, end] = [from ? parse(from) : reached, to ? parse(to) : Infinity];
    if (!whole || start === null || end === null || start < reached || end <= start) return null;
    const joins = plus === "+" && points.length > 0;
    const adjoins = points.at(-1)?.at === start;
    if (adjoins) points.pop();
    if (!(adjoins && joins)) points.push({ at: start, action: joins ? "join" : "new" });
    points.push({ at: reached = end, action: "skip" });
  }
  const skipsFirst = points[0]!.at > origin;
  return { by, points: points.slice(skipsFirst ? 0 : 1), skipsFirst };
}

/** Whether the output names get part numbers. They do not if all ranges go into one file. */
export function numbersParts(split: Split | undefined): boolean {
  if (!split || !("points" in split)) return split !== undefined;
  const files = split.points.filter(({ action }) => action === "new").length + (split.skipsFirst ? 0 : 1);
  return files > 1 || split.points.every(({ action }) => action !== "skip");
}

const FIELDS = /%(?:c|(\d{0,2})d)/g;

/** `%d` or `%02d` is the part number, and `%c` is its first chapter's name, which must be a valid file name. */
export function partName(output: string, number: number, chapter: string): string {
  const stem = output.slice(0, output.length - extname(output).length);
  const template = output.match(FIELDS) ? output : `${stem}-%03d${extname(output)}`;
  return template.replace(FIELDS, (field, width) => field === "%c" ? chapter : String(number).padStart(+width, "0"));
}
