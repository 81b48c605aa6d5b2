import { dirname, resolve, sep } from "node:path";
import { IS_WINDOWS } from "../system.ts";
import { inheritAccess } from "./access.ts";
import { entryAt } from "./identity.ts";

/** The folders that must be made for `folder` to exist, deepest first. */
export function missingFolders(folder: string): string[] {
  const path = resolve(folder);
  return entryAt(path) || path === dirname(path) ? [] : [path, ...missingFolders(dirname(path))];
}

/** Each new folder gets the owner, group and mode of its parent. `allowed` limits the mode of the last one. */
export function makeFolder(folder: string, allowed?: number): void {
  const missing = missingFolders(folder);
  for (const path of missing.toReversed()) {
    // Recursive, so that it does not fail if another run has just created the folder.
    Deno.mkdirSync(path, { recursive: true });
    inheritAccess(path, path === missing[0] ? allowed : undefined);
  }
}

/** `folder` and its parents, as far as they are inside `top`. */
export function foldersBelow(top: string, folder: string): string[] {
  const path = resolve(folder);
  return path.startsWith(resolve(top) + sep) ? [path, ...foldersBelow(top, dirname(path))] : [];
}

export function removeIfEmpty(folders: Iterable<string>): void {
  for (const folder of [...folders].sort((a, b) => b.length - a.length)) {
    try {
      if (entryAt(folder)?.isDirectory) Deno.removeSync(folder);
    } catch {
      // The folder is not empty, or is in use.
    }
  }
}

/** Makes a file's bytes survive a power cut. */
export async function syncFile(path: string): Promise<void> {
  using file = await Deno.open(path, { read: true, write: IS_WINDOWS });
  await file.sync();
}

/** Makes a folder's entries survive a power cut. */
export function syncFolder(folder: string): void {
  try {
    using handle = Deno.openSync(folder);
    handle.syncSync();
  } catch {
    // Windows and some network mounts cannot sync a folder, and keep such writes in order themselves.
  }
}
