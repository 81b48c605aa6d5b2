/** Parses cue sheets into chapters and tags. */

import { FfxError } from "../../model/error.ts";
import type { ExchangeNode } from "../../model/exchange.ts";
import { twoDigits } from "../../model/time.ts";
import { randomUid } from "../../model/random.ts";
import { lineError } from "../text/line-error.ts";

/** The sheet itself, or one of its tracks. */
interface Entry {
  readonly values: Map<string, string>;
  readonly indexes: { readonly number: number; readonly start: number }[];
  readonly number: number;
  readonly line: number;
}

export const FRAMES_PER_SECOND = 75;
/** Keeps the chapters and their tags within what the Matroska reader accepts. */
const MAX_CHAPTERS = 5000;
const COMMANDS = /^(CATALOG|CDTEXTFILE|FILE|FLAGS|INDEX|ISRC|PERFORMER|POSTGAP|PREGAP|REM|SONGWRITER|TITLE|TRACK)$/;
/** ChapterPhysicalEquiv's values. */
const [TRACK, INDEX] = [20, 10];

export function isCueSheet(text: string): boolean {
  return COMMANDS.test(/^\s*(\w+)\s/.exec(text)?.[1]?.toUpperCase() ?? "");
}

/** In `nameFormat`, `%p` is the performer, `%t` the title, and `%n` or `%N` the track's number. */
export function parseCueSheet(
  text: string,
  path: string,
  nameFormat: string | null,
): { editions: ExchangeNode[]; tags: ExchangeNode[]; title: string | null } {
  const [sheet, ...tracks] = parseEntries(text, path) as [Entry, ...Entry[]];
  if (tracks.length === 0) throw new FfxError("the cue sheet has no TRACK", { path, hint: "check that it is intact" });
  const base = randomUid() >> 1n;
  const uidOf = (position: number): string => String(base + BigInt(position + 1));
  const inherited = ({ values }: Entry, key: string): string | undefined => values.get(key) ?? sheet.values.get(key);

  const atoms = tracks.map((track, position) => {
    const { indexes, values, number } = track;
    const start = (indexes.find((index) => index.number === 1) ?? indexes[0])?.start;
    if (start === undefined) throw lineError(path, track.line, "this TRACK has no INDEX");
    const fields = { p: inherited(track, "PERFORMER"), t: values.get("TITLE"), n: `${number}`, N: twoDigits(number) };
    const name = nameFormat?.replace(/%([ptnN])/g, (_, field: "p") => fields[field] ?? "") ??
      [fields.p, fields.t].filter(Boolean).join(" - ");
    const below = indexes.map((index) =>
      atom(index.start, `INDEX ${twoDigits(index.number)}`, { ChapterFlagHidden: 1, ChapterPhysicalEquiv: INDEX }, [])
    );
    return atom(start, name, { ChapterUID: uidOf(position), ChapterPhysicalEquiv: TRACK }, below);
  });
  const ofAlbum = tag({ TargetTypeValue: 50, TargetType: "ALBUM" }, {
    ARTIST: sheet.values.get("PERFORMER"),
    TITLE: sheet.values.get("TITLE"),
    DATE_RELEASED: sheet.values.get("DATE"),
    DISCID: sheet.values.get("DISCID"),
    CATALOG_NUMBER: sheet.values.get("CATALOG"),
    COMMENTS: sheet.values.get("COMMENT"),
  });
  const ofTracks = tracks.flatMap((track, position) =>
    tag({ TargetTypeValue: 30, TargetType: "track", ChapterUID: uidOf(position) }, {
      TITLE: track.values.get("TITLE"),
      PART_NUMBER: String(track.number),
      ARTIST: inherited(track, "PERFORMER"),
      DATE_RELEASED: inherited(track, "DATE"),
      GENRE: inherited(track, "GENRE"),
      ISRC: track.values.get("ISRC"),
      CDAUDIO_TRACK_FLAGS: track.values.get("FLAGS"),
      COMMENTS: track.values.get("COMMENT"),
    })
  );
  return {
    editions: [{ name: "EditionEntry", content: atoms }],
    tags: [...ofAlbum, ...ofTracks],
    title: sheet.values.get("TITLE") || null,
  };
}

function parseEntries(text: string, path: string): Entry[] {
  const entries: Entry[] = [{ values: new Map(), indexes: [], number: 0, line: 0 }];
  let [files, chapters] = [0, 0];
  for (const [index, written] of text.split("\n").entries()) {
    const refuse = (problem: string): never => {
      throw lineError(path, index + 1, problem);
    };
    const [word, rest] = firstWord(written);
    const entry = entries.at(-1)!;
    if (word === "") continue;
    if (!COMMANDS.test(word)) refuse("expected a cue sheet's command, such as TRACK, TITLE or INDEX");
    if (word === "FILE" && files++ > 0) refuse("a second FILE is not supported, because its times restart at 0");
    if ((word === "TRACK" || word === "INDEX") && ++chapters > MAX_CHAPTERS) {
      refuse(`there are more than ${MAX_CHAPTERS} TRACK and INDEX lines`);
    }
    if (word === "TRACK") {
      const number = /^\d{1,4}\b/.exec(rest) ?? refuse("expected TRACK 01 AUDIO");
      entries.push({ values: new Map(), indexes: [], number: Number(number), line: index + 1 });
    } else if (word === "INDEX") {
      const fields = /^(\d\d?)\s+(\d{1,5}):([0-5]?\d):([0-6]?\d|7[0-4])$/.exec(rest) ??
        refuse("expected INDEX 01 MM:SS:FF, with FF under 75");
      if (entry.line === 0) refuse("this INDEX has no TRACK before it");
      const [number = 0, minutes = 0, seconds = 0, frames = 0] = fields.slice(1).map(Number);
      entry.indexes.push({
        number,
        start: (minutes * 60 + seconds) * 1e9 + Math.floor(frames * 1e9 / FRAMES_PER_SECOND),
      });
    } else {
      const [key, value] = word === "REM" ? firstWord(rest) : [word, rest];
      entry.values.set(key, value.replace(/^"(.*)"$/s, "$1"));
    }
  }
  return entries;
}

function firstWord(text: string): [word: string, rest: string] {
  const [, word = "", rest = ""] = /^(\S*)\s*(.*)$/s.exec(text.trim()) ?? [];
  return [word.toUpperCase(), rest];
}

type Values = Readonly<Record<string, string | number>>;

function nodes(values: Values): ExchangeNode[] {
  return Object.entries(values).map(([name, value]) => ({ name, content: String(value) }));
}

function atom(start: number, name: string, values: Values, below: readonly ExchangeNode[]): ExchangeNode {
  const display = { name: "ChapterDisplay", content: nodes({ ChapterString: name }) };
  return { name: "ChapterAtom", content: [...nodes({ ChapterTimeStart: start, ...values }), display, ...below] };
}

/** Returns no tag if all values are empty. */
function tag(targets: Values, values: Record<string, string | undefined>): ExchangeNode[] {
  const simple = Object.entries(values).flatMap(([Name, value]) =>
    value ? { name: "Simple", content: nodes({ Name, String: value }) } : []
  );
  return simple.length > 0 ? [{ name: "Tag", content: [{ name: "Targets", content: nodes(targets) }, ...simple] }] : [];
}
