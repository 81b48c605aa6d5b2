import { setImmediate as nextTurn } from "node:timers/promises";
import { pMapIterable } from "p-map";
import { failureAt, type Outcome } from "../model/outcome.ts";
import type { Found } from "../platform/files/walk.ts";
import { MissingProgram } from "../platform/process/run.ts";

/** How many files are read at once. It matters only where ffprobe runs. */
const PROBE_CONCURRENCY = Math.max(4, navigator.hardwareConcurrency);
/** Built-in readers are synchronous, so yield after this many files to let Ctrl-C be handled. */
const FILES_BETWEEN_TURNS = 64;

/** Works on several files at once and yields the results in order. A file that fails yields its outcome instead. */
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
