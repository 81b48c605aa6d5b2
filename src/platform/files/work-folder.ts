import { basename, dirname, join, resolve } from "node:path";
import { digest } from "../../model/digest.ts";
import { explain } from "../../model/error.ts";
import { foldPath, sameIdentity } from "../../model/identity.ts";
import type { KnownFile } from "../../model/step.ts";
import { inheritAccess } from "./access.ts";
import { makeFolder, removeIfEmpty, syncFile } from "./folders.ts";
import { identityOf } from "./identity.ts";
import { busy, takeLockFile } from "./lock.ts";
import { namesIn } from "./walk.ts";

const PREFIX = ".ffx-work-";

export function isInWorkFolder(path: string): boolean {
  return dirname(path).includes(PREFIX);
}
const LOCK = "lock";
/** Files with this prefix are finished pieces of an encode. They are kept after an interruption. */
const PIECE = "piece-";
/** Workers write here, even while no run has locked the work folder. */
const REMOTE = `${PIECE}remote`;
/** Subtitle files that a job in the queue may still need. */
const SIDE_INPUT = "track-";
const OWNER = "source.json";
const GROUP_WRITE = 0o020;
const MAX_PIECE_AGE_MS = 30 * 86_400_000;

/** A hidden, private folder next to a target, where the target is written. Disposing removes all but its pieces. */
interface WorkFolder extends Disposable {
  readonly path: string;
}

export function workFolderPath(target: string): string {
  return resolve(dirname(target), PREFIX + digest(foldPath(basename(target))));
}

/** Only one run at a time gets a target's work folder. */
export function openWorkFolder(target: string): WorkFolder {
  const path = workFolderPath(target);
  let lock: Deno.FsFile | null;
  try {
    makeFolder(dirname(path));
    // Anyone who can write to the parent must be able to clean up after a killed run. Other users get no access.
    makeFolder(path, (Deno.statSync(dirname(path)).mode ?? 0) & GROUP_WRITE ? 0o2770 : 0o2700);
    lock = takeLockFile(join(path, LOCK));
  } catch (error) {
    throw explain(error, "write to the folder", dirname(target));
  }
  if (lock === null) throw busy(target);
  clear(path, isResumable(path));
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
    // Failing to remove another user's leftovers must not stop this run.
  }
}

export function piecePath(folder: string, key: string): string {
  return join(folder, PIECE + key);
}

/** Records which source file the pieces in this folder belong to. */
export function declareSource(folder: string, source: KnownFile): void {
  // An existing record may belong to another user and be write-protected.
  removeWhere(folder, (name) => name === OWNER);
  Deno.writeTextFileSync(join(folder, OWNER), JSON.stringify(source));
}

/** Removes all pieces but those with these keys. */
export async function keepPieces(folder: string, keys: readonly string[]): Promise<void> {
  const wanted = new Set([REMOTE, ...keys.map((key) => PIECE + key)]);
  removeWhere(folder, (name) => name.startsWith(PIECE) && !wanted.has(name.replace(/\..*/, "")));
  await syncFile(join(folder, OWNER));
}

export function removePieces(folder: string): void {
  removeWhere(folder, (name) => name.startsWith(PIECE));
}

/** A worker may run as another user, so this folder and the work folder get the target folder's permissions. */
export function openRemoteFolder(folder: string): string {
  const remote = join(folder, REMOTE);
  inheritAccess(folder);
  makeFolder(remote);
  return remote;
}

export function isRemoteFolder(path: string): boolean {
  return basename(path) === REMOTE && basename(dirname(path)).startsWith(PREFIX);
}

export function removeRemoteFolder(folder: string): void {
  removeWhere(folder, (name) => name === REMOTE);
}

function removeWhere(folder: string, isUnwanted: (name: string) => boolean): void {
  for (const name of namesIn(folder).filter(isUnwanted)) Deno.removeSync(join(folder, name), { recursive: true });
}

/** Pieces are stale if their source has changed or is missing, or if they are older than `MAX_PIECE_AGE_MS`. */
function isResumable(folder: string): boolean {
  try {
    const owner = join(folder, OWNER);
    const { path, identity }: KnownFile = JSON.parse(Deno.readTextFileSync(owner));
    const isRecent = Date.now() - (identityOf(owner)?.modified ?? 0) < MAX_PIECE_AGE_MS;
    return isRecent && sameIdentity(identityOf(path), identity) &&
      namesIn(folder).some((name) => name.startsWith(PIECE));
  } catch {
    return false;
  }
}

function clear(path: string, keepsPieces: boolean): void {
  const isWork = (name: string): boolean => [OWNER, PIECE, SIDE_INPUT].some((start) => name.startsWith(start));
  removeWhere(path, (name) => name !== LOCK && !(keepsPieces && isWork(name)));
}

/** The lock file is removed last, so that no other run starts to use the folder while it is emptied. */
function discard(path: string, lock: Deno.FsFile): void {
  try {
    using _held = lock;
    clear(path, isResumable(path));
    Deno.removeSync(join(path, LOCK));
  } catch {
    // The next run removes what is left.
  }
  removeIfEmpty([path]);
}
