import { dirname, resolve } from "node:path";
import { readHeader } from "../analyze/header.ts";
import { Declined, Verdicts } from "../execute/condition/verdicts.ts";
import { execute, type Execution, spaceNeed, stagedPath } from "../execute/execute.ts";
import { type Preflight, preflight } from "../execute/preflight.ts";
import { TimeIsUp } from "../execute/time-limit.ts";
import type { Profiles } from "../ffmpeg/encoders.ts";
import type { WriteContext } from "../journal/file-change.ts";
import { explain } from "../model/error.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Plan, Route } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { inOrderOfGain, withoutEncode } from "../plan/by-rule/saving.ts";
import { findCollisions } from "../plan/collisions.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import { inRenameOrder, movesOf } from "../plan/rename-order.ts";
import pLimit from "p-limit";

type Batch = Omit<Execution, "run">;

/** How many plans of each route run at once. Each route has its own queue, so that none waits for an encode. */
const CONCURRENCY: Readonly<Record<Exclude<Route, "encode">, number>> = { none: 1, rename: 1, edit: 32, remux: 2 };

/** Runs the plans or, in a dry run, only shows them. A file that fails never stops the others. */
export async function runPlans(plans: readonly Plan[], batch: Batch): Promise<void> {
  const { observer, context, context: { run } } = batch;
  const rounds = inRenameOrder(inOrderOfGain(plans));
  const verdicts = preflightAll(rounds.flat(), batch);
  const runnable = [...verdicts.keys()];
  const needs = [...verdicts].flatMap(([plan, verdict]) => spaceNeed(plan, verdict, batch.safety) ?? []);
  if (run === null) {
    for (const plan of runnable) {
      await report(plan, batch, () => preview(plan, verdicts.get(plan), batch.profiles));
    }
    return context.space.announce(needs);
  }
  for (const { source, target } of plans) [dirname(source.media.path), dirname(target)].forEach(context.sweep);
  if (needs.length > 1) context.space.announce(needs);
  const execution: Execution = { ...batch, run };
  observer.planned(runnable);
  const { backend } = batch;
  backend.expect(runnable.filter(({ route }) => route === "encode"));
  const carryOut = (plan: Plan): Promise<void> =>
    report(plan, batch, () => executeOrLeave(plan, execution)).finally(() => backend.forget(plan));
  for (const round of rounds) {
    const byRoute = Map.groupBy(round.filter((plan) => verdicts.has(plan)), ({ route }) => route);
    await Promise.all(
      [...byRoute].map(([route, group]) =>
        pLimit(route === "encode" ? backend.openFiles : CONCURRENCY[route]).map(group, carryOut)
      ),
    );
  }
  context.signal.throwIfAborted();
}

/** A file whose encode is not worth it gets its other fixes. One that the time limit stops stays as it is. */
async function executeOrLeave(plan: Plan, execution: Execution): Promise<Outcome> {
  const { observer, deadline, verdicts, profiles } = execution;
  try {
    if (deadline?.aborted) throw new TimeIsUp();
    return await execute(plan, execution);
  } catch (error) {
    if (error instanceof TimeIsUp) return { ...leftAlone(plan, []), reason: error.reason };
    if (!(error instanceof Declined) || !plan.condition) throw error;
    const rest = withoutEncode(plan.condition, error.message);
    // The progress display knows the file by its first plan.
    const shown: Observer = { ...observer, started: () => {}, progress: (_, state) => observer.progress(plan, state) };
    const outcome = await executeOrLeave(rest, { ...execution, observer: shown });
    if (rest.inPlace && outcome.size !== null) {
      const { source } = await readHeader(rest.target, execution.context.signal);
      new Verdicts(verdicts ?? null, profiles).remember({ ...plan, source }, error.prediction);
    }
    return { ...outcome, plan };
  }
}

/** Reports the plans that cannot run or have nothing to do, and returns the rest. */
function preflightAll(
  plans: readonly Plan[],
  { context, safety, profiles, observer }: Batch,
): Map<Plan, Preflight> {
  const collisions = findCollisions(plans);
  const [verdicts, vacated] = [new Map<Plan, Preflight>(), new Set<string>()];
  for (const plan of plans) {
    try {
      const collision = collisions.get(plan);
      if (collision) throw collision;
      const verdict = preflight(plan, safety, context.journal, profiles, vacated);
      if (verdict.kind === "leave") observer.finished(leftAlone(plan, verdict.findings));
      else {
        verdicts.set(plan, verdict);
        for (const { from } of plan.keepsSource ? [] : movesOf(plan)) vacated.add(resolve(from));
      }
    } catch (error) {
      observer.finished(failure(plan, context, error));
    }
  }
  return verdicts;
}

async function report(
  plan: Plan,
  { observer, context, context: { signal } }: Batch,
  work: () => Promise<Outcome>,
): Promise<void> {
  if (signal.aborted) return;
  const outcome = await work().catch((error) => signal.aborted ? null : failure(plan, context, error));
  if (outcome) observer.finished(outcome);
}

function failure(plan: Plan, { space }: WriteContext, error: unknown): Outcome {
  const action = plan.inPlace ? "change the file" : `write ${plan.target}`;
  return outcomeOf(plan, "failed", {
    error: space.withAdvice(explain(error, action, plan.source.media.path), dirname(plan.target)),
  });
}

async function preview(plan: Plan, verdict: Preflight | undefined, profiles: Profiles): Promise<Outcome> {
  const displaces = verdict?.kind === "run" && verdict.occupant !== null && plan.target !== plan.source.media.path;
  const details = displaces ? ["the existing file with that name is moved to the trash"] : [];
  return outcomeOf(plan, "planned", { findings: plan.findings, details, commands: await commandsOf(plan, profiles) });
}

async function commandsOf(plan: Plan, profiles: Profiles): Promise<string[]> {
  if (plan.route === "rename" || plan.timing || !needsFfmpeg(plan)) return [];
  const staged = stagedPath(plan);
  if (plan.container === "source") {
    return [await (await import("../execute/transcode/relabel-copy.ts")).relabelCommand(plan, staged)];
  }
  const commands = plan.container === "mp4"
    ? (await import("../execute/transcode/mp4.ts")).mp4Commands
    : (await import("../execute/transcode/transcode.ts")).transcodeCommands;
  return await commands(plan, dirname(staged), staged, profiles);
}
