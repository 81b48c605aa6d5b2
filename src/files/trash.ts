import { basename, dirname, join, resolve } from "node:path";
import { entryAt } from "./identity.ts";

const TRASH = ".ffx-trash";

/** A free name for a file in the trash folder beside it, which is on the same file system. */
export function trashPath(path: string, run: number, taken: readonly string[] = []): string {
  for (let attempt = 1;; attempt++) {
    const candidate = join(
      dirname(resolve(path)),
      TRASH,
      attempt === 1 ? `${run}` : `${run}-${attempt}`,
      basename(path),
    );
    if (entryAt(candidate) === null && !taken.includes(candidate)) return candidate;
  }
}

export function isInTrash(path: string): boolean {
  return basename(dirname(dirname(path))) === TRASH;
}

/** The folders that hold a file in the trash. */
export function trashFolders(path: string): string[] {
  return isInTrash(path) ? [dirname(path), dirname(dirname(path))] : [];
}
