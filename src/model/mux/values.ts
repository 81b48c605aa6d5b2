/** Parses the values of mkvmerge's options. Times are in nanoseconds. Each parser returns null for invalid text. */

import { parseNanoseconds } from "../exchange.ts";
import { parseLanguage } from "../language.ts";

/** A time becomes `time * stretch + delay`. */
export interface Sync {
  readonly delay: number;
  readonly stretch: number;
}

/** The listed items or, if `inverted`, all the others. */
export interface Selection {
  readonly inverted: boolean;
  readonly ids: readonly number[];
  readonly languages: readonly string[];
}

/** The position of a file on the command line, and a track's ID within it. */
export interface TrackAddress {
  readonly file: number;
  readonly id: number;
}

const UNITS: Readonly<Record<string, number>> = { h: 3600e9, min: 60e9, m: 60e9, s: 1e9, ms: 1e6, us: 1e3, ns: 1 };
/** The usual rounded forms of the NTSC frame rates. */
const NTSC_RATES = new Map([[23.976, 24], [29.97, 30], [59.94, 60]].map(([short, whole]) => [short, whole! / 1.001]));

/** `1.5` or `3/2`, above 0. */
export function parseRatio(text: string): number | null {
  const [, over, under = "1"] = /^(\d*\.?\d+)(?:\/(\d*\.?\d+))?$/.exec(text) ?? [];
  const ratio = Number(over) / Number(under);
  return ratio > 0 && ratio < 2 ** 53 ? ratio : null;
}

export function parseCount(text: string): number | null {
  return /^\d{1,15}$/.test(text) && Number(text) > 0 ? Number(text) : null;
}

/** `[HH:]MM:SS[.n]`, or a number with a unit. */
export function parseMoment(text: string): number | null {
  const [, number, unit = ""] = /^(\d*\.?\d+)(h|min|m|s|ms|us|ns)$/i.exec(text) ?? [];
  const time = number ? Math.round(Number(number) * UNITS[unit.toLowerCase()]!) : Number(parseNanoseconds(text) ?? NaN);
  return Number.isSafeInteger(time) ? time : null;
}

/** A length such as `40ms`, or a rate such as `24000/1001p`; `i` counts fields. */
export function parseFrameLength(text: string): number | null {
  const [, number = "", unit = ""] = /^(.+?)(s|ms|us|ns|fps|p|i)$/.exec(text.toLowerCase()) ?? [];
  const value = parseRatio(number);
  if (value === null) return null;
  const length = unit in UNITS ? value * UNITS[unit]! : (unit === "i" ? 2e9 : 1e9) / (NTSC_RATES.get(value) ?? value);
  return length >= 1 && length <= UNITS.h! ? length : null;
}

/** `DELAY[,STRETCH]`, the delay in milliseconds. */
export function parseSync(text: string): Sync | null {
  const [, delay, factor = "1"] = /^([-+]?\d{1,9})(?:,(.+))?$/.exec(text) ?? [];
  const stretch = parseRatio(factor);
  return delay && stretch && stretch <= 1000 ? { delay: Number(delay) * 1e6, stretch } : null;
}

/** Null if any item is invalid. */
export function parseList<Item>(text: string, parse: (item: string) => Item | null): Item[] | null {
  const items = text.split(",").map((item) => parse(item.trim()));
  return items.every((item) => item !== null) ? items : null;
}

/** `[!]ID,LANGUAGE,…` */
export function parseSelection(text: string): Selection | null {
  const items = parseList(text.replace(/^!/, ""), (item) => /^(-1|\d+)$/.test(item) ? +item : parseLanguage(item));
  return items && {
    inverted: text.startsWith("!"),
    ids: items.filter((item) => typeof item === "number"),
    languages: items.filter((item) => typeof item === "string"),
  };
}

/** `FILE:TRACK` */
export function parseAddress(text: string): TrackAddress | null {
  const [, file, id] = /^(\d+):(\d+)$/.exec(text) ?? [];
  return file ? { file: Number(file), id: Number(id) } : null;
}
