import { dirname, resolve } from "node:path";
import pLimit from "p-limit";
import type { Profiles } from "../ffmpeg/encoders.ts";
import { explain } from "../model/error.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Plan, Route } from "../model/plan.ts";
import { findCollisions } from "../plan/collisions.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import { inWaves, movesOf } from "../plan/waves.ts";
import type { Journal } from "../store/journal.ts";
import { execute, type Execution, spaceNeed, stagedPath } from "./execute.ts";
import { type Review, review } from "./review.ts";
import { openWriteContext, type WriteContext, type WriteOptions } from "./write.ts";

export type Batch = Omit<Execution, "run" | "context"> & Omit<WriteOptions, "notice">;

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
  const { observer } = batch;
  using context = await openWriteContext({ ...batch, notice: observer.notice });
  const { run, journal } = context;
  const plans = await makePlans(journal);
  const waves = inWaves(plans);
  const verdicts = reviewAll(waves.flat(), context, batch);
  const runnable = [...verdicts.keys()];
  const needs = [...verdicts].flatMap(([plan, verdict]) => spaceNeed(plan, verdict, batch.policy) ?? []);
  if (run === null) {
    for (const plan of runnable) {
      await report(plan, context, batch, () => preview(plan, verdicts.get(plan), batch.profiles));
    }
    return context.space.announce(needs);
  }
  for (const { source, target } of plans) [dirname(source.media.path), dirname(target)].forEach(context.sweep);
  if (needs.length > 1) context.space.announce(needs);
  const execution: Execution = { ...batch, context, run };
  observer.planned(runnable);
  const { backend } = batch;
  backend.expect(runnable.filter(({ route }) => route === "encode"));
  const carryOut = (plan: Plan): Promise<void> =>
    report(plan, context, batch, () => execute(plan, execution)).finally(() => backend.forget(plan));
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
  context: WriteContext,
  { policy, profiles, observer }: Batch,
): Map<Plan, Review> {
  const collisions = findCollisions(plans);
  const [verdicts, vacated] = [new Map<Plan, Review>(), new Set<string>()];
  for (const plan of plans) {
    try {
      const collision = collisions.get(plan);
      if (collision) throw collision;
      const verdict = review(plan, policy, context.journal, profiles, vacated);
      if (verdict.kind === "leave") observer.finished(leftAlone(plan, verdict.findings));
      else {
        verdicts.set(plan, verdict);
        for (const { from } of movesOf(plan)) vacated.add(resolve(from));
      }
    } catch (error) {
      observer.finished(failure(plan, context, error));
    }
  }
  return verdicts;
}

async function report(
  plan: Plan,
  context: WriteContext,
  { observer, signal }: Batch,
  work: () => Promise<Outcome>,
): Promise<void> {
  if (signal.aborted) return;
  const outcome = await work().catch((error) => signal.aborted ? null : failure(plan, context, error));
  if (outcome) observer.finished(outcome);
}

function failure(plan: Plan, { space }: WriteContext, error: unknown): Outcome {
  const action = plan.inPlace ? "change it" : `write ${plan.target}`;
  return outcomeOf(plan, "failed", {
    error: space.withAdvice(explain(error, action, plan.source.media.path), dirname(plan.target)),
  });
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
