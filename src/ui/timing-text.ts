import { formatClock } from "../model/time.ts";
import { describeMap, formatShift, shiftAt, type TimeMap } from "../model/timing.ts";
import { label } from "./labels.ts";

const [PLOT_ROWS, PLOT_COLUMNS] = [5, 48];

export function mapText(map: TimeMap): string {
  return describeMap(map, (count) => label("timing.cuts", { count }));
}

export function mapJson(map: TimeMap | null): { offset: number | null; speed: number | null; segments: object[] } {
  const rounded = (seconds: number): number => Math.round(seconds * 1000) / 1000;
  const segments = (map?.segments ?? []).map(({ start, end, offset }) => ({
    start: rounded(start),
    end: rounded(end),
    offset: rounded(offset),
  }));
  return { offset: segments[0]?.offset ?? null, speed: map?.speed ?? null, segments };
}

/** How far the source moves, over the video's time. A column stays empty where the source has nothing. */
export function plotLines(map: TimeMap): string[] {
  const { speed, segments } = map;
  const end = segments.at(-1)!.end * speed + segments.at(-1)!.offset;
  const shifts = Array.from({ length: PLOT_COLUMNS }, (_, column) => {
    const sourceTime = ({ offset }: { offset: number }): number =>
      ((column + 0.5) / PLOT_COLUMNS * end - offset) / speed;
    const segment = segments.find((each) => sourceTime(each) >= each.start && sourceTime(each) < each.end);
    return segment && shiftAt(map, segment, sourceTime(segment));
  });
  const ends = segments.flatMap((segment) => [segment.start, segment.end].map((at) => shiftAt(map, segment, at)));
  const [highest, lowest] = [Math.max(...ends), Math.min(...ends)];
  const rows = highest - lowest < 0.01 ? 1 : PLOT_ROWS;
  const step = (highest - lowest) / (rows - 1 || 1) || 1;
  const names = Array.from({ length: rows }, (_, row) => formatShift(highest - row * step));
  const width = Math.max(...names.map(({ length }) => length));
  const mark = (shift: number | undefined, row: number): string =>
    shift !== undefined && (rows === 1 || Math.round((highest - shift) / step) === row) ? "━" : " ";
  return [
    ...names.map((name, row) => `${name.padStart(width)} ┤${shifts.map((each) => mark(each, row)).join("")}`.trimEnd()),
    `${" ".repeat(width + 2)}0:00${formatClock(end).padStart(PLOT_COLUMNS - 4)}`,
  ];
}
