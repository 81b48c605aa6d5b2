import type { Outcome } from "../model/outcome.ts";
import type { Plan } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { label } from "./labels.ts";
import { planLines } from "./plan-text.ts";
import type { ProgressDisplay } from "./progress.ts";
import { Summary } from "./summary.ts";
import { isTerminal, notice, outputClosed, paint, print, printError, printJson, safe, write } from "./terminal.ts";

/** Tells the user of a batch: a result for each file, progress on a terminal, and a summary. */
export interface Report extends Observer, Disposable {
  /** Prints the summary, and gives the exit code. */
  readonly conclude: () => number;
}

const STATUS_STYLES = { done: "green", planned: "cyan", unchanged: "dim", failed: "red" } as const;

export async function startReport(json: boolean, log: (line: string) => void): Promise<Report> {
  const summary = new Summary();
  const showProgress = isTerminal("stderr") ? (await import("./progress.ts")).showProgress : null;
  let display: ProgressDisplay | undefined;
  const tell = (text: string): void => {
    log(text);
    notice(text);
  };
  return {
    log,
    notice: tell,
    planned: (plans) => display = showProgress?.(plans),
    started: (plan) => {
      announcements(plan).forEach((text) => tell(`${plan.source.media.path}: ${text}`));
      if (plan.route === "encode" || plan.route === "remux") display?.update(plan, { phase: plan.route, fraction: 0 });
    },
    progress: (plan, progress) => display?.update(plan, progress),
    finished: (outcome) => {
      summary.add(outcome);
      if (outcome.plan) display?.finish(outcome.plan);
      printOutcome(outcome, json, log);
    },
    conclude: () => {
      display?.[Symbol.dispose]();
      outputClosed.throwIfAborted();
      // A lone error says it all.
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

export function printOutcome(outcome: Outcome, json: boolean, log: (line: string) => void): void {
  const { source, target, route, status, findings, error, plan, commands } = outcome;
  const what = `${source}${target === null || target === source ? "" : ` -> ${target}`}`;
  log(`${status}: ${error?.message ?? what}`);
  if (error) printError(messageFor(outcome));
  if (error?.cause) log(error.cause instanceof Error ? error.cause.stack ?? "" : String(error.cause));
  for (const { name, detail } of findings) {
    log(`${source}: ${name}: ${detail}`);
    notice(`${source}: ${name}: ${detail}`);
  }
  const details = status === "planned" && plan ? planLines(plan) : [];
  if (json) {
    const preview = status === "planned" && { reasons: details, commands };
    return printJson({
      source,
      target,
      route,
      status,
      findings: findings.map(({ name }) => name),
      error: error && messageFor(outcome),
      ...preview,
    });
  }
  if (status === "failed") return;
  print(
    `${paint("stdout", STATUS_STYLES[status], label(`status.${status}`).padEnd(9))} ${safe(what)}${
      status === "unchanged" ? "" : ` (${route})`
    }`,
  );
  for (const line of [...details, ...commands]) print(`  ${safe(line)}`);
}

function messageFor({ source, error }: Outcome): string {
  return error?.path === source ? error.message : `${source}: ${error?.message}`;
}
