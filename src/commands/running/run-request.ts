import { localScheduler } from "../../execute/schedule/scheduler.ts";
import type { Observer } from "../../model/progress.ts";
import { plansToRun } from "../../pipeline/plan-files.ts";
import type { Request } from "../../pipeline/request.ts";
import { runPlans } from "../../pipeline/run-plans.ts";
import { checkLimits } from "../../platform/process/limits.ts";
import { startReport } from "../../ui/report.ts";
import { showScanProgress } from "../../ui/scan-progress.ts";
import { canAsk } from "../../ui/terminal.ts";
import type { EncodingFlags } from "../options/encoding.ts";
import { limitsOf } from "../options/limits.ts";
import { type SafetyFlags, safetyOf } from "../options/safety.ts";
import type { Invocation } from "../program/invocation.ts";
import { planContextOf } from "./planning.ts";
import { writeContextOf } from "./writing.ts";

/** The steps of every command that changes media: plan, ask, run, report. Returns the exit code. */
export async function runRequest(
  request: Request,
  flags: SafetyFlags & EncodingFlags,
  invocation: Invocation,
): Promise<number> {
  const { config: { encoders: profiles }, json, dryRun, yes, log, watch } = invocation;
  const limits = limitsOf(flags);
  const deadline = flags.timeLimit === undefined ? undefined : AbortSignal.timeout(Math.ceil(flags.timeLimit * 1000));
  await checkLimits(limits);
  using report = await startReport(json, log);
  const { notice } = report;
  const observer: Observer = { ...report, finished: (outcome) => (report.finished(outcome), watch?.finished(outcome)) };
  await using remote = flags.queue === undefined || dryRun
    ? null
    : await (await import("../../execute/schedule/remote.ts")).remoteBackend(flags.queue, notice);
  await using context = await writeContextOf(invocation, notice);

  const scan = await showScanProgress();
  const planning = { ...planContextOf(invocation), journal: context.journal, limits, notice, onFile: scan.onFile };
  const planned = await plansToRun(request, planning, observer.finished).finally(scan[Symbol.dispose]);
  const asks = canAsk() && !watch && !yes && !dryRun && planned.some(({ flagConflicts }) => flagConflicts.length > 0);
  const plans = asks ? await (await import("./flag-conflicts.ts")).askAboutFlagConflicts(planned) : planned;
  const backend = remote ?? localScheduler(flags.jobs ?? null, limits, profiles);
  await runPlans(plans, {
    context,
    safety: safetyOf(flags),
    profiles,
    limits,
    backend,
    observer,
    deadline,
    verdicts: request.cache,
  });
  return watch ? 0 : report.conclude();
}
