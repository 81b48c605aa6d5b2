import { localScheduler } from "../../execute/schedule/scheduler.ts";
import type { Outcome } from "../../model/outcome.ts";
import type { Plan } from "../../model/plan.ts";
import type { Observer } from "../../model/progress.ts";
import { type FileResult, planFiles } from "../../pipeline/plan-files.ts";
import type { Request } from "../../pipeline/request.ts";
import { checkLimits } from "../../platform/process/limits.ts";
import { isTerminal, notice } from "../../ui/terminal.ts";
import { type LimitFlags, limitsOf } from "../options/limits.ts";
import { type SafetyFlags, safetyOf } from "../options/safety.ts";
import type { Invocation } from "../program/invocation.ts";
import { openCache } from "./cache.ts";
import { planContextOf } from "./planning.ts";
import { writeContextOf } from "./writing.ts";

/** Runs the plans of one file, and returns their outcomes. */
export type RunNow = (plans: readonly Plan[]) => Promise<Outcome[]>;

/**
 * For `sync` and `dub`, where planning is the slow part: each file is changed and reported as soon as it is planned.
 * Without `writes`, `handle` gets no means to run plans.
 */
export async function oneByOne(
  request: Request,
  flags: SafetyFlags & LimitFlags & { readonly writes: boolean },
  invocation: Invocation,
  handle: (result: FileResult, run: RunNow | null) => Promise<void>,
): Promise<void> {
  const { config: { encoders: profiles }, log } = invocation;
  const limits = limitsOf(flags);
  await checkLimits(limits);
  using cache = openCache(invocation);
  await using context = flags.writes ? await writeContextOf(invocation, notice) : null;
  using progress = isTerminal("stderr") ? (await import("../../ui/timing-progress.ts")).showTimingProgress() : null;
  const run: RunNow | null = context && (async (plans) => {
    const outcomes: Outcome[] = [];
    const observer: Observer = {
      ...{ log, notice, planned: () => {}, started: () => {} },
      progress: ({ target }, { phase, fraction }) => progress?.update(target, phase, Math.min(0.999, fraction ?? 0)),
      finished: (outcome) => {
        progress?.update(outcome.source, "verify", 1);
        outcomes.push(outcome);
      },
    };
    const { runPlans } = await import("../../pipeline/run-plans.ts");
    const backend = localScheduler(null, limits, profiles);
    await runPlans(plans, { context, safety: safetyOf(flags), profiles, limits, backend, observer });
    return outcomes;
  });
  const onListening = (path: string, fraction: number): void => progress?.update(path, "listen", fraction);
  for await (const result of planFiles({ ...request, cache }, { ...planContextOf(invocation), limits, onListening })) {
    await handle(result, run);
  }
}
