import { basename, dirname, extname, join, resolve } from "node:path";
import type { Episode, Numbering } from "../../model/episode/episode.ts";
import type { EpisodeNumbers } from "../../model/episode/numbers.ts";
import { findPart } from "../../model/episode/part.ts";
import { FfxError } from "../../model/error.ts";
import { foldPath } from "../../model/identity.ts";
import { withYear } from "../../model/rules/answer.ts";
import type { Naming, ServerLayout } from "../../model/rules/resolved.ts";
import type { Show } from "../../model/rules/rules.ts";
import { DEFAULT_DIGITS, type Digits } from "../../model/settings.ts";
import { cleanName, fitName, MAX_STEM_BYTES, shorten } from "./file-name.ts";
import { looksLikeExtra, startsLikeEpisode, withoutEpisodeMarkers } from "./jellyfin.ts";
import { moviePath } from "./movie-name.ts";
import { libraryRoot, withId } from "./show-folder.ts";

/** The path that a file should have. `extension` includes the dot. */
export function targetPath(
  source: string,
  episode: Episode,
  naming: Naming,
  extension: string,
  inPlace: boolean,
): string {
  const sourceStem = basename(source, extname(source));
  const libraryName = libraryPath(source, sourceStem, episode, naming);
  const parts = libraryName ?? [sourceStem];
  const folders = parts.slice(0, -1).map((name, at) => at === 0 ? episode.folderName ?? name : name);
  const folder = join(outputFolder(episode, naming) ?? libraryRoot(dirname(source), folders[0]), ...folders);
  const named = (suffix: string): string =>
    join(folder, fitName(parts.at(-1) ?? "", `${naming.suffix}${suffix}${extension}`));
  const isSource = foldPath(resolve(named(""))) === foldPath(resolve(source));
  if (!isSource) return named("");
  if (inPlace) return resolve(named("")) === resolve(source) ? source : named("");
  return naming.replacesSource && libraryName ? source : named("_ffx");
}

export function outputFolder({ movie }: Episode, { directory, movieDirectory }: Naming): string | null {
  return (movie && movieDirectory) ?? directory;
}

/** The folders and the name without its extension; null if the file keeps its own name. */
function libraryPath(source: string, sourceStem: string, episode: Episode, naming: Naming): string[] | null {
  const { show, part, numbering: { target } } = episode;
  const { label, layout, template } = naming;
  if (label !== null && !(show && template)) {
    return [labelStem(label, target, show?.digits ?? naming.digits, sourceStem) + (target && part ? `_${part}` : "")];
  }
  if (episode.movie) return withPart(moviePath(episode.movie, layout, episode.folderName), part);
  if (show === null) return null;
  if (target === null) {
    throw new FfxError("the file name has no episode number", { path: source, hint: "use --season and --episode" });
  }
  // Without a season, Jellyfin finds `E100` only at the end of a name: it reads `E100-E101` as episode 101.
  const needsSeason = target.season === null && target.episodes.length > (part ? 0 : 1);
  const numbers = needsSeason ? { ...target, season: 1 } : target;
  const withoutPart = (title: string): string[] => {
    if (layout !== "flat") return serverPath(show, numbers, title, layout);
    if (template === null) return [flatStem(show, numbers, title)];
    const parts = templatePath(template(templateVariables(show, numbers, title, label, sourceStem)));
    if (parts.length > 0) return parts;
    throw new FfxError("outputFilenameTemplate gives an empty name", { path: source, hint: "fix the configuration" });
  };
  const build = (title: string): string[] => withPart(withoutPart(title), part);
  const given = cleanName([...new Set(episode.titles)].join(" & "));
  const whole = withoutEpisodeMarkers(given, build(given).at(-1) ?? "");
  const excess = byteLength(build(whole).at(-1) ?? "") + naming.suffix.length - MAX_STEM_BYTES;
  const title = excess > 0 ? shorten(whole, byteLength(whole) - excess) : whole;
  const stem = build(title).at(-1) ?? "";
  const misleads = title !== "" && (looksLikeExtra(stem) || startsLikeEpisode(stem, title));
  return build(misleads ? `(${title})` : title).map(cleanName);
}

