import { removeIfEmpty } from "../../files/folders.ts";
import { entryAt } from "../../files/identity.ts";
import { isInTrash, trashFolders } from "../../files/trash.ts";
import { explain, type FfxError } from "../../model/error.ts";
import type { Journal, StoredAction } from "../../store/journal.ts";
import { pathsOf } from "./commit.ts";
import { successorFinder, survives } from "./successors.ts";

interface TrashedFile {
  readonly path: string;
  readonly size: number;
  readonly run: number;
  readonly action: number;
  readonly replacementIsGone: boolean;
}

/** What the runs before a time have put into the trash. Nothing else in a trash folder is ever deleted. */
export function trashedFiles(journal: Journal, before: Date): TrashedFile[] {
  const follow = successorFinder();
  const found = journal.runs().flatMap((run) =>
    journal.actionIds(run.id, ["done", "final"]).reverse().flatMap((id) => {
      const action = journal.action(id);
      if (action === null || action.undoes !== null) return [];
      const successor = follow(action);
      return new Date(run.started) > before
        ? []
        : inTrash(action).map((file) => ({ ...file, run: run.id, action: id, successor }));
    })
  );
  return found.map(({ successor, ...file }) => ({ ...file, replacementIsGone: !survives(successor) }));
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
