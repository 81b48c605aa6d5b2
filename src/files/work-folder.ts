import { createHash } from "node:crypto";
import { basename, dirname, join, resolve } from "node:path";
import { explain } from "../model/error.ts";
import { foldPath } from "../model/identity.ts";
import { removeIfEmpty } from "./folders.ts";
import { busy, takeLockFile } from "./lock.ts";
import { namesIn } from "./walk.ts";

const PREFIX = ".ffx-work-";
const LOCK = "lock";

/** A hidden, private folder beside a target, in which the target is made. Disposing removes it. */
export interface WorkFolder extends Disposable {
  readonly path: string;
}

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

export function workFolderPath(target: string): string {
  return resolve(dirname(target), PREFIX + digest(foldPath(basename(target))));
}

/** Only one run at a time gets a target's work folder. */
export function openWorkFolder(target: string): WorkFolder {
  const path = workFolderPath(target);

  let lock: Deno.FsFile | null;
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
    lock = takeLockFile(join(path, LOCK));
  } catch (error) {
    throw explain(error, "write there", dirname(target));
  }
  if (lock === null) throw busy(target);
  clear(path);
  return { path, [Symbol.dispose]: () => discard(path, lock) };
}

/** Removes the work folders that killed runs left in a folder. */
export function sweepWorkFolders(folder: string): void {
  try {
    for (const name of namesIn(folder).filter((each) => each.startsWith(PREFIX))) {
      const lock = takeLockFile(join(folder, name, LOCK));
      if (lock) discard(join(folder, name), lock);
    }
  } catch {
    // Someone else's leftovers are no reason to stop this run.
  }
}

function clear(path: string): void {
  for (const name of namesIn(path)) if (name !== LOCK) Deno.removeSync(join(path, name), { recursive: true });
}

/** The lock goes last, so that no other run moves in while the folder is emptied. */
function discard(path: string, lock: Deno.FsFile): void {
  try {
    using _held = lock;
    clear(path);
    Deno.removeSync(join(path, LOCK));
  } catch {
    // The next run sweeps up what is left.
  }
  removeIfEmpty([path]);
}
