import { type Batch, runBatch } from "../jobs/batch.ts";
import { localScheduler } from "../jobs/scheduler.ts";
import type { Plan } from "../model/plan.ts";
import { checkLimits } from "../process/limits.ts";
import type { Journal } from "../store/journal.ts";
import { startReport } from "../ui/report.ts";
import { canAsk } from "../ui/terminal.ts";
import type { Invocation } from "./invocation.ts";
import { type LimitFlags, limitsOf } from "./options/limits.ts";
import { type PolicyFlags, policyOf } from "./options/policy.ts";

/** How every command that changes media runs: it gives the plans, and gets the exit code. */
export async function runPlans(
  { config, json, dryRun, yes, commandLine, signal, log }: Invocation,
  flags: PolicyFlags & LimitFlags,
  makePlans: (batch: Batch, journal: Journal | null) => Promise<readonly Plan[]>,
): Promise<number> {
  const limits = limitsOf(flags);
  await checkLimits(limits);
  log(commandLine);
  using observer = await startReport(json, log);
  const { databasePath, encoders: profiles } = config;
  const batch: Batch = {
    command: commandLine,
    databasePath,
    dryRun,
    policy: policyOf(flags),
    profiles,
    limits,
    backend: localScheduler(flags.jobs ?? null, limits, profiles),
    observer,
    signal,
  };
  await runBatch(batch, async (journal) => {
    const plans = await makePlans(batch, journal);
    const asks = canAsk() && !yes && !dryRun && plans.some(({ contests }) => contests.length > 0);
    return asks ? await (await import("./contests.ts")).askAboutContests(plans) : plans;
  });
  return observer.conclude();
}
