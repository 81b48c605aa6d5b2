import { type Batch, runBatch } from "../../jobs/batch.ts";
import { localScheduler } from "../../jobs/schedule/scheduler.ts";
import type { Plan } from "../../model/plan.ts";
import type { Observer } from "../../model/progress.ts";
import { checkLimits } from "../../process/limits.ts";
import type { Journal } from "../../store/journal.ts";
import { startReport } from "../../ui/report.ts";
import { canAsk } from "../../ui/terminal.ts";
import { type LimitFlags, limitsOf } from "../options/limits.ts";
import { type PolicyFlags, policyOf } from "../options/policy.ts";
import type { Invocation } from "../program/invocation.ts";

/** How every command that changes media runs: it gives the plans, and gets the exit code. */
export async function runPlans(
  { config, json, dryRun, yes, commandLine, signal, log, watch }: Invocation,
  flags: PolicyFlags & LimitFlags & { readonly queue?: string },
  makePlans: (batch: Batch, journal: Journal | null) => Promise<readonly Plan[]>,
): Promise<number> {
  const limits = limitsOf(flags);
  await checkLimits(limits);
  log(commandLine);
  using report = await startReport(json, log);
  const observer: Observer = { ...report, finished: (outcome) => (report.finished(outcome), watch?.finished(outcome)) };
  // The queue's code is loaded only where it is used.
  await using remote = flags.queue === undefined || dryRun
    ? null
    : await (await import("../../jobs/schedule/remote.ts")).remoteBackend(flags.queue, report.notice);
  const { databasePath, encoders: profiles } = config;
  const batch: Batch = {
    command: commandLine,
    databasePath,
    trash: config.trash,
    dryRun,
    policy: policyOf(flags),
    profiles,
    limits,
    backend: remote ?? localScheduler(flags.jobs ?? null, limits, profiles),
    observer,
    signal,
  };
  await runBatch(batch, async (journal) => {
    const plans = await makePlans(batch, journal);
    const asks = canAsk() && !watch && !yes && !dryRun && plans.some(({ contests }) => contests.length > 0);
    return asks ? await (await import("./contests.ts")).askAboutContests(plans) : plans;
  });
  return watch ? 0 : report.conclude();
}
