import type { Outcome } from "./outcome.ts";
import type { Plan } from "./plan.ts";

export interface Progress {
  readonly phase: "encode" | "remux" | "verify";
  /** Of the file's whole work; null where its length is not known. */
  readonly fraction: number | null;
  /** The part of that which an earlier run did. */
  readonly resumed?: number;
}

/** How jobs, which never print, tell of their work. */
export interface Observer {
  /** For the log file. */
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
  /** The plans that will run, before the first does. */
  readonly planned: (plans: readonly Plan[]) => void;
  readonly started: (plan: Plan) => void;
  readonly progress: (plan: Plan, progress: Progress) => void;
  readonly finished: (outcome: Outcome) => void;
}
