import { explain, FfxError } from "../model/error.ts";
import { sameIdentity } from "../model/identity.ts";
import { type Outcome, outcomeAt } from "../model/outcome.ts";
import type { Step, TakenStep } from "../model/step.ts";
import { removeIfEmpty } from "../platform/files/folders.ts";
import { entryAt, identityOf, orAbsent } from "../platform/files/identity.ts";
import { lockMedia } from "../platform/files/lock.ts";
import { withLongWrites } from "../platform/files/patch.ts";
import { checkSteps, reverseStep } from "../platform/files/steps.ts";
import { isInTrash, trashFolders } from "../platform/files/trash.ts";
import type { Journal, RunSummary, StoredAction } from "../store/journal.ts";
import { pathsOf, Run } from "./commit.ts";

interface UndoOptions {
  readonly command: string;
  readonly dryRun: boolean;
  readonly signal: AbortSignal;
  readonly finished: (outcome: Outcome) => void;
  /** Called at the end, also after Ctrl-C. */
  readonly changed?: (folders: ReadonlySet<string>) => Promise<void>;
}

/** Defaults to the last run that has not been undone, so that each undo goes one run further back. */
export function chooseRun(journal: Journal, wanted: number | null): RunSummary {
  const hint = "see `ffx history`";
  const isOpen = ({ isUndo, counts }: RunSummary): boolean => !isUndo && (counts.done > 0 || counts.undone === 0);
  const run = journal.runs().findLast((each) => wanted === null ? isOpen(each) : each.id === wanted);
  if (!run) throw new FfxError(wanted === null ? "there is nothing to undo" : `there is no run ${wanted}`, { hint });
  if (run.counts.pending > 0) throw new FfxError(`run ${run.id} has not finished`, { hint: "wait for it" });
  if (run.counts.done > 0) return run;
  const why = run.isUndo
    ? "is itself an undo"
    : run.counts.undone > 0
    ? "has been undone already"
    : "cannot be undone, since its originals were deleted or purged";
  throw new FfxError(`run ${run.id} ${why}`, { hint: "choose another run; `ffx history` lists them" });
}

/** Reverts a run's actions, newest first. An action whose files have changed since fails, and the others continue. */
export async function undoRun(
  journal: Journal,
  undone: number,
  { command, dryRun, signal, finished, changed }: UndoOptions,
): Promise<void> {
  using run = new Run(journal, command);
  await using _end = { [Symbol.asyncDispose]: async () => await changed?.(run.changedFolders) };
  const folders = new Set<string>();
  for (const id of journal.actionIds(undone, ["done", "final"])) {
    const action = journal.action(id);
    if (action === null) continue;
    const { source, target, route } = action;
    try {
      const steps = reversal(action);
      using _lock = dryRun || entryAt(target) === null ? null : lockMedia(target, true);
      checkSteps(steps, refusal(action));
      const undoing = { source: target, target: source, route, steps, folders: [], output: null, undoes: id };
      const findings = dryRun ? [] : await run.commit(undoing, { signal, changed: refusal(action) });
      // On FUSE and NFS, a deleted file stays in its folder for as long as it is locked.
      for (const folder of [...action.folders, ...steps.flatMap(pathsOf).flatMap(trashFolders)]) folders.add(folder);
      const [headline, ...details] = describeSteps(steps, target, dryRun);
      finished(outcomeAt(target, dryRun ? "planned" : "done", { target: source, route, headline, details, findings }));
    } catch (error) {
      signal.throwIfAborted();
      finished(
        outcomeAt(target, "failed", { target: source, route, error: explain(error, "undo the change", target) }),
      );
    }
  }
  if (!dryRun) removeIfEmpty(folders);
}

function reversal(action: StoredAction): Step[] {
  const { state, steps, target } = action;
  if (state === "done") return steps.flatMap((step) => withCurrentState(step, action)).map(reverseStep).reverse();
  throw new FfxError("cannot undo the change, because the original was deleted or purged", {
    path: target,
    hint: "restore the original from a backup",
  });
}

function withCurrentState(step: TakenStep, action: StoredAction): TakenStep[] {
  if (step.kind === "patch") {
    const patch = orAbsent(() => withLongWrites(step.path, step.patch));
    if (patch === null) throw refusal(action)(step.path);
    return [{ ...step, patch }];
  }
  // A companion that was copied along stays if it has changed since, or if its original has.
  if (step.kind === "create" && action.route === "rename" && step.to !== action.target) {
    const files = [{ path: step.to, identity: step.result ?? step.identity }, ...step.sources];
    return files.every(({ path, identity }) => sameIdentity(identityOf(path), identity)) ? [step] : [];
  }
  if (step.kind !== "move" || step.to === action.target || isInTrash(step.to)) return [step];
  // Media servers rewrite and delete the NFO files that moved along with an episode. That must not block the undo.
  const result = identityOf(step.to);
  return result ? [{ ...step, result }] : [];
}

/** Lists the steps for the episode itself first, then those for its companion files. */
function describeSteps(steps: readonly Step[], target: string, dryRun: boolean): string[] {
  const [removed, restored] = dryRun ? ["remove", "restore"] : ["removed", "restored"];
  const describe = (step: Step): string[] => {
    if (step.kind === "delete") return isInTrash(step.path) ? [] : [`${removed} ${step.path}`];
    if (step.kind === "patch") return [`${restored} ${step.path}`];
    return [isInTrash(step.from) ? `${restored} ${step.to}` : `${step.from} -> ${step.to}`];
  };
  const isOwn = (step: Step): boolean => pathsOf(step).includes(target);
  return [...steps.filter(isOwn), ...steps.filter((step) => !isOwn(step))].flatMap(describe);
}

function refusal({ source, target, run }: StoredAction): (path: string) => FfxError {
  return (path) => {
    const what = entryAt(path) ? "has changed" : "has disappeared";
    const reason = path === source && path !== target
      ? `the source ${what} since run ${run}, so this file may be the only copy`
      : `${path === target ? "the file" : path} ${what} since run ${run}`;
    return new FfxError(`${reason}; skipped`, { path: target, hint: "undo any later runs on this file first" });
  };
}
