import { pMapIterable } from "p-map";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Found } from "../files/walk.ts";
import { failureAt, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Plan } from "../model/plan.ts";
import { MissingProgram } from "../process/run.ts";
import { PROBE_CONCURRENCY } from "./probe.ts";

/** Native reads never wait, so Ctrl-C is given its turn after this many files. */
const FILES_BETWEEN_TURNS = 64;

/** Works on several files at once and gives the results in order. A file that fails gives its outcome instead. */
export function eachFile<T>(
  files: Iterable<Found>,
  signal: AbortSignal,
  work: (path: string) => Promise<T>,
): AsyncIterable<{ value: T } | { failure: Outcome }> {
  return pMapIterable(files, async ({ path, error }, position) => {
    if (position % FILES_BETWEEN_TURNS === FILES_BETWEEN_TURNS - 1) await nextTurn();
    signal.throwIfAborted();
    try {
      if (error) throw error;
      return { value: await work(path) };
    } catch (cause) {
      signal.throwIfAborted();
      // Every other file would fail in the same way.
      if (cause instanceof MissingProgram) throw cause;
      return { failure: failureAt(path, cause) };
    }
  }, { concurrency: PROBE_CONCURRENCY });
}

/** Plans every file, and reports those that cannot be planned or need nothing. */
export async function planEach(
  files: Iterable<Found>,
  signal: AbortSignal,
  finished: (outcome: Outcome) => void,
  plan: (path: string) => Promise<readonly Plan[]>,
): Promise<Plan[]> {
  const plans: Plan[] = [];
  for await (const result of eachFile(files, signal, plan)) {
    if ("failure" in result) finished(result.failure);
    else {
      // A conforming library is then checked in flat memory.
      for (const each of result.value) {
        if (each.route === "none") finished(outcomeOf(each, "unchanged", { findings: each.findings }));
        else plans.push(each);
      }
    }
  }
  return plans;
}
