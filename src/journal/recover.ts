import { dirname } from "node:path";
import { openMatroska } from "../matroska/read.ts";
import { errorCode, explain, FfxError, FREE_SPACE } from "../model/error.ts";
import type { Step, TakenStep } from "../model/step.ts";
import { changedMeanwhile, entryAt, orNull } from "../platform/files/identity.ts";
import { takeLockFile } from "../platform/files/lock.ts";
import { checkSteps, rollBackPartialStep, takeStep, wasTaken } from "../platform/files/steps.ts";
import { sweepWorkFolders } from "../platform/files/work-folder.ts";
import { journalPath } from "../store/journal-file.ts";
import { Journal, type StoredAction } from "../store/journal.ts";
import { finishAction, removeEmptyTrash, runLockPath } from "./commit.ts";

/** Opens the journal for a command that writes, first completing whatever a killed run left half done. */
export async function openJournal(databasePath: string, notice: (text: string) => void): Promise<Journal> {
  const journal = new Journal(journalPath(databasePath));
  for (const run of journal.runsWithPendingActions()) {
    const lockPath = runLockPath(journal.path, run);
    using lock = takeLockFile(lockPath);
    if (lock === null) continue;
    for (const id of journal.actionIds(run, ["pending"]).reverse()) {
      const action = journal.action(id);
      if (action) {
        notice(await recover(journal, action).catch((error) => explain(error, "recover", action.source).message));
      }
    }
    Deno.removeSync(lockPath);
  }
  return journal;
}

/** Returns null instead of creating a journal. A dry run also skips recovery. */
export async function existingJournal(
  databasePath: string,
  dryRun: boolean,
  notice: (text: string) => void,
): Promise<Journal | null> {
  if (entryAt(journalPath(databasePath)) === null) return null;
  return dryRun ? new Journal(journalPath(databasePath)) : await openJournal(databasePath, notice);
}

async function recover(journal: Journal, action: StoredAction): Promise<string> {
  const { id, run, source, steps } = action;
  // An unplugged disk looks like files that were never there.
  if (entryAt(dirname(source)) === null && entryAt(dirname(action.target)) === null) {
    return `${source}: run ${run} was interrupted here; it will be completed when the folder is available again`;
  }
  const taken: TakenStep[] = steps.slice(0, steps.findLastIndex(wasTaken) + 1)
    .map((step) => ({ ...step, result: step.identity }));
  // A deletion comes last, and may be all that has been done.
  const remaining = steps.slice(taken.length).filter((step) =>
    step.kind !== "delete" || !isDeleted(step, taken, steps)
  );
  try {
    for (const step of remaining.toReversed()) await rollBackPartialStep(step);
    checkSteps(remaining, changedMeanwhile);
    for (const step of remaining) taken.push(await (step.kind === "patch" ? takePatchStep(step) : takeStep(step)));
    finishAction(journal, id, { ...action, steps: [...taken, ...steps.slice(taken.length)] });
    return `${source}: completed the interrupted change of run ${run}`;
  } catch (error) {
    const fault = explain(error, `complete run ${run}`, source);
    // A rename that was denied will be denied next time too. Any other disk error may be temporary.
    const isDenied = ["EACCES", "EPERM"].includes(errorCode(error) ?? "") &&
      remaining.every(({ kind }) => kind === "move");
    if (fault.hint === FREE_SPACE || (!(error instanceof FfxError) && !isDenied)) return fault.message;
    // Completed steps are kept, and can be undone.
    journal.transaction(true, () => taken.length > 0 ? journal.setState(id, "done", taken) : journal.removeAction(id));
    return `${source}: run ${run} was interrupted here and cannot be completed (${fault.path}: ${fault.reason})`;
  } finally {
    removeEmptyTrash(steps);
    sweepWorkFolders(dirname(action.target));
  }
}

/** The plan was lost with the killed run, so this can only check that the header has no more warnings than before. */
async function takePatchStep(step: Step & { kind: "patch" }): Promise<TakenStep> {
  const faults = (): number => orNull(() => openMatroska(step.path).warnings.length) ?? Infinity;
  const [before, taken] = [faults(), await takeStep(step)];
  if (faults() <= before) return taken;
  await rollBackPartialStep(step);
  throw new FfxError("the edited header has parse errors", { path: step.path });
}

function isDeleted(
  step: TakenStep & { kind: "delete" },
  taken: readonly TakenStep[],
  steps: readonly TakenStep[],
): boolean {
  return steps.slice(taken.length, steps.indexOf(step)).every(({ kind }) => kind === "delete") &&
    entryAt(step.path) === null;
}
