import { explain, type FfxError } from "./error.ts";
import type { Finding, Plan, Route } from "./plan.ts";

/** One of several output files made from one source. */
export interface Product {
  readonly path: string;
  readonly status: "done" | "planned" | "unchanged";
  /** Null in a dry run. */
  readonly size: number | null;
}

/** The result for one file. */
export interface Outcome {
  readonly source: string;
  readonly target: string | null;
  readonly route: Route | null;
  readonly status: "done" | "planned" | "unchanged" | "failed";
  readonly findings: readonly Finding[];
  readonly error: FfxError | null;
  readonly plan: Plan | null;
  /** Why the file was not encoded. */
  readonly reason?: string;
  /** What else happened, for people to read. */
  readonly details: readonly string[];
  /** Printed instead of "source -> target" when that would be misleading. */
  readonly headline?: string;
  /** For a dry run: the ffmpeg command lines. */
  readonly commands: readonly string[];
  /** The target's size, once it is written. */
  readonly size: number | null;
  /** Keys that one command adds to the JSON record. */
  readonly extra?: Readonly<Record<string, unknown>>;
  /** Only for commands that write several files from one source. */
  readonly files?: readonly Product[];
}

export function outcomeOf(plan: Plan, status: Outcome["status"], details: Partial<Outcome> = {}): Outcome {
  const { source: { media }, target, route } = plan;
  return { ...outcomeAt(media.path, status), target, route, plan, reason: plan.skipped, ...details };
}

export function leftAlone(plan: Plan, findings: readonly Finding[]): Outcome {
  return outcomeOf(plan, "unchanged", {
    findings,
    ...plan.inPlace && !plan.keepsSource && { target: plan.source.media.path },
  });
}

/** For a file that has no plan. */
export function outcomeAt(source: string, status: Outcome["status"], details: Partial<Outcome> = {}): Outcome {
  return {
    source,
    target: null,
    route: null,
    status,
    findings: [],
    error: null,
    plan: null,
    details: [],
    commands: [],
    size: null,
    ...details,
  };
}

export function failureAt(source: string, error: unknown, action = "read it"): Outcome {
  return outcomeAt(source, "failed", { error: explain(error, action, source) });
}
