/** Decides what Ctrl-C stops: the process, unless the shell, a question or a shell job has claimed it. */

import { outputClosed } from "./terminal.ts";

const end = new AbortController();
const claims: AbortController[] = [];

/** Aborts when the process should exit. */
export const ending: AbortSignal = end.signal;

let changesFiles = false;

export function startChangingFiles(): void {
  changesFiles = true;
}

/** `ffx inspect | head` has done its job when the pipe closes. A command that was changing files has not. */
export function endsQuietly(): boolean {
  return outputClosed.aborted && !changesFiles;
}

export function endProcess(): void {
  end.abort();
}

export function interrupt(): void {
  (claims.at(-1) ?? end).abort();
}

/** Until this is disposed, or claimed again, Ctrl-C aborts only `signal`. The end of the process aborts it too. */
export function claimInterrupt(): Disposable & { readonly signal: AbortSignal } {
  const claim = new AbortController();
  claims.push(claim);
  return {
    signal: AbortSignal.any([claim.signal, ending]),
    [Symbol.dispose]: () => claims.splice(claims.indexOf(claim), 1),
  };
}

export function isCancellation(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}
