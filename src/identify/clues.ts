/** What a file's name, its folders and the NFO files beside it say about it. */
import { basename, dirname, join } from "node:path";
import { type NfoIds, readNfo } from "../formats/nfo.ts";
import { providerIds } from "../model/episode/ids.ts";
import { DISC_FOLDER, isExtra } from "../model/episode/name.ts";
import { findPart } from "../model/episode/part.ts";
import { folderSeason } from "../model/episode/season.ts";
import { isShowExtra } from "../model/episode/specials.ts";
import { mayBeTitle, type ParsedName, parseMediaName } from "../model/episode/title.ts";
import { isSameTitle, titleKey } from "../model/rules/answer.ts";
import { stemOf } from "../model/sidecar.ts";
import { isExtraName } from "../plan/names/extras.ts";
import { readFolderName } from "../plan/names/show-folder.ts";
import { readAt } from "../platform/files/bytes.ts";
import { identityOf, orNull } from "../platform/files/identity.ts";
import { isVideoName } from "../platform/files/walk.ts";

export interface IdClue extends NfoIds {
  /** The name that has the IDs, or the folder's name for an NFO file that is about a whole folder. */
  readonly beside: ParsedName;
  /** All of that name before the year and the IDs, in case a number in it was taken for an episode. */
  readonly wholeTitle: string;
  /** The IDs are a folder's, but its videos have different titles, and this file's title is not the folder's. */
  readonly mayBeForOthers: boolean;
}

export interface Clues {
  readonly parsed: ParsedName;
  /** The nearest to the file first. */
  readonly ids: readonly IdClue[];
  /** The file's name alone, if a movie has its title from the folder although the file has another. */
  readonly ownName: ParsedName | null;
  readonly isExtra: boolean;
  readonly hasOwnFolder: boolean;
}

interface Folder {
  readonly parsed: ParsedName;
  /** Real names by their lower-case form. */
  readonly nfos: ReadonlyMap<string, string>;
  readonly videos: readonly string[];
  readonly isMixed: boolean;
  largestSize?: number;
}

const MAX_NFO_BYTES = 1 << 20;
const MOVIE_EXTRAS_FOLDER = /^(?:scenes|clips|backdrops|theme-music|proof)$/i;
/** Jellyfin and Plex take these for extras inside a movie's folder. Elsewhere they sort whole movies. */
const EXTRAS_IN_OWN_FOLDER = /^(?:shorts|other)$/i;

