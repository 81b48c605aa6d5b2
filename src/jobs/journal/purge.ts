import { removeIfEmpty } from "../../files/folders.ts";
import { entryAt, identityOf } from "../../files/identity.ts";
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

/** The file that holds an episode now, and how large ffx left it. */
interface Successor {
  readonly path: string;
  readonly size: number;
}

/** What the runs before a time have put into the trash. Nothing else in a trash folder is ever deleted. */
export function trashedFiles(journal: Journal, before: Date): TrashedFile[] {
  const files: TrashedFile[] = [];
  // What each name's content has become since, found by going through the runs backwards.
  const successors = new Map<string, Successor>();
  for (const run of journal.runs().reverse()) {
    for (const id of journal.actionIds(run.id, ["done", "final"])) {
      const action = journal.action(id);
      if (action === null || action.undoes !== null) continue;
      const successor = successors.get(action.target) ?? resultOf(action);
      successors.set(action.target, successor);
      if (takesSource(action)) successors.set(action.source, successor);
      if (new Date(run.started) > before) continue;
      files.push(
        ...inTrash(action).map((file) => ({ ...file, run: run.id, action: id, replacementIsGone: isGone(successor) })),
      );
    }
  }
  return files.reverse();
}

function resultOf({ target, steps }: StoredAction): Successor {
  const last = steps.findLast((step) => ("to" in step ? step.to : step.path) === target);
  return { path: target, size: last?.result?.size ?? 1 };
}

/** A file that is merely made from another, as a cut or a subtitle is, does not stand for it. */
function takesSource({ source, steps }: StoredAction): boolean {
  return steps.some((step) =>
    (step.kind === "move" && step.from === source) || (step.kind === "delete" && step.path === source)
  );
}

/** Editing a header never shortens a file. */
function isGone({ path, size }: Successor): boolean {
  return (identityOf(path)?.size ?? 0) < size;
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
