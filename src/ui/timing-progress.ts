import { basename } from "node:path";
import type { Progress } from "../model/progress.ts";
import { label } from "./labels.ts";
import { progressLine, redraw } from "./progress.ts";
import { safe } from "./terminal.ts";

type Phase = Progress["phase"] | "listen";

export interface TimingProgress extends Disposable {
  /** A fraction of 1 removes the file's line. */
  readonly update: (path: string, phase: Phase, fraction: number) => void;
}

/** A line for each file that is being read or written, on stderr, which must be a terminal. */
export function showTimingProgress(): TimingProgress {
  const running = new Map<string, { phase: Phase; fraction: number; since: number }>();
  const lines = (): string[] =>
    [...running].map(([path, state]) =>
      progressLine(safe(basename(path)), label(`progress.${state.phase}`), state, null)
    );
  return {
    ...redraw(lines),
    update: (path, phase, fraction) => {
      const earlier = running.get(path);
      if (fraction === 1) running.delete(path);
      else running.set(path, { phase, fraction, since: earlier?.phase === phase ? earlier.since : performance.now() });
    },
  };
}
