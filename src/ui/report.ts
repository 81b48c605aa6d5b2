import type { Plan } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { Totals } from "../plan/totals.ts";
import { skipReporter } from "./encoding-text.ts";
import { printOutcome } from "./outcome.ts";
import type { ProgressDisplay } from "./progress.ts";
import { Summary } from "./summary.ts";
import { endsQuietly } from "./interruption.ts";
import { isTerminal, notice, outputClosed, safe, write } from "./terminal.ts";
import { shrinkLines } from "./totals-text.ts";

/** Reports a batch to the user: a result for each file, progress on a terminal, and a summary. */
interface Report extends Observer, Disposable {
  /** Prints the summary, and returns the exit code. */
  readonly conclude: () => number;
}

export async function startReport(json: boolean, log: (line: string) => void): Promise<Report> {
  const [summary, skips] = [new Summary(), skipReporter()];
  const showProgress = isTerminal("stderr") ? (await import("./progress.ts")).showProgress : null;
  let display: ProgressDisplay | undefined;
  const tell = (text: string): void => {
    log(text);
    notice(text);
  };
  return {
    log,
    notice: tell,
    planned: (plans) => {
      const totals = new Totals();
      plans.forEach((plan) => totals.addShrinking(plan));
      shrinkLines(totals.shrink).forEach(tell);
      display = showProgress?.(plans);
    },
    started: (plan) => {
      display?.start(plan);
      announcements(plan).forEach((text) => tell(`${plan.source.media.path}: ${text}`));
    },
    progress: (plan, progress) => display?.update(plan, progress),
    finished: (outcome) => {
      summary.add(outcome);
      if (outcome.plan) display?.finish(outcome.plan);
      printOutcome(outcome, json, log);
      if (outcome.reason && !json) skips.add(outcome.source, outcome.reason);
    },
    conclude: () => {
      display?.[Symbol.dispose]();
      if (endsQuietly()) outputClosed.throwIfAborted();
      skips.conclude();
      // A single error needs no summary.
      if (summary.total === 0) notice("no media files to work on");
      else if (summary.total > 1 || summary.counts.failed === 0) {
        write("stderr", `${summary.lines().map(safe).join("\n")}\n`);
      }
      return summary.exitCode;
    },
    [Symbol.dispose]: () => display?.[Symbol.dispose](),
  };
}

function announcements({ inPlace, route, reasons, notices }: Plan): string[] {
  return [...inPlace || reasons.length === 0 ? [] : [`${route}: ${reasons.join("; ")}`], ...notices];
}
