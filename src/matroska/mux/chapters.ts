/** The chapters of a mux: gathered from the inputs, generated, and cut to each part. Times are in nanoseconds. */

import { type ExchangeNode, formatNanoseconds } from "../../model/exchange.ts";
import { IN_SYNC } from "../../model/mux/request.ts";
import type { Sync } from "../../model/mux/values.ts";
import { randomUid } from "../../model/random.ts";
import { chapterUids, cutChapters } from "../chapters.ts";
import { chaptersFrom } from "../exchange.ts";
import { NANOSECONDS } from "../header.ts";
import {
  appendChildren,
  childOf,
  mapMasters,
  type Master,
  master,
  masterOf,
  mastersOf,
  numberOf,
  replaceChildren,
  textOf,
  uidOf,
  withValue,
} from "../tree.ts";
import type { Range } from "./split.ts";

export const NO_CHAPTERS = master("Chapters");
/** ffmpeg numbers every file's chapters from 1, so such a UID does not identify a chapter. */
const MIN_RANDOM_UID = 1n << 16n;

export function topChapters(chapters: Master): Master[] {
  return mastersOf(chapters, "EditionEntry").flatMap((edition) => mastersOf(edition, "ChapterAtom"));
}

export function chapterName(atom: Master | undefined): string | null {
  return textOf(masterOf(atom ?? null, "ChapterDisplay"), "ChapString");
}

/** `language` is the default for chapter names without a language. */
export function chaptersOf(editions: readonly ExchangeNode[], language: string | undefined): Master {
  const complete = ({ name, content }: ExchangeNode): ExchangeNode => {
    if (typeof content === "string") return { name, content };
    const lacks = language && name === "ChapterDisplay" && !content.some((child) => child.name.includes("Language"));
    const completed = lacks ? [...content, { name: "ChapLanguageIETF", content: language }] : content.map(complete);
    return { name, content: completed };
  };
  return chaptersFrom(editions.map(complete), NO_CHAPTERS);
}

export function plainChapters(list: readonly { start: number; name: string }[], language: string | undefined): Master {
  const atoms = list.map(({ start, name }) => ({
    name: "ChapterAtom",
    content: [
      { name: "ChapterTimeStart", content: String(Math.max(0, Math.round(start))) },
      { name: "ChapterDisplay", content: [{ name: "ChapterString", content: name }] },
    ],
  }));
  return chaptersOf(atoms.length > 0 ? [{ name: "EditionEntry", content: atoms }] : [], language);
}

/** Chapters that a negative delay moves before time 0 are cut off. */
export function moveChapters(chapters: Master, { delay, stretch }: Sync = IN_SYNC): Master {
  if (delay === 0 && stretch === 1) return chapters;
  const moveAtoms = (parent: Master): Master =>
    mapMasters(parent, "ChapterAtom", (atom) => {
      // A linked chapter's times are those of another file.
      if (childOf(atom, "ChapterSegmentUUID")) return atom;
      return (["ChapterTimeStart", "ChapterTimeEnd"] as const).reduce((moved, name) => {
        const time = numberOf(atom, name);
        return withValue(moved, name, time === null ? null : Math.round(time * stretch + Math.max(0, delay)));
      }, moveAtoms(atom));
    });
  const moved = mapMasters(chapters, "EditionEntry", moveAtoms);
  return cutChapters(moved, { start: Math.max(0, -delay) / NANOSECONDS, duration: null });
}

/** Merges each edition of `later` into the one with the same `position` or `uid`. Adds it if there is none. */
export function joinChapters(earlier: Master, later: Master, by: "position" | "uid"): Master {
  const editions = mastersOf(earlier, "EditionEntry");
  if (editions.length === 0) return later;
  const taken = new Set(chapterUids(earlier));
  for (const [position, edition] of mastersOf(later, "EditionEntry").entries()) {
    const uid = uidOf(edition, "EditionUID");
    const same = editions.findIndex((each) => uid !== null && uidOf(each, "EditionUID") === uid);
    const at = same >= 0 ? same : by === "position" ? position : editions.length;
    editions[at] = joinAtoms(editions[at] ?? replaceChildren(edition, "ChapterAtom", []), edition, taken);
  }
  return replaceChildren(earlier, "EditionEntry", editions);
}

/** A chapter that is in both lists, for example because a split cut through it, is kept once. */
function joinAtoms(earlier: Master, later: Master, taken: ReadonlySet<bigint | null>): Master {
  const atoms = mastersOf(earlier, "ChapterAtom");
  const places = new Map(atoms.map((atom, at) => [uidOf(atom, "ChapterUID"), at]));
  for (const [position, atom] of mastersOf(later, "ChapterAtom").entries()) {
    const uid = uidOf(atom, "ChapterUID");
    const at = uid === null ? undefined : places.get(uid);
    const continues = position === 0 && at === atoms.length - 1 && chapterName(atoms[at]) === chapterName(atom);
    if (at !== undefined && (uid! >= MIN_RANDOM_UID || continues)) {
      const ends = [atoms[at]!, atom].map((each) => numberOf(each, "ChapterTimeEnd"));
      const end = ends[1] === null ? ends[0]! : Math.max(ends[0] ?? 0, ends[1]!);
      atoms[at] = withValue(joinAtoms(atoms[at]!, atom, taken), "ChapterTimeEnd", end);
    } else {
      const added = joinAtoms(replaceChildren(atom, "ChapterAtom", []), atom, taken);
      atoms.push(taken.has(uid) ? withValue(added, "ChapterUID", randomUid()) : added);
    }
  }
  return appendChildren(replaceChildren(earlier, "ChapterAtom", []), atoms);
}

export function chaptersWithin(chapters: Master, ranges: readonly Range[]): Master {
  return ranges.reduce((joined, { from, to, shift }) => {
    const window = { start: from / NANOSECONDS, duration: to === Infinity ? null : (to - from) / NANOSECONDS };
    const moved = moveChapters(cutChapters(chapters, window), { delay: from - shift, stretch: 1 });
    return joinChapters(joined, moved, "position");
  }, NO_CHAPTERS);
}

/** Fills in `<NUM[:DIGITS]>`, `<START[:FORMAT]>`, `<FILE_NAME>` and `<FILE_NAME_WITH_EXT>`. */
export function generatedName(template: string, number: number, start: number, fileName: string): string {
  const [H = "", M = "", S = "", n = ""] = formatNanoseconds(BigInt(Math.round(start))).split(/[:.]/);
  const clock = { H, M, S, n, h: String(+H), m: String(+M), s: String(+S) };
  return template.replace(/<(NUM|START|FILE_NAME|FILE_NAME_WITH_EXT)(?::([^>]*))?>/g, (_, field, detail) => {
    if (field === "NUM") return String(number).padStart(Math.min(20, Number(detail ?? 0)), "0");
    if (field !== "START") return field === "FILE_NAME" ? fileName.replace(/\.[^.]*$/, "") : fileName;
    return String(detail ?? "%H:%M:%S").replace(
      /%(?:([1-9])n|([HMSnhms]))/g,
      (_, digits, code: "n") => digits ? n.slice(0, digits) : clock[code],
    );
  });
}
