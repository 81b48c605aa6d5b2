/** What ffx has put into the trash, according to the journal. */
import { basename, dirname, sep } from "node:path";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import type { KnownFile, Step } from "../model/step.ts";
import { entryAt, identityFrom, orNull, realName } from "../platform/files/identity.ts";
import { findTrash, isInTrash, TRASH } from "../platform/files/trash.ts";
import type { Journal, StoredAction } from "../store/journal.ts";

export interface TrashedFile {
  /** Where the file is now. */
  readonly path: string;
  /** The file's path and identity when ffx moved it to the trash. */
  readonly recorded: KnownFile;
  /** Null if the file is missing. */
  readonly found: (FileIdentity & { readonly device: number; readonly names: number }) | null;
  readonly run: number;
  readonly action: number;
}

/** The file that a step puts into the trash. */
export function trashedBy(step: Step): KnownFile | null {
  if (step.kind === "swap") return step.outgoing;
  return "to" in step && isInTrash(step.to) ? { path: step.to, identity: step.identity } : null;
}

function leftInTrash({ steps }: StoredAction): KnownFile[] {
  const takenOut = steps.map((step) => "from" in step ? step.from : step.path);
  return steps.flatMap((step) => trashedBy(step) ?? []).filter(({ path }) => !takenOut.includes(path));
}

function lookAt(path: string): TrashedFile["found"] {
  const entry = orNull(() => entryAt(path));
  return entry?.isFile ? { ...identityFrom(entry), device: entry.dev, names: entry.nlink ?? 1 } : null;
}

/**
 * Lists the trashed files of runs up to `lastRun`, oldest first. With `folders`, only files under them, including in
 * folders that were moved there. `unknown` is called for files that the journal does not list; ffx never deletes those.
 */
export function listTrash(
  journal: Journal,
  { lastRun = Infinity, folders = [], unknown = () => {} }: {
    lastRun?: number;
    folders?: readonly string[];
    unknown?: (path: string) => void;
  } = {},
): TrashedFile[] {
  const recorded = [...journal.finishedActions(TRASH)].flatMap((action) =>
    leftInTrash(action).map((file) => {
      const found = lookAt(file.path);
      // After a purge the name is free again, and another user's journal may have used it.
      const isOurs = action.state === "done" || sameIdentity(found, file.identity);
      const { run, id, state } = action;
      return { path: file.path, recorded: file, found: isOurs ? found : null, run, action: id, state };
    })
  );
  return (folders.length === 0 ? recorded : below(folders.map(realName), recorded, unknown))
    .filter(({ found, state, run }) => run <= lastRun && (found !== null || state === "done"));
}

function below<T extends TrashedFile>(
  folders: readonly string[],
  recorded: readonly T[],
  unknown: (path: string) => void,
): T[] {
  const realPaths = new Map(recorded.map((file) => [file, realName(file.path)]));
  const known = new Set([...realPaths].flatMap(([file, path]) => file.found ? [path] : []));
  const keyOf = (path: string, size?: number): string => `${basename(dirname(path))}/${basename(path)}/${size}`;
  const missing = Map.groupBy(
    recorded.filter(({ found }) => found === null),
    ({ path, recorded }) => keyOf(path, recorded.identity.size),
  );
  const moved = new Map<T, T>();
  for (const path of new Set(folders.flatMap((folder) => [...findTrash(folder)])).difference(known)) {
    const found = lookAt(path);
    const file = bestMatch(path, found, missing.get(keyOf(path, found?.size))?.filter((each) => !moved.has(each)));
    if (file) moved.set(file, { ...file, path, found });
    else unknown(path);
  }
  const isBelow = (path = ""): boolean => folders.some((folder) => path.startsWith(folder.replace(/[\\/]?$/, sep)));
  return recorded.flatMap((file) => moved.get(file) ?? (isBelow(realPaths.get(file)) ? file : []));
}

/** Files of different shows can have the same name and size. The time, then the folder names decide. Null on a tie. */
function bestMatch<T extends TrashedFile>(path: string, found: FileIdentity | null, files: T[] = []): T | null {
  const names = path.split(sep).reverse();
  const score = ({ recorded }: T): number =>
    (sameIdentity(found, recorded.identity) ? names.length : 0) +
    recorded.path.split(sep).reverse().findIndex((name, at) => name !== names[at]);
  const [best, second] = files.toSorted((a, b) => score(b) - score(a));
  return best && (!second || score(best) > score(second)) ? best : null;
}

export function totalSize(files: readonly TrashedFile[]): number {
  return files.reduce((sum, { found }) => sum + (found?.size ?? 0), 0);
}
