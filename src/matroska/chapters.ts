import type { Chapter } from "../model/media.ts";
import { NANOSECONDS } from "./header.ts";
import { childOf, mapMasters, type Master, mastersOf, numberOf, textOf, uidOf, withValue } from "./tree.ts";

/** A part of a timeline, in seconds. */
export interface Window {
  readonly start: number;
  readonly duration: number | null;
}

/** As ffprobe lists them: the top-level chapters of all editions, skipping any that are out of time order. */
export function flatChapters(chapters: Master, duration: number | null): Chapter[] {
  const atoms: Master[] = [];
  let latest = 0;
  for (const atom of mastersOf(chapters, "EditionEntry").flatMap((edition) => mastersOf(edition, "ChapterAtom"))) {
    const start = numberOf(atom, "ChapterTimeStart");
    if (start === null || (latest > 0 && start <= latest)) continue;
    atoms.push(atom);
    latest = start;
  }
  return atoms.map((atom, i) => {
    const start = startOf(atom) / NANOSECONDS;
    const next = atoms[i + 1];
    const stated = numberOf(atom, "ChapterTimeEnd");
    const implied = Math.min(next ? startOf(next) / NANOSECONDS : Infinity, duration ?? Infinity);
    const end = stated === null ? implied : stated / NANOSECONDS;
    const title = textOf(mastersOf(atom, "ChapterDisplay").at(-1) ?? null, "ChapString") || null;
    return { start, end: end === Infinity ? null : Math.max(start, end), title };
  });
}

function startOf(atom: Master): number {
  return numberOf(atom, "ChapterTimeStart") ?? 0;
}

/** Keeps the chapters that overlap the window, with times relative to its start. Removes editions that become empty. */
export function cutChapters(chapters: Master, window: Window): Master {
  if (window.start === 0 && window.duration === null) return chapters;
  const from = Math.round(window.start * NANOSECONDS);
  const to = window.duration === null ? Infinity : from + Math.round(window.duration * NANOSECONDS);
  const shift = (time: number): number => Math.min(Math.max(time, from), to) - from;

  function cutAtoms(parent: Master, parentEnd: number): Master {
    const starts = mastersOf(parent, "ChapterAtom").map(startOf).sort((a, b) => a - b);
    const nextStart = new Map(starts.map((start, i) => [start, starts[i + 1] ?? parentEnd]));
    return mapMasters(parent, "ChapterAtom", (atom) => {
      // A linked chapter's times are those of another file.
      if (childOf(atom, "ChapterSegmentUUID")) return atom;
      const start = startOf(atom);
      const stated = numberOf(atom, "ChapterTimeEnd");
      const end = stated ?? nextStart.get(start)!;
      if (start >= to || (start < from && end <= from)) return null;
      const moved = withValue(cutAtoms(atom, end), "ChapterTimeStart", shift(start));
      return stated === null ? moved : withValue(moved, "ChapterTimeEnd", shift(stated));
    });
  }

  return mapMasters(chapters, "EditionEntry", (edition) => {
    const cut = cutAtoms(edition, Infinity);
    return childOf(cut, "ChapterAtom") ? cut : null;
  });
}

export function chapterUids(chapters: Master): (bigint | null)[] {
  const below = (parent: Master): (bigint | null)[] =>
    mastersOf(parent, "ChapterAtom").flatMap((atom) => [uidOf(atom, "ChapterUID"), ...below(atom)]);
  return mastersOf(chapters, "EditionEntry").flatMap(below);
}
