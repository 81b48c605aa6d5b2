/** Companion files are named after a video and belong to it: subtitles, audio, NFO files, artwork and previews. */
import { basename, dirname, extname, join, resolve } from "node:path";
import { FfxError } from "../model/error.ts";
import { foldPath } from "../model/identity.ts";
import { type Move, type Plan, plannedSidecars } from "../model/plan.ts";
import type { NameLayout } from "../model/rules/resolved.ts";
import { stemOf } from "../model/sidecar.ts";
import { fitsFileSystem } from "../plan/names/file-name.ts";
import { entryAt, orNull } from "../platform/files/identity.ts";
import { isMediaName, isVideoName } from "../platform/files/walk.ts";
import { movieFolderMoves } from "./movie-files.ts";

/** After the video's name: `.en.srt`, `-thumb.jpg`, `-320-10.bif`, `_3_deu.vtt`, or nothing for a folder. */
const ENDING = /^(?:$|\.|-(?!e\d)[a-z][\w.-]*\.\w+$|-[\d-]+\.bif$|_.*\.(?:srt|ass|ssa|vtt|sup|sub|idx|xml)$)/is;
/** Other copies of the video, and what a download client is still using. */
const NEVER_MOVED =
  /\.(?:iso|img|strm|rar|r\d\d|\d{3}|zip|7z|par2|sfv|torrent|nzb|part|partial|!qb|aria2|crdownload|tmp)$/i;
/** Releases and servers keep a video's files in these too. */
const SUBFOLDER = /^(?:subs|subtitles|metadata)$/i;

export interface Companions {
  /** Whether the file is a video's external audio track rather than a separate episode. */
  readonly isExternalAudio: (path: string) => boolean;
  /**
   * Returns the plan with added moves, so that the source's companion files follow it to the target. `movieLayout` is given
   * for a movie that has its folder to itself.
   */
  readonly following: (plan: Plan, movieLayout?: NameLayout) => Plan;
}

/** A name in a folder or in one of its subfolders, split after the part that may be a video's name. */
interface Split {
  readonly subfolder: string;
  readonly name: string;
  readonly stem: string;
  readonly ending: string;
}

/** Stems are folded, so that case and Unicode form do not count. */
interface FolderIndex {
  readonly videos: ReadonlySet<string>;
  readonly byStem: ReadonlyMap<string, readonly Split[]>;
}

/** Use one instance per batch: if `a.avi` and `a.mkv` share `a.srt`, it moves with the first of them. */
export function findCompanions(list: (folder: string) => string[]): Companions {
  const [claimed, targets, indexes] = [new Set<string>(), new Set<string>(), new Map<string, FolderIndex>()];
  const indexOf = (path: string): FolderIndex =>
    indexes.getOrInsertComputed(dirname(path), (folder) => indexFolder(folder, list));
  return {
    isExternalAudio: (path) =>
      isMediaName(basename(path)) && !isVideoName(basename(path)) &&
      splitsOf("", basename(path)).some(({ stem, ending }) => indexOf(path).videos.has(stem) && ENDING.test(ending)),
    following: (plan, movieLayout) => {
      const { path } = plan.source.media;
      if (plan.target === path) return plan;
      const imported = plannedSidecars(plan).map((file) => resolve(file.path));
      const isFree = ({ from, to }: Move): boolean =>
        from !== to && !claimed.has(from) && !imported.includes(resolve(from));
      const companions: Move[] = [];
      const take = (move: Move): void => {
        companions.push(move);
        claimed.add(move.from);
        targets.add(foldPath(move.to));
      };
      movesFor(path, plan.target, indexOf(path), list).filter(isFree).forEach(take);
      for (const move of movieLayout ? movieFolderMoves(path, plan.target, movieLayout === "flat", list) : []) {
        if (isFree(move) && !targets.has(foldPath(move.to))) take(move);
      }
      return { ...plan, companions };
    },
  };
}

function indexFolder(folder: string, list: (folder: string) => string[]): FolderIndex {
  const names = list(folder);
  const videos = new Set(names.filter(isVideoName).flatMap((name) => [stemOf(name), name]).map(foldPath));
  const splits = ["", ...names.filter((name) => SUBFOLDER.test(name))].flatMap((subfolder) =>
    (orNull(() => list(join(folder, subfolder))) ?? []).filter((name) => !isVideoName(name) && !NEVER_MOVED.test(name))
      .flatMap((name) => {
        // `Show.Part2.en.srt` belongs to `Show.Part2.mkv` if that exists, not to `Show.mkv`.
        const all = splitsOf(subfolder, name);
        return all.slice(Math.max(0, all.findLastIndex(({ stem }) => videos.has(stem))));
      })
  );
  return { videos, byStem: Map.groupBy(splits.filter(({ ending }) => ENDING.test(ending)), ({ stem }) => stem) };
}

/** The shortest stem first. */
function splitsOf(subfolder: string, name: string): Split[] {
  return [...name.matchAll(/[-._]|$/g)].map(({ index }) => ({
    subfolder,
    name,
    stem: foldPath(name.slice(0, index)),
    ending: name.slice(index),
  }));
}

function movesFor(video: string, target: string, { byStem }: FolderIndex, list: (folder: string) => string[]): Move[] {
  // Synology names its files after the whole name, as in `Show.mkv.vsmeta`.
  const forms = [[stemOf(video), stemOf(target)], ...extname(video) ? [[basename(video), basename(target)]] : []];
  const moves = forms.flatMap(([stem = "", newStem]) =>
    (byStem.get(foldPath(stem)) ?? [])
      // An audio file has no other audio files as companions.
      .filter(({ name }) => name !== basename(video) && (isVideoName(basename(video)) || !isMediaName(name)))
      .map(({ subfolder, name, ending }): [string, Move] => {
        const from = join(dirname(video), subfolder, name);
        return [from, { from, to: join(dirname(target), subfolder, newStem + ending) }];
      })
  );
  return [...new Map(moves).values()].flatMap((move) => {
    const files = filesOf(move, list);
    // A folder with a video in it is a release or a collection, not an accessory.
    const isAccessory = !files.some(({ from }) => isVideoName(basename(from)) || NEVER_MOVED.test(from));
    if (!isAccessory || fitsFileSystem(basename(move.to))) return isAccessory ? files : [];
    throw new FfxError(`the new name of ${basename(move.from)} would be longer than 255 bytes`, {
      path: video,
      hint: "shorten the names of both files",
    });
  });
}

/** A folder moves file by file, so that it can cross file systems and be undone like any other file. */
function filesOf({ from, to }: Move, list: (folder: string) => string[]): Move[] {
  if (!entryAt(from)?.isDirectory) return [{ from, to }];
  return list(from).flatMap((name) => filesOf({ from: join(from, name), to: join(to, name) }, list));
}
