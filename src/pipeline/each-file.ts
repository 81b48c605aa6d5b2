import { setImmediate as nextTurn } from "node:timers/promises";
import { RunError } from "../model/error.ts";
import { failureAt, type Outcome } from "../model/outcome.ts";
import type { Found } from "../platform/files/find-media.ts";

type Result<T> = { value: T } | { failure: Outcome };

/** Reads from a local disk never wait, so Ctrl-C is checked after this many files. */
const FILES_BETWEEN_TURNS = 64;
/** So many results can wait behind a file that needs ffprobe. */
const MAX_FILES_AHEAD = 400;

/**
 * Gives the results in order. A file that fails gives its outcome instead. The next file starts early only while the first
 * one waits, for a share or for ffprobe, because many open files cost memory and time where nothing waits.
 */
export async function* eachFile<T>(
  files: Iterable<Found> | AsyncIterable<Found>,
  atOnce: number,
  signal: AbortSignal,
  work: (found: Found) => Promise<T>,
): AsyncGenerator<Result<T>> {
  const running: { result: Promise<Result<T>>; isDone: boolean }[] = [];
  // Promise.race with the turn would keep every result alive until that turn comes, which costs a third more memory.
  let wake = (): void => {};
  let [started, unfinished, isTurnAsked] = [0, 0, false];
  const untilDoneOrWaiting = (): Promise<void> => {
    if (!isTurnAsked) nextTurn().then(() => (isTurnAsked = false, wake()));
    isTurnAsked = true;
    return new Promise((resolve) => wake = resolve);
  };
  for await (const found of files) {
    if (++started % FILES_BETWEEN_TURNS === 0) await nextTurn();
    signal.throwIfAborted();
    const file = { result: attempt(found, signal, work), isDone: false };
    const finish = (): void => (file.isDone = true, unfinished--, wake());
    file.result.then(finish, finish);
    running.push(file);
    if (++unfinished < atOnce) await untilDoneOrWaiting();
    while (running[0]?.isDone || running.length >= MAX_FILES_AHEAD || unfinished >= atOnce) {
      if (running[0]!.isDone) yield await running.shift()!.result;
      else await new Promise<void>((resolve) => wake = resolve);
    }
  }
  for (const { result } of running) yield await result;
}

async function attempt<T>(
  found: Found,
  signal: AbortSignal,
  work: (found: Found) => Promise<T>,
): Promise<Result<T>> {
  try {
    if (found.error) throw found.error;
    return { value: await work(found) };
  } catch (cause) {
    signal.throwIfAborted();
    if (cause instanceof RunError) throw cause;
    // The user has cancelled a question.
    if (cause instanceof DOMException && cause.name === "AbortError") throw cause;
    return { failure: failureAt(found.path, cause) };
  }
}
