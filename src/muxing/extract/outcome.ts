import { type Outcome, outcomeAt, type Product } from "../../model/outcome.ts";
import type { Finding } from "../../model/plan.ts";

export function producedOutcome(
  source: string,
  target: string | null,
  files: readonly Product[],
  findings: readonly Finding[],
): Outcome {
  const status = files.find((file) => file.status !== "unchanged")?.status ?? "unchanged";
  return outcomeAt(source, status, { target, route: "remux", findings, files });
}
