import { basename } from "node:path";
import { label } from "./labels.ts";
import { progressLine, redraw } from "./progress.ts";
import { safe, terminalSize } from "./terminal.ts";

export interface VerifyProgress extends Disposable {
  readonly onStart: (files: number, bytes: number) => void;
  readonly onProgress: (path: string, size: number, fraction: number) => void;
}

/** A line for each running file and one for all, on stderr, which must be a terminal. */
export function showVerifyProgress(): VerifyProgress {
  const running = new Map<string, { size: number; fraction: number; since: number }>();
  const [all, done] = [{ files: 0, bytes: 0, since: 0 }, { files: 0, bytes: 0 }];
  const lines = (): string[] => {
    const read = running.values().reduce((sum, { size, fraction }) => sum + size * fraction, done.bytes);
    const name = label("progress.files", { done: done.files, total: all.files });
    return [
      ...[...running].slice(0, terminalSize().rows - 2).map(([path, state]) =>
        progressLine(safe(basename(path)), "", state, null)
      ),
      ...all.files > 1 ? [progressLine(name, "", { fraction: read / (all.bytes || 1), since: all.since }, null)] : [],
    ];
  };
  return {
    ...redraw(lines),
    onStart: (files, bytes) => void Object.assign(all, { files, bytes, since: performance.now() }),
    onProgress: (path, size, fraction) => {
      running.set(path, { size, fraction, since: running.get(path)?.since ?? performance.now() });
      if (fraction < 1) return;
      running.delete(path);
      done.files++;
      done.bytes += size;
    },
  };
}
