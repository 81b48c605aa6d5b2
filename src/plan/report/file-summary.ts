/** One file's line in the report, with the problems that it has by itself. */
import { basename, dirname, resolve } from "node:path";
import { cached } from "../../model/cached.ts";
import type { Episode } from "../../model/episode/episode.ts";
import { isExtra, locateEpisodeNumbers } from "../../model/episode/name.ts";
import { findSeason, folderSeason } from "../../model/episode/season.ts";
import { GENERIC_FOLDER, parseMediaName } from "../../model/episode/title.ts";
import { iso639 } from "../../model/language.ts";
import type { EpisodePlace, Problem, ReportedFile } from "../../model/library-report.ts";
import { isMatroska, type Media, type Track } from "../../model/media.ts";
import type { Route } from "../../model/plan.ts";

/** A film is wider than 16:9 and an old show narrower, so either side may decide. */
const RESOLUTIONS = [["4320p", 7000, 4000], ["2160p", 3200, 2000], ["1440p", 2400, 1400], ["1080p", 1700, 1000], [
  "720p",
  1200,
  700,
]] as const;

/** Thousands of files have the same languages and problems, and share one copy of them. */
const shared = cached((text: string): string => text);
const sharedProblems = cached((json: string): readonly Problem[] => JSON.parse(json));

export function summarizeFile(media: Media, episode: Episode, route: Route, known: readonly Problem[]): ReportedFile {
  const { path, size, duration, tracks } = media;
  const [[video], audio, subtitles] = (["video", "audio", "subtitle"] as const)
    .map((wanted) => tracks.filter(({ type }) => type === wanted)) as [Track[], Track[], Track[]];
  const languages = (some: readonly Track[]): string => some.map(({ language }) => iso639(language)).sort().join(" ");
  const resolution = RESOLUTIONS.find(([, width, height]) =>
    (video?.width ?? 0) >= width || (video?.height ?? 0) >= height
  );
  return {
    path,
    size,
    duration,
    codec: video ? shared(video.codec ?? "unknown") : null,
    resolution: video ? resolution?.[0] ?? "SD" : null,
    audio: shared(languages(audio)),
    subtitles: shared(languages(subtitles)),
    episode: video ? placeOf(path, episode) : null,
    route,
    problems: sharedProblems(JSON.stringify([...known, ...video ? trackProblems(media, audio, subtitles) : []])),
  };
}

export function unreadableFile(path: string, size: number, episode: Episode, detail: string): ReportedFile {
  const nothing = { duration: null, codec: null, resolution: null, audio: "", subtitles: "", route: "none" } as const;
  return { path, size, ...nothing, episode: placeOf(path, episode), problems: [{ name: "unreadable", detail }] };
}

function trackProblems(media: Media, audio: readonly Track[], subtitles: readonly Track[]): Problem[] {
  const numbers = (some: readonly Track[]): string => some.map(({ type, index }) => `${type} ${index}`).join(", ");
  const defaults = [audio, subtitles].map((some) => some.filter(({ flags }) => flags.includes("default")));
  const several = defaults.filter(({ length }) => length > 1).flat();
  const untagged = [...audio, ...subtitles].filter(({ language }) => language === null);
  const hasFlags = isMatroska(media) || media.container === "mp4";
  const problems: Problem[] = [];
  if (hasFlags && audio.length > 0 && !defaults[0]?.length) {
    problems.push({ name: "no-default-audio", detail: numbers(audio) });
  }
  if (several.length > 0) problems.push({ name: "several-defaults", detail: numbers(several) });
  if (untagged.length > 0) problems.push({ name: "untagged-tracks", detail: numbers(untagged) });
  return problems;
}

function placeOf(path: string, { show, numbering: { source, target } }: Episode): EpisodePlace | null {
  const [name, folder] = [basename(path), dirname(resolve(path))];
  if (!target?.episodes.length || isExtra(name, basename(folder))) return null;
  // `Saga Episode 4 (1977)` is a movie.
  if (show === null && source?.season === null && parseMediaName(path).kind === "movie") return null;
  const part = /\b(?:part|pt|cd|dis[ck])[ ._-]?(\d)\b/i.exec(name)?.[1] ?? null;
  const stored = show && (show.year === null ? show.name : `${show.name} (${show.year})`);
  return { show: shared(stored ?? showName(name, folder)), season: target.season, episodes: target.episodes, part };
}

/** A show that ffx was not told about has the name of its folder. A downloads folder holds many, so there the file's name counts. */
function showName(name: string, folder: string): string {
  const words = (text: string): string =>
    text.replace(/\[[^\]]*\]|\{[^}]*\}/g, "").replace(/[\s._]+/g, " ").replace(/^[ -]+|[ ([-]+$/g, "");
  const letters = (text: string): string => text.toLowerCase().replace(/\(\d{4}\).*|[^\p{L}\p{N}]/gu, "");
  const isSameShow = (one: string, other: string): boolean => letters(one) === letters(other);
  const parent = basename(folder);
  const own = words(name.slice(0, locateEpisodeNumbers(name)?.start ?? 0));
  if (folderSeason(parent) !== null) {
    const [inParent, above] = [
      words(parent.slice(0, findSeason(parent)?.start ?? 0)),
      words(basename(dirname(folder))),
    ];
    if (inParent === "" && own !== "" && GENERIC_FOLDER.test(above)) return own;
    return inParent === "" || isSameShow(inParent, above) ? above : inParent;
  }
  return isSameShow(parent, own) || own === "" ? words(parent) : own;
}
