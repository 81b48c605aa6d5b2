import { explain, type FfxError } from "../model/error.ts";
import { removeIfEmpty } from "../platform/files/folders.ts";
import { orNull } from "../platform/files/identity.ts";
import { withoutLongWrites } from "../platform/files/patch.ts";
import { trashFolders } from "../platform/files/trash.ts";
import type { Journal } from "../store/journal.ts";
import { onlyCopyCheck } from "./replacements.ts";
import type { TrashedFile } from "./trash.ts";

const DAY_MS = 86_400_000;
/** An edit that needs more undo data than this has overwritten an attachment. */
const LARGE_EDIT_BYTES = 256 << 10;

/** The last run that started at least this many days ago, or 0. */
export function lastRunOlderThan(journal: Journal, days: number): number {
  const limit = Date.now() - days * DAY_MS;
  const runs = journal.runs();
  return days === 0 ? Infinity : runs.findLast(({ started }) => Date.parse(started) <= limit)?.id ?? 0;
}

/** Deletes a file in the trash, or forgets a missing one. Returns the error if the file cannot be deleted. */
export function purge(journal: Journal, { path, found, action }: TrashedFile): FfxError | null {
  try {
    if (found) Deno.removeSync(path);
  } catch (error) {
    return explain(error, "delete the file", path);
  }
  removeIfEmpty(trashFolders(path));
  // On a full disk this can fail. The next purge then reports the file as missing, and nothing is lost.
  orNull(() => journal.transaction(false, () => journal.makeFinal(action)));
  return null;
}

/** Deletes the files that are safe to delete, in order, until `isEnough`. Returns the deleted files. */
export async function purgeSafe(
  journal: Journal,
  files: readonly TrashedFile[],
  signal: AbortSignal,
  isEnough: () => boolean = () => false,
): Promise<TrashedFile[]> {
  const doubtAbout = onlyCopyCheck(journal, [], signal);
  const deleted: TrashedFile[] = [];
  for (const file of files) {
    if (isEnough()) break;
    if (file.found && await doubtAbout(file) === null && purge(journal, file) === null) deleted.push(file);
  }
  return deleted;
}

/**
 * An edit that overwrote an attachment keeps the old one in the journal, for an undo. This drops those of the runs up
 * to `lastRun`, and returns the number of edits that can then no longer be undone.
 */
export function purgeLargeEdits(journal: Journal, lastRun: number, dryRun: boolean): number {
  let count = 0;
  for (const { id, run, steps } of journal.largeEdits(LARGE_EDIT_BYTES)) {
    const oldBytes = steps.flatMap((step) => step.kind === "patch" ? step.patch.writes : [])
      .reduce((sum, { before }) => sum + before.length, 0);
    const isFinal = run <= lastRun && oldBytes > LARGE_EDIT_BYTES;
    if (isFinal) count++;
    if (dryRun) continue;
    // Version 0.1.0 also kept the new bytes.
    const kept = steps.map((step) => {
      if (step.kind !== "patch") return step;
      return { ...step, patch: isFinal ? { ...step.patch, writes: [] } : withoutLongWrites(step.patch) };
    });
    orNull(() => journal.transaction(false, () => journal.setState(id, isFinal ? "final" : "done", kept)));
  }
  return count;
}
