import { removeIfEmpty } from "../../files/folders.ts";
import { entryAt } from "../../files/identity.ts";
import { lockMedia } from "../../files/lock.ts";
import { checkSteps, reverseStep } from "../../files/steps.ts";
import { explain, FfxError } from "../../model/error.ts";
import { type Outcome, outcomeAt } from "../../model/outcome.ts";
import type { Step } from "../../model/step.ts";
import type { Journal, RunSummary, StoredAction } from "../../store/journal.ts";
import { Run } from "./commit.ts";

interface UndoOptions {
  readonly command: string;
  readonly dryRun: boolean;
  readonly signal: AbortSignal;
  readonly finished: (outcome: Outcome) => void;
}

/** Without a number, the last run that has not been undone, so that undoing again goes further back. */
export function chooseRun(journal: Journal, wanted: number | null): RunSummary {
  const hint = "see `ffx history`";
  const isOpen = ({ isUndo, counts }: RunSummary): boolean => !isUndo && (counts.done > 0 || counts.undone === 0);
  const run = journal.runs().findLast((each) => wanted === null ? isOpen(each) : each.id === wanted);
  if (!run) throw new FfxError(wanted === null ? "there is nothing to undo" : `there is no run ${wanted}`, { hint });
  if (run.counts.pending > 0) throw new FfxError(`run ${run.id} has not ended`, { hint: "wait for it" });
  if (run.counts.done > 0) return run;
  const why = run.isUndo
    ? "is itself an undo"
    : run.counts.undone > 0
    ? "has been undone already"
    : "cannot be undone, since its originals were deleted or purged";
  throw new FfxError(`run ${run.id} ${why}`, { hint: "name another; `ffx history` lists them" });
}

/** Takes a run's actions back, the last first. An action whose files have changed since is refused; the others go on. */
export async function undoRun(
  journal: Journal,
  undone: number,
  { command, dryRun, signal, finished }: UndoOptions,
): Promise<void> {
  using run = new Run(journal, command);
  const folders = new Set<string>();
  for (const id of journal.actionIds(undone, ["done", "final"])) {
    const action = journal.action(id);
    if (action === null) continue;
    const { source, target, route } = action;
    try {
      const steps = reversal(action);
      using _lock = dryRun || entryAt(target) === null ? null : lockMedia(target, true);
      checkSteps(steps, refusal(action));
      if (!dryRun) {
        await run.commit(
          { source: target, target: source, route, steps, folders: [], output: null, undoes: id },
          signal,
          refusal(action),
        );
        action.folders.forEach((folder) => folders.add(folder));
      }
      finished(outcomeAt(target, dryRun ? "planned" : "done", { target: source, route }));
    } catch (error) {
      signal.throwIfAborted();
      finished(outcomeAt(target, "failed", { target: source, route, error: explain(error, "undo it", target) }));
    }
  }
  removeIfEmpty(folders);
}

function reversal({ state, steps, target }: StoredAction): Step[] {
  if (state === "done") return steps.map(reverseStep).reverse();
  throw new FfxError("its original was deleted or purged, so it stays as it is", {
    path: target,
    hint: "restore that from a backup",
  });
}

function refusal({ source, target, run }: StoredAction): (path: string) => FfxError {
  return (path) => {
    const what = entryAt(path) ? "has changed" : "has gone";
    const reason = path === source && path !== target
      ? `its source ${what} since run ${run}, so it may be the only copy`
      : `${path === target ? "it" : path} ${what} since run ${run}`;
    return new FfxError(`${reason}, and is left as it is`, { path: target, hint: "undo any later runs on it first" });
  };
}
