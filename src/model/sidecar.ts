import { basename, extname } from "node:path";
import type { FileIdentity } from "./identity.ts";
import { determined, iso639, parseLanguage } from "./language.ts";
import { sortFlags, type Track, type TrackFlag } from "./media.ts";
import type { Alignment } from "./timing.ts";

/** An external subtitle file, as described by its name. */
export interface Sidecar {
  readonly path: string;
  readonly format: "srt" | "ass" | "vtt" | "sup";
  /** The source track that it replaces. */
  readonly sourceIndex: number | null;
  readonly language: string | null;
  readonly flags: readonly TrackFlag[];
}

export interface SidecarFile extends Sidecar {
  readonly identity: FileIdentity;
  /** The encoding that the user named, if any. */
  readonly encoding: string | null;
  /** Set by `convert --sync`. */
  readonly alignment?: Alignment;
}

const FORMATS = new Map<string, Sidecar["format"]>([
  ["srt", "srt"],
  ["ass", "ass"],
  ["ssa", "ass"],
  ["vtt", "vtt"],
  ["sup", "sup"],
]);

export function formatByName(path: string): Exclude<Sidecar["format"], "sup"> | null {
  const format = FORMATS.get(/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? "");
  return format === "sup" ? null : format ?? null;
}

export function isTextSubtitleName(path: string): boolean {
  return formatByName(path) !== null;
}

const INDEXED_FLAGS = new Map<string, TrackFlag>([["def", "default"], ["for", "forced"]]);

const LIBRARY_FLAGS = new Map<string, TrackFlag>([
  ["default", "default"],
  ["forced", "forced"],
  ["foreign", "forced"],
  ["sdh", "hearing-impaired"],
  ["cc", "hearing-impaired"],
  ["hi", "hearing-impaired"],
]);

/** `hl_S02E01_3_deu_FOR.vtt`. The extension comes without its dot. */
export function sidecarName(
  stem: string,
  track: Pick<Track, "index" | "language" | "flags">,
  extension: string,
): string {
  const marks = [...INDEXED_FLAGS].filter(([, flag]) => track.flags.includes(flag)).map(([mark]) => mark.toUpperCase());
  return `${[stem, track.index, iso639(track.language, "T"), ...marks].join("_")}.${extension}`;
}

/** Reads what `sidecarName` writes. */
export function parseIndexedSidecar(fileName: string, stem: string): Omit<Sidecar, "path"> | null {
  const name = wordsAfter(fileName, stem, "_");
  const [index = "", ...words] = name?.words ?? [];
  if (name === null || !/^\d{1,4}$/.test(index)) return null;
  const language = parseLanguage(words.filter((word) => !INDEXED_FLAGS.has(word)).join("-"));
  return language === null ? null : {
    format: name.format,
    sourceIndex: Number(index),
    language: determined(language),
    flags: sortFlags(words.flatMap((word) => INDEXED_FLAGS.get(word) ?? [])),
  };
}

/**
 * Reads `<video name>[.<language>][.forced][.sdh][.default].srt`, with the words in any order. A name with any other
 * word is ignored, because `Show.Part2.en.srt` may not belong to `Show.mkv`.
 */
export function parseLibrarySidecar(fileName: string, videoStem: string): Omit<Sidecar, "path"> | null {
  const name = wordsAfter(fileName, videoStem, ".");
  if (name === null) return null;
  // `hi` is Hindi unless the name has another language.
  const languageWord = name.words.find((word) => !LIBRARY_FLAGS.has(word)) ?? name.words.find((word) => word === "hi");
  const marks = languageWord === undefined ? name.words : name.words.toSpliced(name.words.indexOf(languageWord), 1);
  const language = parseLanguage(languageWord ?? "und");
  if (language === null || !marks.every((word) => LIBRARY_FLAGS.has(word))) return null;
  return {
    format: name.format,
    sourceIndex: null,
    language: determined(language),
    flags: sortFlags(marks.flatMap((word) => LIBRARY_FLAGS.get(word) ?? [])),
  };
}

/** The lower-case words between a stem and a subtitle extension. */
function wordsAfter(
  fileName: string,
  stem: string,
  separator: string,
): { words: string[]; format: Sidecar["format"] } | null {
  const [name, prefix] = [fold(fileName), fold(stem)];
  const dot = name.lastIndexOf(".");
  const format = FORMATS.get(name.slice(dot + 1));
  if (format === undefined || dot < prefix.length || !name.startsWith(prefix)) return null;
  const [attached, ...words] = name.slice(prefix.length, dot).split(separator);
  return attached === "" ? { words, format } : null;
}

/** macOS stores accents decomposed, and a Greek sigma's lower case depends on what follows it. */
function fold(name: string): string {
  return name.normalize("NFC").toLowerCase().replaceAll("ς", "σ");
}

/** The file's name without its extension. */
export function stemOf(path: string): string {
  return basename(path, extname(path));
}
