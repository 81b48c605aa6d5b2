/** Follows an episode through the journal, from one file that held it to the next. */
import { basename, dirname, join } from "node:path";
import { identityOf, orNull } from "../../files/identity.ts";
import type { TakenStep } from "../../model/step.ts";
import type { StoredAction } from "../../store/journal.ts";

interface Successor {
  readonly path: string;
  /** As ffx left it. Editing a header never shortens a file, so a shorter one has lost something. */
  readonly size: number;
  /** What a later run made of it. */
  next: Successor | "lost" | null;
}

/** Must be given the actions oldest first. Gives the file that each has left. */
export function successorFinder(): (action: StoredAction) => Successor {
  const holders = new Map<string, Successor>();
  return ({ steps, ...action }) => {
    const [source, target] = [realName(action.source), realName(action.target)];
    const written = steps.findLast((step) => realName("to" in step ? step.to : step.path) === target);
    const [taken, earlier] = [sizeTaken(source, steps), source === target ? undefined : holders.get(target)];
    // Where only the source was retired, the output is an earlier run's.
    const left = (written ? null : earlier) ?? { path: target, size: written?.result?.size ?? 1, next: null };
    if (earlier && earlier !== left) earlier.next = steps.some(({ kind }) => kind === "swap") ? left : "lost";
    // A file that is merely made from another, as a cut or a subtitle is, does not stand for it.
    const previous = taken === null ? undefined : holders.get(source);
    if (previous) {
      previous.next = (taken ?? 0) >= previous.size ? left : "lost";
      holders.delete(source);
    }
    holders.set(target, left);
    return left;
  };
}

export function survives(first: Successor): boolean {
  let last = first;
  for (; last.next !== null; last = last.next) if (last.next === "lost") return false;
  return (identityOf(last.path)?.size ?? 0) >= last.size;
}

/** The size that a source had when it was moved, changed or deleted; null if it stayed as it was. */
function sizeTaken(source: string, steps: readonly TakenStep[]): number | null {
  for (const step of steps) {
    const path = step.kind === "swap" ? step.to : "from" in step ? step.from : step.path;
    if (realName(path) === source) return (step.kind === "swap" ? step.outgoing : step).identity.size;
  }
  return null;
}

/** Runs may have reached one file through different links. */
function realName(path: string): string {
  return orNull(() => Deno.realPathSync(path)) ??
    (path === dirname(path) ? path : join(realName(dirname(path)), basename(path)));
}
