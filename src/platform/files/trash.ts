import { basename, dirname, join, resolve } from "node:path";
import { entryAt, orNull } from "./identity.ts";
import { canWrite } from "./libc.ts";
import { isHidden } from "./walk.ts";

export const TRASH = ".ffx-trash";

function isTrashName(name: string): boolean {
  return /^\.ffx-trash(-\d+)?$/.test(name);
}

function isUsable(folder: string): boolean {
  return entryAt(folder) === null || canWrite(folder);
}

/** Returns a free path in the trash folder next to the file, which is on the same file system. */
export function trashPath(path: string, run: number, taken: readonly string[] = []): string {
  const shared = join(dirname(resolve(path)), TRASH);
  // Another user may have made a trash folder that this user cannot write to.
  const trash = isUsable(shared) ? shared : `${shared}-${Deno.uid() ?? 0}`;
  for (let attempt = 1;; attempt++) {
    const candidate = join(trash, attempt === 1 ? `${run}` : `${run}-${attempt}`, basename(path));
    if (isUsable(dirname(candidate)) && entryAt(candidate) === null && !taken.includes(candidate)) return candidate;
  }
}

export function isInTrash(path: string): boolean {
  return isTrashName(basename(dirname(dirname(path))));
}

/** The folders that hold a file in the trash. */
export function trashFolders(path: string): string[] {
  return isInTrash(path) ? [dirname(path), dirname(dirname(path))] : [];
}

/** The folder that a file in the trash came from. */
export function homeOf(trashed: string): string {
  return dirname(dirname(dirname(trashed)));
}

/** Every file in a trash folder at or below a folder. */
export function* findTrash(folder: string): Generator<string> {
  const holdsFiles = isTrashName(basename(dirname(folder)));
  for (const { name, isFile, isDirectory } of orNull(() => [...Deno.readDirSync(folder)]) ?? []) {
    if (isFile && holdsFiles) yield join(folder, name);
    else if (isDirectory && (isTrashName(name) || !isHidden(name))) yield* findTrash(join(folder, name));
  }
}
