import type { Outcome } from "./outcome.ts";
import type { Plan } from "./plan.ts";

export interface Progress {
  readonly phase: "sample" | "encode" | "remux" | "verify";
  /** The fraction of all work on the file; null if its duration is not known. */
  readonly fraction: number | null;
  /** The part of `fraction` that an earlier run did. */
  readonly resumed?: number;
}

/** Jobs never print. They report their work through this. */
export interface Observer {
  /** For the log file. */
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
  /** Called with all the plans before the first one runs. */
  readonly planned: (plans: readonly Plan[]) => void;
  readonly started: (plan: Plan) => void;
  readonly progress: (plan: Plan, progress: Progress) => void;
  readonly finished: (outcome: Outcome) => void;
}
