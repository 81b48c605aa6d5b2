import { dirname, resolve } from "node:path";
import { entryAt } from "./identity.ts";

/** The folders that must be made for `folder` to exist, deepest first. */
export function missingFolders(folder: string): string[] {
  const path = resolve(folder);
  return entryAt(path) || path === dirname(path) ? [] : [path, ...missingFolders(dirname(path))];
}

export function removeIfEmpty(folders: Iterable<string>): void {
  for (const folder of [...folders].sort((a, b) => b.length - a.length)) {
    try {
      if (entryAt(folder)?.isDirectory) Deno.removeSync(folder);
    } catch {
      // It is in use.
    }
  }
}

/** Makes a file's bytes survive a power cut. */
export async function syncFile(path: string): Promise<void> {
  using file = await Deno.open(path, { read: true, write: Deno.build.os === "windows" });
  await file.sync();
}

/** Makes a folder's names survive a power cut. */
export function syncFolder(folder: string): void {
  try {
    using handle = Deno.openSync(folder);
    handle.syncSync();
  } catch {
    // Windows and some network mounts cannot, and order such writes themselves.
  }
}
