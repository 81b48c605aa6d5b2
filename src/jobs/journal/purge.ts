import { removeIfEmpty } from "../../files/folders.ts";
import { entryAt } from "../../files/identity.ts";
import { isInTrash, trashFolders } from "../../files/trash.ts";
import { explain, type FfxError } from "../../model/error.ts";
import type { Journal, StoredAction } from "../../store/journal.ts";
import { pathsOf } from "./commit.ts";

interface TrashedFile {
  readonly path: string;
  readonly size: number;
  readonly run: number;
  readonly action: number;
  readonly replacementIsGone: boolean;
}

/** What the runs before a time have put into the trash. Nothing else in a trash folder is ever deleted. */
export function trashedFiles(journal: Journal, before: Date): TrashedFile[] {
  const files: TrashedFile[] = [];
  // Where later runs have taken a file, found by going through the runs backwards.
  const movedTo = new Map<string, string>();
  for (const run of journal.runs().reverse()) {
    for (const id of journal.actionIds(run.id, ["done", "final"])) {
      const action = journal.action(id);
      if (action === null || action.undoes !== null) continue;
      const replacement = movedTo.get(action.target) ?? action.target;
      if (action.source !== action.target) movedTo.set(action.source, replacement);
      if (new Date(run.started) > before) continue;
      const replacementIsGone = entryAt(replacement) === null && entryAt(action.target) === null;
      files.push(...inTrash(action).map((file) => ({ ...file, run: run.id, action: id, replacementIsGone })));
    }
  }
  return files.reverse();
}

function inTrash({ steps }: StoredAction): { path: string; size: number }[] {
  return [...new Set(steps.flatMap(pathsOf))].filter(isInTrash).flatMap((path) => {
    const entry = entryAt(path);
    return entry?.isFile ? [{ path, size: entry.size }] : [];
  });
}

/** Gives the error, if the file cannot be deleted. */
export function purge(journal: Journal, { path, action }: TrashedFile): FfxError | null {
  try {
    Deno.removeSync(path);
    journal.transaction(false, () => journal.setState(action, "final", null));
    removeIfEmpty(trashFolders(path));
    return null;
  } catch (error) {
    return explain(error, "delete it", path);
  }
}