/** The reader takes an absolute path. `largestTaken` is the size of the largest video that ffx has filed from a folder. */
export function clueReader(
  listFolder: (folder: string) => string[],
  largestTaken: (folder: string) => number,
): (path: string) => Clues {
  const [folders, nfos] = [new Map<string, Folder>(), new Map<string, NfoIds | null>()];
  const folderAt = (path: string): Folder =>
    folders.getOrInsertComputed(path, () => readFolder(path, orNull(() => listFolder(path)) ?? []));
  const nfoIn = (folder: string, name: string | undefined): NfoIds | null => {
    const real = name && folderAt(folder).nfos.get(name.toLowerCase());
    return real ? nfos.getOrInsertComputed(join(folder, real), (path) => orNull(() => readNfoFile(path))) : null;
  };

  return (path) => {
    const [parent, parsed, own] = [dirname(path), parseMediaName(path), parseMediaName(basename(path))];
    const [folder, isEpisode] = [folderAt(parent), parsed.kind === "episode"];
    const isOnDisc = DISC_FOLDER.test(basename(parent));
    const home = isOnDisc || folderSeason(basename(parent)) !== null ? dirname(parent) : parent;
    const beside = folderAt(home).parsed;
    const hasFoldersTitle = own.title === null || own.isGuess || own.title !== parsed.title ||
      isSameTitle(own.title, beside.title);
    const mayBeForOthers = folder.isMixed && !hasFoldersTitle;
    const isNamedFolder = folder.parsed.isRelease || Object.keys(folder.parsed.ids).length > 0;
    const hasOwnFolder = !isEpisode && isFolderOf(parsed, isOnDisc ? folderAt(home) : folder);
    const onlyNfo = hasOwnFolder && folder.nfos.size === 1 ? [...folder.nfos.keys()][0] : undefined;
    const ofFile = [{ ids: own.ids, kind: null }, nfoIn(parent, `${stemOf(path)}.nfo`)];
    const ofFolder = [
      { ids: providerIds(basename(home)), kind: null },
      nfoIn(home, isEpisode ? "tvshow.nfo" : "movie.nfo") ?? nfoIn(parent, onlyNfo),
      { ids: isEpisode ? parsed.ids : {}, kind: null },
    ];
    const ids = [
      ...ofFile.map((clue) =>
        clue && { ...clue, beside: parsed, wholeTitle: readFolderName(stemOf(path)).name, mayBeForOthers: false }
      ),
      ...ofFolder.map((clue) =>
        clue && { ...clue, beside, wholeTitle: readFolderName(basename(home)).name, mayBeForOthers }
      ),
    ].filter((clue): clue is IdClue => clue !== null && Object.keys(clue.ids).length > 0);
    // In a movie's folder, a smaller video that does not say what it is, such as `Cast.mkv`, is not the movie.
    const isSideFile = (): boolean =>
      isNamedFolder && own.year === null && findPart(stemOf(path)) === null && !isSameTitle(own.title, beside.title) &&
      sizeOf(path) < (folder.largestSize ??= Math.max(largestIn(parent, folder), largestTaken(parent)));
    const isDecidedById = ids.some((clue) => clue.beside === parsed || !folder.isMixed);
    const hasOtherTitle = !isEpisode && !isDecidedById && mayBeTitle(own.title) &&
      !isSameTitle(own.title, parsed.title);
    const isMovieExtra = (): boolean =>
      isExtraName(stemOf(path)) || MOVIE_EXTRAS_FOLDER.test(basename(parent)) || isSideFile() ||
      (beside.year !== null && !isSameTitle(own.title, beside.title) &&
        isExtraName(`${beside.year} ${stemOf(path)}`)) ||
      (EXTRAS_IN_OWN_FOLDER.test(basename(parent)) && folderAt(dirname(parent)).parsed.isRelease);
    return {
      parsed,
      ids,
      hasOwnFolder,
      ownName: hasOtherTitle ? own : null,
      isExtra: isExtra(basename(path), basename(parent)) ||
        (isEpisode ? isShowExtra(stemOf(path), basename(parent)) : isMovieExtra()),
    };
  };
}

function isFolderOf(movie: ParsedName, { parsed, isMixed }: Folder): boolean {
  const hasId = Object.keys(parsed.ids).length > 0;
  return ((parsed.isRelease || hasId) && isSameTitle(movie.title, parsed.title)) || (hasId && !isMixed);
}

function readFolder(path: string, names: readonly string[]): Folder {
  const videos = names.filter((name) => isVideoName(name) && !isExtraName(stemOf(name)));
  const titles = videos.map(parseMediaName).flatMap(({ title, isGuess }) =>
    title === null || isGuess ? [] : titleKey(title)
  );
  return {
    parsed: parseMediaName(`${basename(path)}.mkv`),
    nfos: new Map(names.filter((name) => /\.nfo$/i.test(name)).map((name) => [name.toLowerCase(), name])),
    videos,
    isMixed: new Set(titles).size > 1,
  };
}

function readNfoFile(path: string): NfoIds {
  using file = Deno.openSync(path);
  return readNfo(readAt(file, 0, Math.min(file.statSync().size, MAX_NFO_BYTES)));
}

function sizeOf(path: string): number {
  return orNull(() => identityOf(path))?.size ?? 0;
}

function largestIn(path: string, { videos }: Folder): number {
  return videos.reduce((largest, name) => Math.max(largest, sizeOf(join(path, name))), 0);
}
