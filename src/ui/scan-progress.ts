import { dirname } from "node:path";
import { label } from "./labels.ts";
import { isTerminal, safe, terminalWidth } from "./terminal.ts";

export interface ScanProgress extends Disposable {
  readonly onFile: (path: string) => void;
}

/** On a terminal, counts the files while they are read. Listing the whole library first would be slow on a share. */
export async function showScanProgress(): Promise<ScanProgress> {
  if (!isTerminal("stderr")) return { onFile: () => {}, [Symbol.dispose]: () => {} };
  const [{ redraw }, { truncate }] = await Promise.all([import("./progress.ts"), import("./width.ts")]);
  let [files, last] = [0, ""];
  const line = (): string =>
    truncate(label("progress.scan", { files, folder: safe(dirname(last)) }), terminalWidth() - 1);
  return { ...redraw(() => files > 0 ? [line()] : []), onFile: (path) => void ([files, last] = [files + 1, path]) };
}
