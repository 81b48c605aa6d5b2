/** In a folder that holds only one movie, artwork and subtitles belong to it although they are not named after it. */
import { basename, dirname, join, resolve } from "node:path";
import { DISC_FOLDER } from "../model/episode/name.ts";
import { findPart } from "../model/episode/part.ts";
import { parseMediaName } from "../model/episode/title.ts";
import type { Move } from "../model/plan.ts";
import { stemOf } from "../model/sidecar.ts";
import { fitsFileSystem } from "../plan/names/file-name.ts";
import { isExtraName } from "../plan/names/extras.ts";
import { entryAt, orNull } from "../platform/files/identity.ts";
import { isVideoName } from "../platform/files/walk.ts";

/** The names that Jellyfin, Plex and Kodi read. */
const ARTWORK =
  /^(?:poster|folder|cover|default|movie|fanart|backdrop|background|art|banner|logo|clearlogo|clearart|landscape|thumb|disc|discart|cdart)-?\d*\.(?:jpe?g|png|webp|tbn|gif)$|^movie\.nfo$/i;
const SUBTITLE = /\.(?:srt|ass|ssa|vtt|sup|sub|idx|smi)$/i;
const SUBTITLE_FOLDER = /^(?:subs|subtitles)$/i;

/** `sharesFolder` is true if the target's folder holds other movies too. */
export function movieFolderMoves(
  video: string,
  target: string,
  sharesFolder: boolean,
  list: (folder: string) => string[],
): Move[] {
  const [folder, names, stem] = [dirname(video), list(dirname(video)), stemOf(target)];
  if (resolve(folder) === resolve(dirname(target))) return [];
  const artwork = (DISC_FOLDER.test(basename(folder)) ? ["..", ""] : [""]).flatMap((place) =>
    list(join(folder, place)).filter((name) => ARTWORK.test(name)).map((name) => ({
      from: join(place, name),
      to: !sharesFolder ? name : /\.nfo$/i.test(name) ? `${stem}.nfo` : `${stem}-${name}`,
    }))
  );
  // Subtitles fit only one version or part of a movie.
  const isVersion = (name: string): boolean =>
    name === basename(video) ||
    (isVideoName(name) && !isExtraName(stemOf(name)) &&
      (parseMediaName(name).isRelease || findPart(stemOf(name)) !== null));
  const isOnlyVideo = names.filter(isVersion).length === 1;
  const isOthers = (subtitle: string): boolean =>
    names.some((name) => name !== basename(video) && isVideoName(name) && subtitle.startsWith(stemOf(name)));
  // Servers read subtitles only beside the video, and take the language from a word between dots.
  const subtitles = (isOnlyVideo ? ["", ...names.filter((name) => SUBTITLE_FOLDER.test(name))] : []).flatMap((below) =>
    (orNull(() => list(join(folder, below))) ?? []).filter((name) => SUBTITLE.test(name) && !isOthers(name))
      .map((name) => ({ from: join(below, name), to: `${stem}.${name.replaceAll("_", ".")}` }))
  );
  // Another version of the movie may have brought its artwork already.
  return [...artwork, ...subtitles].filter(({ to }) => fitsFileSystem(to))
    .map(({ from, to }) => ({ from: join(folder, from), to: join(dirname(target), to) }))
    .filter(({ to }) => entryAt(to) === null);
}
