import { dirname, resolve } from "node:path";
import pLimit from "p-limit";
import type { Profiles } from "../ffmpeg/encoders.ts";
import { missingFolders, removeIfEmpty } from "../files/folders.ts";
import { sweepWorkFolders } from "../files/work-folder.ts";
import { explain } from "../model/error.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Plan, Route } from "../model/plan.ts";
import { findCollisions } from "../plan/collisions.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import { inWaves, movesOf } from "../plan/waves.ts";
import type { Journal } from "../store/journal.ts";
import { execute, type Execution, stagedPath } from "./execute.ts";
import { Run } from "./journal/commit.ts";
import { existingJournal, openJournal } from "./journal/recover.ts";
import { type Review, review } from "./review.ts";

export interface Batch extends Omit<Execution, "run" | "newFolders"> {
  /** The command line, for the history. */
  readonly command: string;
  readonly databasePath: string;
  readonly dryRun: boolean;
}

/** How many plans of each route run at once. Each route has its own queue, so that none waits behind an encode. */
const WIDTHS: Readonly<Record<Exclude<Route, "encode">, number>> = { none: 1, rename: 1, edit: 32, remux: 2 };

/**
 * Carries out, or in a dry run only shows, the plans that `makePlans` gives. That is called once the work of any killed
 * run has been completed, so that it reads settled files. One failed file never stops the others.
 */
export async function runBatch(
  batch: Batch,
  makePlans: (journal: Journal | null) => Promise<readonly Plan[]>,
): Promise<void> {
  const { observer, databasePath, dryRun } = batch;
  using journal =
    await (dryRun ? existingJournal(databasePath, true, observer.notice) : openJournal(databasePath, observer.notice));
  const plans = await makePlans(journal);
  const waves = inWaves(plans);
  const verdicts = reviewAll(waves.flat(), journal, batch);
  const runnable = [...verdicts.keys()];
  if (dryRun || journal === null) {
    for (const plan of runnable) await report(plan, batch, () => preview(plan, verdicts.get(plan), batch.profiles));
    return;
  }
  for (const folder of new Set(plans.flatMap(({ source, target }) => [dirname(source.media.path), dirname(target)]))) {
    sweepWorkFolders(folder);
  }
  using run = new Run(journal, batch.command);
  const newFolders = new Set([...new Set(runnable.map(({ target }) => dirname(target)))].flatMap(missingFolders));
  using _emptyFolders = { [Symbol.dispose]: () => removeIfEmpty(newFolders) };
  const execution: Execution = { ...batch, run, newFolders };
  observer.planned(runnable);
  const { backend } = batch;
  backend.expect(runnable.filter(({ route }) => route === "encode"));
  const carryOut = (plan: Plan): Promise<void> =>
    report(plan, batch, () => execute(plan, execution)).finally(() => backend.forget(plan));
  for (const wave of waves) {
    const byRoute = Map.groupBy(wave.filter((plan) => verdicts.has(plan)), ({ route }) => route);
    await Promise.all(
      [...byRoute].map(([route, group]) =>
        pLimit(route === "encode" ? backend.openFiles : WIDTHS[route]).map(group, carryOut)
      ),
    );
  }
  batch.signal.throwIfAborted();
}

/** Reports the plans that cannot run or have nothing to do, and gives the rest. */
function reviewAll(
  plans: readonly Plan[],
  journal: Journal | null,
  { policy, profiles, observer }: Batch,
): Map<Plan, Review> {
  const collisions = findCollisions(plans);
  const [verdicts, vacated] = [new Map<Plan, Review>(), new Set<string>()];
  for (const plan of plans) {
    try {
      const collision = collisions.get(plan);
      if (collision) throw collision;
      const verdict = review(plan, policy, journal, profiles, vacated);
      if (verdict.kind === "leave") observer.finished(leftAlone(plan, verdict.findings));
      else {
        verdicts.set(plan, verdict);
        for (const { from } of movesOf(plan)) vacated.add(resolve(from));
      }
    } catch (error) {
      observer.finished(failure(plan, error));
    }
  }
  return verdicts;
}

async function report(plan: Plan, { observer, signal }: Batch, work: () => Promise<Outcome>): Promise<void> {
  if (signal.aborted) return;
  const outcome = await work().catch((error) => signal.aborted ? null : failure(plan, error));
  if (outcome) observer.finished(outcome);
}

function failure(plan: Plan, error: unknown): Outcome {
  const action = plan.inPlace ? "change it" : `write ${plan.target}`;
  return outcomeOf(plan, "failed", { error: explain(error, action, plan.source.media.path) });
}

async function preview(plan: Plan, verdict: Review | undefined, profiles: Profiles): Promise<Outcome> {
  const displaces = verdict?.kind === "run" && verdict.occupant !== null && plan.target !== plan.source.media.path;
  const details = displaces ? ["the earlier file of that name goes to the trash"] : [];
  return outcomeOf(plan, "planned", { findings: plan.findings, details, commands: await commandsOf(plan, profiles) });
}

async function commandsOf(plan: Plan, profiles: Profiles): Promise<string[]> {
  if (plan.route === "rename" || !needsFfmpeg(plan)) return [];
  const staged = stagedPath(plan);
  if (plan.container === "source") {
    return [await (await import("./transcode/relabel-copy.ts")).relabelCommand(plan, staged)];
  }
  return await (await import("./transcode/transcode.ts")).transcodeCommands(plan, dirname(staged), staged, profiles);
}
