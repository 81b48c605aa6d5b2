import { dirname, join, resolve, sep } from "node:path";
import { FileChange, type WriteContext } from "../journal/file-change.ts";
import { placeSteps } from "../journal/placement.ts";
import { explain, FfxError } from "../model/error.ts";
import { type FileIdentity, foldPath } from "../model/identity.ts";
import type { Product } from "../model/outcome.ts";
import type { Finding } from "../model/plan.ts";
import type { KnownFile, Step } from "../model/step.ts";
import type { SizeEstimate } from "../plan/sizes.ts";
import { assertChangeable } from "../platform/files/access.ts";
import { assertUnchanged, entryAt, fileIdentity, identityFrom, orAbsent } from "../platform/files/identity.ts";
import { isSameEntry, sameContent } from "../platform/files/move.ts";

interface Order {
  /** Every file that is read, with the identity that it had when it was first looked at. At least one. */
  readonly sources: readonly KnownFile[];
  /** The targets that are known ahead, which are checked before any work and which a dry run reports. At least one. */
  readonly targets: readonly string[];
  /**
   * For a file under a target's name. `replace` moves it to the trash. `update` does so only if it differs from the new
   * one. `protect` fails the order if it differs.
   */
  readonly existing: "replace" | "update" | "protect";
  /** Of all the targets together. */
  readonly size: SizeEstimate;
  /** Gets a finding if someone loses access to a file that is replaced. */
  readonly findings: Finding[];
}

export interface Stage {
  /** Private, beside the first target, and removed afterwards with all that was not committed. */
  readonly folder: string;
  /** Declares a target, and gives the path to write it at: `written` if that is given, which must be in `folder`. */
  readonly add: (target: string, written?: string) => string;
}

interface Staged {
  readonly target: string;
  readonly path: string;
}

/**
 * Makes new files from sources that stay as they are: all of them, as one action in the journal, or none.
 *
 * `write` throws to give up, and is not called in a dry run. What is committed is what it has added to the stage, which
 * need not be the order's `targets`: a split names its first part ahead, and adds each part when it knows the name.
 */
export async function writeOutputs(
  context: WriteContext,
  order: Order,
  write: (stage: Stage) => Promise<void>,
): Promise<Product[]> {
  const { sources, targets } = order;
  const [first = ""] = targets;
  try {
    targets.forEach(targetChecker(order));
    if (context.run === null) return targets.map((target) => preview(target, order, context));
    using change = new FileChange(context, context.run, sources, false);
    await change.reserve({ ...order.size, folder: dirname(first) });
    const staged: Staged[] = [];
    const check = targetChecker(order);
    const add: Stage["add"] = (target, written) => {
      check(target);
      const path = written ?? join(change.workFolder(target), `staged-${staged.length}.part`);
      change.noteNewFolders(target);
      staged.push({ target, path });
      return path;
    };
    await write({ folder: change.workFolder(first), add });
    for (const { path, identity } of sources) assertUnchanged(path, identity);
    return await commit(staged, order, context, change);
  } catch (error) {
    context.signal.throwIfAborted();
    const action = `write ${first}${targets.length > 1 ? " and the other files" : ""}`;
    throw context.space.withAdvice(explain(error, action, sources[0]?.path), dirname(first));
  }
}

/** Gives a function that refuses a target which it has seen already, which is a source, or whose name is no file's. */
function targetChecker({ sources, existing }: Order): (target: string) => void {
  const sourcePaths = sources.map(({ path }) => Deno.realPathSync(path));
  const seen = new Set<string>();
  return (path) => {
    const hint = "choose another name";
    const key = foldPath(resolve(path));
    if (seen.has(key)) throw new FfxError("two outputs would have this name", { path, hint });
    seen.add(key);
    const real = orAbsent(() => Deno.realPathSync(path));
    if (real !== null && sourcePaths.some((source) => source === real || isSameEntry(source, real))) {
      throw new FfxError("it is a source, and cannot be an output too", { path, hint });
    }
    if (occupantOf(path) && existing === "replace") assertChangeable(path, true);
  };
}

function occupantOf(path: string): FileIdentity | null {
  const entry = entryAt(path);
  if (entry?.isFile ?? !path.endsWith(sep)) return entry && identityFrom(entry);
  const what = entry?.isSymlink ? "a symbolic link" : entry?.isDirectory === false ? "not a regular file" : "a folder";
  throw new FfxError(`it is ${what}, so no output can take its name`, { path, hint: "name a file" });
}

const FATES: Readonly<Record<Order["existing"], string>> = {
  replace: "it would go to the trash",
  update: "if it differs, it would go to the trash",
  protect: "if it differs, nothing would be written without --force",
};

function preview(path: string, { existing }: Order, { notice }: WriteContext): Product {
  if (occupantOf(path)) notice(`${path}: the file exists; ${FATES[existing]}`);
  return { path, status: "planned", size: null };
}

async function commit(
  staged: readonly Staged[],
  order: Order,
  { notice }: WriteContext,
  change: FileChange,
): Promise<Product[]> {
  const files = staged.map(({ target, path }) => {
    const occupant = occupantOf(target);
    const isSame = occupant !== null && order.existing !== "replace" && sameContent(path, target);
    return { target, path, identity: fileIdentity(path), occupant, isSame };
  });
  const fresh = files.filter(({ isSame }) => !isSame);
  const replaced = fresh.filter(({ occupant }) => occupant !== null).map(({ target }) => target);
  if (replaced.length > 0 && order.existing === "protect") {
    throw new FfxError(`${replaced.join(", ")} exist${replaced.length > 1 ? "" : "s"} with other content`, {
      path: order.sources[0]?.path,
      hint: "nothing was written; --force replaces what differs, keeping it in the trash",
    });
  }
  const [first] = fresh;
  if (first) {
    for (const path of replaced) assertChangeable(path, true);
    const sources = order.sources.map(({ path, identity }) => ({ path: resolve(path), identity }));
    const steps = await Promise.all(fresh.map(async ({ target, path, occupant }): Promise<Step[]> => {
      const { file, findings } = await change.sync(path, occupant && target);
      order.findings.push(...findings);
      return placeSteps(file, resolve(target), sources, occupant, change.run.id);
    }));
    const [source, target] = [sources[0]?.path ?? "", resolve(first.target)];
    await change.commit({ source, target, route: "remux", steps: steps.flat(), output: null });
  }
  for (const path of replaced) notice(`${path}: the earlier file is in the trash; \`ffx undo\` brings it back`);
  return files.map(({ target, identity, isSame }) => ({
    path: target,
    status: isSame ? "unchanged" : "done",
    size: identity.size,
  }));
}
