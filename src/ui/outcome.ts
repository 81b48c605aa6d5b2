import { resolve } from "node:path";
import type { Outcome } from "../model/outcome.ts";
import { label } from "./labels.ts";
import { planLines } from "./plan-text.ts";
import { notice, paint, print, printError, printJson, safe } from "./terminal.ts";

const STATUS_STYLES = { done: "green", planned: "cyan", unchanged: "dim" } as const;

interface OutcomeJson extends Pick<Outcome, "source" | "target" | "route" | "status" | "files" | "reason"> {
  readonly findings: readonly string[];
  readonly error: string | null;
}

/** The JSON record for one file, shared by all commands that write. */
export function outcomeJson({ source, target, route, status, findings, error, files, reason }: Outcome): OutcomeJson {
  const isOwn = error?.path && resolve(error.path) === resolve(source);
  const message = error && `${source}: ${isOwn ? error.message.slice(`${error.path}: `.length) : error.message}`;
  const names = [...new Set(findings.map(({ name }) => name))];
  return {
    source,
    target,
    route,
    status,
    findings: names,
    error: message,
    ...files && { files },
    ...reason && { reason },
  };
}

export function printOutcome(outcome: Outcome, json: boolean, log: (line: string) => void): void {
  const { source, target, route, status, findings, error, plan, commands, files = [] } = outcome;
  const record = { ...outcomeJson(outcome), ...outcome.extra };
  const what = outcome.headline ?? `${source}${target === null || target === source ? "" : ` -> ${target}`}`;
  log(`${status}: ${record.error ?? what}${record.reason ? `: ${record.reason}` : ""}`);
  if (record.error) printError(record.error);
  if (error?.cause) log(error.cause instanceof Error ? error.cause.stack ?? "" : String(error.cause));
  for (const { name, detail } of findings) {
    log(`${source}: ${name}: ${detail}`);
    notice(`${source}: ${name}: ${detail}`);
  }
  const details = [...status === "planned" && plan ? planLines(plan) : [], ...outcome.details];
  if (json) return printJson(status === "planned" ? { ...record, reasons: details, commands } : record);
  // In a large library, unchanged files would hide the rest. The summary counts them.
  if (status === "failed" || route === "none" || (status === "unchanged" && record.reason)) return;
  const word = paint(
    "stdout",
    STATUS_STYLES[status],
    label(`status.${status}`).padEnd(label("status.unchanged").length),
  );
  print(
    `${word} ${safe(what)}${
      status === "unchanged" || route === null || outcome.headline ? "" : ` (${plan?.keepsSource ?? route})`
    }`,
  );
  const listed = files.length === 1 && files[0]?.path === target ? [] : files;
  const products = listed.map((file) =>
    file.path + (file.status === status ? "" : ` (${label(`status.${file.status}`)})`)
  );
  for (const line of [...details, ...products, ...commands]) print(`  ${safe(line)}`);
}
