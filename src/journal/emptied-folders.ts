/** What a folder held before ffx filed its videos. */
import { dirname } from "node:path";
import type { Journal } from "../store/journal.ts";

/** The function gives the size of the largest source that ffx has taken out of a folder, or 0. */
export function largestTakenFrom(journal: Journal | null): (folder: string) => number {
  let sizes: Map<string, number> | undefined;
  return (folder) => (sizes ??= readSizes(journal)).get(folder) ?? 0;
}

function readSizes(journal: Journal | null): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { source, target, steps } of journal?.finishedActions('"identity"') ?? []) {
    const folder = dirname(source);
    const step = steps.find((each) => ("from" in each ? each.from : each.path) === source);
    if (step && dirname(target) !== folder) sizes.set(folder, Math.max(sizes.get(folder) ?? 0, step.identity.size));
  }
  return sizes;
}
