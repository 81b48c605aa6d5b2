import { extname, join, resolve } from "node:path";
import { explain, type FfxError } from "../../model/error.ts";
import { orAbsent } from "./identity.ts";

const VIDEO_EXTENSIONS = "mkv mk3d webm mp4 m4v mov avi divx ts m2ts mts mpg mpeg vob wmv asf flv ogv ogm 3gp rm rmvb";
const AUDIO_EXTENSIONS = "mka m4a m4b mp3 flac wav ogg opus";
const VIDEO = new Set(VIDEO_EXTENSIONS.split(" "));
const MEDIA = VIDEO.union(new Set(AUDIO_EXTENSIONS.split(" ")));

/** Folders for thumbnails, recycle bins and recovered files, as on a Synology NAS. Their names have no leading dot. */
const SYSTEM_FOLDERS = new Set(["@eaDir", "#recycle", "$RECYCLE.BIN", "lost+found"]);

export interface Found {
  readonly path: string;
  /** Set for a folder that could not be listed. */
  readonly error: FfxError | null;
  /** Set if the folder's listing shows that the file is no symbolic link. */
  readonly isPlain?: boolean;
}

export function isHidden(name: string): boolean {
  return name.startsWith(".") || SYSTEM_FOLDERS.has(name);
}

/** Skips a show's `theme.mp3`, because media servers look for it under that name. */
export function isMediaName(name: string): boolean {
  return !isHidden(name) && MEDIA.has(extensionOf(name)) && !/^theme\.\w+$/i.test(name);
}

export function isVideoName(name: string): boolean {
  return isMediaName(name) && VIDEO.has(extensionOf(name));
}

function extensionOf(name: string): string {
  return extname(name).slice(1).toLowerCase();
}

/** Expands command-line paths to media files, without duplicates. A path that is not a folder is returned as it is. */
export function* findMedia(paths: readonly string[]): Generator<Found> {
  const [seenFiles, seenFolders] = [new Set<string>(), new Set<string>()];
  for (const path of paths) {
    for (const found of isFolder(path) ? walk(path, seenFolders) : [{ path, error: null }]) {
      // A single path cannot produce duplicates, so scanning one library needs no list of its files in memory.
      if (paths.length > 1 && seenFiles.size === seenFiles.add(resolve(found.path)).size) continue;
      yield found;
    }
  }
}

export function isFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    // Reading the path as a file will report the error.
    return false;
  }
}

function* walk(folder: string, seenFolders: Set<string>): Generator<Found> {
  let entries: Deno.DirEntry[];
  try {
    // Symbolic links can form a loop.
    if (seenFolders.size === seenFolders.add(Deno.realPathSync(folder)).size) return;
    entries = visibleInOrder([...Deno.readDirSync(folder)]);
  } catch (error) {
    return yield { path: folder, error: explain(error, "list the folder", folder) };
  }
  for (const { name, isDirectory, isSymlink } of entries) {
    const path = join(folder, name);
    if (isDirectory || (isSymlink && isFolder(path))) yield* walk(path, seenFolders);
    else if (isMediaName(name)) yield { path, error: null, isPlain: !isSymlink };
  }
}

export function visibleInOrder(entries: readonly Deno.DirEntry[]): Deno.DirEntry[] {
  return inNaturalOrder(entries.filter(({ name }) => !isHidden(name)));
}

/** `E2` comes before `E10`. Padded keys sort several times as fast as a collator does. */
function inNaturalOrder<T extends { readonly name: string }>(entries: readonly T[]): T[] {
  return entries
    .map((entry) => ({
      entry,
      key: `${entry.name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0"))}\0${entry.name}`,
    }))
    .sort((a, b) => a.key < b.key ? -1 : 1)
    .map(({ entry }) => entry);
}

/** The names in a folder, in natural order; none if there is no such folder. */
export function namesIn(folder: string): string[] {
  return inNaturalOrder(orAbsent(() => [...Deno.readDirSync(folder)]) ?? []).map(({ name }) => name);
}

/** Lists each folder once, however many episodes it holds. */
export function folderLister(): (folder: string) => string[] {
  const listed = new Map<string, string[]>();
  return (folder) => listed.get(folder) ?? listed.set(folder, namesIn(folder)).get(folder) ?? [];
}
