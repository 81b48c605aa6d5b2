/** Output of the show, pattern and shift commands. Each function that prints returns the exit code. */
import { FfxError } from "../../model/error.ts";
import { label } from "../../ui/labels.ts";
import { notice, print, printJson, safe } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { requireConsent } from "../running/confirm.ts";

export interface RuleReport {
  readonly action: "added" | "changed" | "removed" | "unchanged";
  readonly summary: string;
  readonly record: object;
  /** Lines that are safe for the terminal. */
  readonly details?: readonly string[];
}

export function reportChange({ json, dryRun }: Invocation, { action, summary, record, details = [] }: RuleReport): 0 {
  const isPlanned = dryRun && action !== "unchanged";
  if (json) printJson({ ...record, action, status: action === "unchanged" ? action : isPlanned ? "planned" : "done" });
  else {[`${label(`rules.${action}`)}${isPlanned ? ` (${label("status.planned")})` : ""}: ${safe(summary)}`, ...details]
      .forEach(print);}
  return 0;
}

export function reportList<T>(
  { json }: Invocation,
  items: readonly T[],
  record: (item: T) => object,
  lines: (items: readonly T[]) => readonly string[],
  whenEmpty: string,
): 0 {
  if (json) items.map(record).forEach(printJson);
  else if (items.length === 0) notice(whenEmpty);
  else lines(items).forEach(print);
  return 0;
}

export async function confirmRemoval({ dryRun, yes }: Invocation, summary: string): Promise<void> {
  if (!dryRun) await requireConsent(label("rules.remove", { what: summary }), `removing ${summary}`, yes);
}

export function nothingToSet(command: string): FfxError {
  return new FfxError("no option to change is given", { hint: `see \`ffx ${command} set --help\`` });
}
