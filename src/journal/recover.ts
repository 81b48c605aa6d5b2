import { dirname } from "node:path";
import { openMatroska } from "../matroska/read.ts";
import { errorCode, explain, FfxError, FREE_SPACE } from "../model/error.ts";
import type { Step, TakenStep } from "../model/step.ts";
import { changedMeanwhile, entryAt, orNull } from "../platform/files/identity.ts";
import { takeLockFile } from "../platform/files/lock.ts";
import { checkSteps, clearHalfStep, takeStep, wasTaken } from "../platform/files/steps.ts";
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

/** Creates no journal where there is none. A dry run also mends nothing. */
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
    return `${source}: run ${run} was cut short here; it will be completed when the folder is back`;
  }
  const taken: TakenStep[] = steps.slice(0, steps.findLastIndex(wasTaken) + 1)
    .map((step) => ({ ...step, result: step.identity }));
  // A deletion comes last, and may be all that has been done.
  const remaining = steps.slice(taken.length).filter((step) =>
    step.kind !== "delete" || !isDeleted(step, taken, steps)
  );
  try {
    for (const step of remaining.toReversed()) await clearHalfStep(step);
    checkSteps(remaining, changedMeanwhile);
    for (const step of remaining) taken.push(await (step.kind === "patch" ? takePatchStep(step) : takeStep(step)));
    finishAction(journal, id, { ...action, steps: [...taken, ...steps.slice(taken.length)] });
    return `${source}: completed what run ${run} had begun`;
  } catch (error) {
    const fault = explain(error, `complete run ${run}`, source);
    // A rename that is not permitted will not be permitted next time either. Any other fault of the disk may pass.
    const isDenied = ["EACCES", "EPERM"].includes(errorCode(error) ?? "") &&
      remaining.every(({ kind }) => kind === "move");
    if (fault.hint === FREE_SPACE || (!(error instanceof FfxError) && !isDenied)) return fault.message;
    // What was done stays done, and can be undone.
    journal.transaction(true, () => taken.length > 0 ? journal.setState(id, "done", taken) : journal.removeAction(id));
    return `${source}: run ${run} was cut short here and cannot be completed (${fault.path}: ${fault.reason})`;
  } finally {
    removeEmptyTrash(steps);
    sweepWorkFolders(dirname(action.target));
  }
}

/** The plan went with the killed run, so this can only check that the header is as readable as it was. */
async function takePatchStep(step: Step & { kind: "patch" }): Promise<TakenStep> {
  const faults = (): number => orNull(() => openMatroska(step.path).warnings.length) ?? Infinity;
  const [before, taken] = [faults(), await takeStep(step)];
  if (faults() <= before) return taken;
  await clearHalfStep(step);
  throw new FfxError("the edited header does not read back", { path: step.path });
}

function isDeleted(
  step: TakenStep & { kind: "delete" },
  taken: readonly TakenStep[],
  steps: readonly TakenStep[],
): boolean {
  return steps.slice(taken.length, steps.indexOf(step)).every(({ kind }) => kind === "delete") &&
    entryAt(step.path) === null;
}
