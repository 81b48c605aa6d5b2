/** Finds media files. It lists the next folders while the files of this one are read. */
import { join, resolve } from "node:path";
import { explain, type FfxError } from "../../model/error.ts";
import { isLocalDisk } from "./latency.ts";
import { inNaturalOrder, isHidden, isMediaName } from "./walk.ts";

export interface Found {
  readonly path: string;
  /** Set for a folder that could not be listed. */
  readonly error: FfxError | null;
  /** Set if the folder's listing shows that the file is no symbolic link. */
  readonly isPlain?: boolean;
}

const FOLDERS_AHEAD = 8;

type Listing = { readonly real: string; readonly entries: readonly Deno.DirEntry[] } | { readonly error: FfxError };

/** Expands command-line paths to media files, without duplicates. A path that is not a folder is returned as it is. */
export async function* findMedia(paths: readonly string[]): AsyncGenerator<Found> {
  const [seenFiles, seenFolders] = [new Set<string>(), new Set<string>()];
  for (const path of paths) {
    const groups = await isFolder(path) ? walk(path, await list(path, null), seenFolders) : [[{ path, error: null }]];
    for await (const group of groups) {
      for (const found of group) {
        // A single path cannot produce duplicates, so scanning one library needs no list of its files in memory.
        if (paths.length === 1 || seenFiles.size < seenFiles.add(resolve(found.path)).size) yield found;
      }
    }
  }
}

function isFolder(path: string): Promise<boolean> {
  return Deno.stat(path).then(({ isDirectory }) => isDirectory, () => false);
}

/** `real` is the path without symbolic links, if it is known. */
async function list(folder: string, real: string | null): Promise<Listing> {
  try {
    const all = isLocalDisk() ? [...Deno.readDirSync(folder)] : await Array.fromAsync(Deno.readDir(folder));
    const entries = inNaturalOrder(all.filter(({ name }) => !isHidden(name)));
    const followed = await Promise.all(
      entries.map((entry) =>
        entry.isSymlink ? isFolder(join(folder, entry.name)).then((isDirectory) => ({ ...entry, isDirectory })) : entry
      ),
    );
    return { real: real ?? await Deno.realPath(folder), entries: followed };
  } catch (error) {
    return { error: explain(error, "list the folder", folder) };
  }
}

/** Gives the files in groups, because each step through nested generators is slow. */
async function* walk(folder: string, listing: Listing, seenFolders: Set<string>): AsyncGenerator<Found[]> {
  if ("error" in listing) return yield [{ path: folder, error: listing.error }];
  // Symbolic links can form a loop.
  if (seenFolders.size === seenFolders.add(listing.real).size) return;
  const unlisted = listing.entries.filter(({ isDirectory }) => isDirectory).values();
  const ahead: Promise<Listing>[] = [];
  const listNext = (): void => {
    const { value } = unlisted.next();
    if (value) ahead.push(list(join(folder, value.name), value.isSymlink ? null : join(listing.real, value.name)));
  };
  for (let started = 0; started < FOLDERS_AHEAD; started++) listNext();
  const files: Found[] = [];
  for (const { name, isDirectory, isSymlink } of listing.entries) {
    if (isDirectory) {
      yield files.splice(0);
      listNext();
      yield* walk(join(folder, name), await ahead.shift()!, seenFolders);
    } else if (isMediaName(name)) files.push({ path: join(folder, name), error: null, isPlain: !isSymlink });
  }
  yield files;
}
