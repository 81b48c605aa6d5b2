import { dirname, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { explain, FfxError } from "../model/error.ts";
import type { Finding } from "../model/plan.ts";
import type { Content, Step, TakenStep } from "../model/step.ts";
import { removeIfEmpty } from "../platform/files/folders.ts";
import { changedMeanwhile, identityOf, orNull, realName } from "../platform/files/identity.ts";
import { takeLockFile } from "../platform/files/lock.ts";
import { withoutLongWrites } from "../platform/files/patch.ts";
import { checkSteps, reverseStep, rollBackPartialStep, takeStep, wasTaken } from "../platform/files/steps.ts";
import { isInTrash, trashFolders } from "../platform/files/trash.ts";
import { isInWorkFolder } from "../platform/files/work-folder.ts";
import type { Action, Journal } from "../store/journal.ts";
import { contentStart, stampOf } from "./content.ts";

/** A running ffx locks this file, so that other processes can distinguish it from a killed run. */
export function runLockPath(journalPath: string, run: number): string {
  return join(dirname(journalPath), `.ffx-run-${run}.lock`);
}

interface CommitOptions {
  readonly signal?: AbortSignal;
  /** Creates the error for a file that is not in the state that the steps expect. */
  readonly changed?: (path: string) => FfxError;
  /** Runs after the last step. If it throws, the steps are rolled back. */
  readonly verify?: () => void;
}

/** One command's changes. The run is added to the journal with its first change. */
export class Run implements Disposable {
  /** The library folders in which it has added, changed or removed a file. */
  readonly changedFolders = new Set<string>();
  #id: number | null = null;
  #lock: Deno.FsFile | null = null;
  #waiting: { actions: Action[]; ids: Promise<number[]> } | null = null;
  #replacements: Map<number | null, Content[]> | null = null;

  constructor(readonly journal: Journal, readonly command: string) {}

  get id(): number {
    return this.#id ??= this.journal.transaction(false, () => {
      const id = this.journal.addRun(this.command);
      this.#lock = takeLockFile(runLockPath(this.journal.path, id));
      return id;
    });
  }

  [Symbol.dispose](): void {
    if (this.#lock === null) return;
    this.#lock.close();
    try {
      Deno.removeSync(runLockPath(this.journal.path, this.id));
    } catch {
      // Another run's recovery has removed it.
    }
  }

  /** Performs all of an action's steps or none. They are synced to the journal before the first one starts. */
  async commit(action: Action, { signal, changed = changedMeanwhile, verify }: CommitOptions): Promise<Finding[]> {
    signal?.throwIfAborted();
    const id = await this.#record(action);
    const [taken, findings]: [TakenStep[], Finding[]] = [[], []];
    let current: Step | null = null;
    try {
      checkSteps(action.steps, changed);
      for (current of action.steps) taken.push(await takeStep(current, signal, findings));
      current = null;
      verify?.();
    } catch (error) {
      await this.#rollBack(id, taken, current, action.source);
      throw current?.kind === "move"
        ? explain(error, `move the file to ${current.to}`, current.from)
        : current?.kind === "delete"
        ? explain(error, "delete the file", current.path)
        : error;
    } finally {
      removeEmptyTrash(action.steps);
    }
    finishAction(this.journal, id, { ...action, steps: taken.map(withStamp) });
    const visible = taken.flatMap(pathsOf).filter((path) => !isInTrash(path) && !isInWorkFolder(path));
    for (const path of visible) this.changedFolders.add(dirname(path));
    return findings;
  }

  /** Earlier replacements with this `Content.start`. A file that is replaced again must be linked to its original. */
  replacementsStarting(start: number | null): Content[] {
    this.#replacements ??= Map.groupBy(
      [...this.journal.finishedActions('"replacement"')]
        .flatMap(({ steps }) => steps.flatMap(({ replacement }) => replacement?.content ?? [])),
      (content) => content.start,
    );
    return this.#replacements.get(start) ?? [];
  }

  /** Actions that arrive together share one transaction, and so one disk sync. */
  async #record(action: Action): Promise<number> {
    const run = this.id;
    const actions: Action[] = [];
    const group = this.#waiting ??= {
      actions,
      ids: nextTurn().then(() => {
        this.#waiting = null;
        return this.journal.transaction(true, () => actions.map((each) => this.journal.addAction(run, each)));
      }),
    };
    const position = group.actions.push(action) - 1;
    return (await group.ids)[position] ?? 0;
  }

  async #rollBack(id: number, taken: readonly TakenStep[], failed: Step | null, path: string): Promise<void> {
    try {
      if (failed && wasTaken(failed)) await takeStep(reverseStep(failed));
      else if (failed) await rollBackPartialStep(failed);
      for (const step of taken.toReversed()) await takeStep(reverseStep(step));
    } catch (error) {
      const { reason } = explain(error, "roll back the change");
      const hint = "fix the cause, and the next ffx run will recover the file";
      throw new FfxError(reason, { path, hint, cause: error });
    }
    this.journal.transaction(true, () => this.journal.removeAction(id));
  }
}

function withStamp(step: TakenStep): TakenStep {
  const { replacement } = step;
  const stamp = replacement && orNull(() => stampOf(replacement.path));
  return stamp ? { ...step, replacement: { ...replacement, stamp } } : step;
}

export function removeEmptyTrash(steps: readonly Step[]): void {
  removeIfEmpty(steps.flatMap(pathsOf).flatMap(trashFolders));
}

export function pathsOf(step: Step): string[] {
  return "to" in step ? [step.from, step.to, ...step.kind === "swap" ? [step.outgoing.path] : []] : [step.path];
}

/** Needs no disk sync: recovery can see from the files themselves that a pending action was completed. */
export function finishAction(journal: Journal, id: number, { steps, undoes, output, target }: Action): void {
  const pattern = undoes === null ? steps.at(-1)?.pattern : undefined;
  const identity = pattern || undoes !== null ? orNull(() => identityOf(target)) : null;
  const remembered = pattern && identity && { path: target, identity, start: contentStart(target), pattern };
  journal.transaction(false, () => {
    const isFinal = undoes !== null || steps.some((step) => step.kind === "delete");
    const kept = steps.map((step) => step.kind === "patch" ? { ...step, patch: withoutLongWrites(step.patch) } : step);
    journal.setState(id, isFinal ? "final" : "done", undoes === null ? kept : []);
    if (undoes !== null) journal.setState(undoes, "undone", []);
    if (undoes !== null && identity) journal.addRestoredFile({ path: realName(target), identity }, undoes);
    for (const step of steps) {
      if (step.kind === "delete" || !step.result) continue;
      const [from, to] = step.kind === "patch" ? [step.path, step.path] : [step.from, step.to];
      // An output keeps its record when ffx edits, remuxes or renames it. Another file that takes its name does not.
      const before = step.kind === "swap"
        ? step.replacement && { path: to, identity: step.outgoing.identity }
        : { path: from, identity: step.identity };
      const earlier = before && journal.output(before.path, before.identity);
      const record = output && to === target ? output : undoes === null ? earlier : null;
      if (record) journal.addOutput({ path: to, identity: step.result }, record);
      const [known] = before && undoes === null ? journal.patternFiles(before) : [];
      const start = step.kind === "swap" ? step.replacement?.content.start : known?.start;
      if (known) journal.addPatternFile({ ...known, path: to, identity: step.result, start: start ?? null });
    }
    if (remembered) journal.addPatternFile(remembered);
  });
}