/** A template that uses the source's name has the part already. */
function withPart(path: readonly string[], part: string | undefined): string[] {
  const stem = path.at(-1) ?? "";
  const own = part ? findPart(stem) : null;
  return part && !(own?.isCertain && own.name === part) ? path.with(-1, `${stem} - ${part}`) : [...path];
}

function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}

/** `hl_S02E01`: the base name of episodes named with --label, and of their subtitle files. */
export function labelStem(label: string, numbers: EpisodeNumbers | null, digits: Digits, sourceStem: string): string {
  return cleanName(`${label}_${numbers ? indicator(numbers, digits) : sourceStem}`);
}

export function showName(show: Show): string {
  return cleanName(withYear(show));
}

function flatStem(show: Show, numbers: EpisodeNumbers, title: string): string {
  const middle = [index(numbers, show.digits), title].filter(Boolean).join(" ");
  return [showName(show), middle, indicator(numbers, show.digits)].filter(Boolean).join(" - ");
}

function serverPath(show: Show, numbers: EpisodeNumbers, title: string, layout: ServerLayout): string[] {
  const season = numbers.season === null ? [] : [`Season ${padded(numbers.season, 2)}`];
  const stem = [showName(show), indicator(numbers, show.digits), title].filter(Boolean).join(" - ");
  return [withId(showName(show), show.id, layout), ...season, stem];
}

export function templateVariables(
  show: Show,
  numbers: EpisodeNumbers,
  title: string,
  label: string | null,
  sourceStem: string,
): Record<string, string | number | null> {
  return {
    show: cleanName(show.name),
    year: show.year,
    showId: show.id,
    season: numbers.season,
    episode: numbers.episodes[0] ?? null,
    index: index(numbers, show.digits),
    indicator: indicator(numbers, show.digits),
    title: title || null,
    label: label && cleanName(label),
    source: cleanName(sourceStem),
  };
}

/** Also removes the separators and empty brackets that an unknown value leaves. */
export function templatePath(rendered: string): string[] {
  return rendered.split("/")
    .map((part) =>
      part.replace(/ ?(\(\)|\[\])/g, "").replace(/\s+-(\s+-)+(?=\s|$)/g, " -").replace(/^\s*- | -\s*$/g, "")
    )
    .map(cleanName).filter(Boolean);
}

function padded(value: number, width: number): string {
  return String(value).padStart(width, "0");
}

/** `0201`. */
export function index({ season, episodes: [first] }: EpisodeNumbers, { indexSeason, indexEpisode }: Digits): string {
  const part = (value: number | null | undefined, width: number): string =>
    typeof value === "number" && width > 0 ? padded(value, width) : "";
  return part(season, indexSeason) + part(first, indexEpisode);
}

/** `S02E01`, `S02E01-E02`, `E100` for an absolute number, or the date. */
export function indicator({ season, episodes, date }: EpisodeNumbers, digits: Digits = DEFAULT_DIGITS): string {
  if (episodes.length === 0) return date ?? "";
  const isRun = episodes.every((episode, at) => episode - at === episodes[0]);
  const written = episodes.map((episode) => `E${padded(episode, digits.indicatorEpisode)}`);
  const list = isRun && written.length > 1 ? `${written[0]}-${written.at(-1)}` : written.join("");
  return season === null ? list : `S${padded(season, digits.indicatorSeason)}${list}`;
}

export function describeNumbering({ source, target, shiftedBy }: Numbering): string {
  const [from, to] = [source, target].map((numbers) => numbers ? indicator(numbers) : "unknown");
  return from === to && !shiftedBy ? `${to}` : `${from} -> ${to}${shiftedBy ? ` (shifted by the ${shiftedBy})` : ""}`;
}
