import { basename, dirname, join, resolve, sep } from "node:path";
import { FileChange, type WriteContext } from "../journal/file-change.ts";
import { placeSteps } from "../journal/placement.ts";
import { explain, FfxError } from "../model/error.ts";
import { type FileIdentity, foldPath } from "../model/identity.ts";
import type { Product } from "../model/outcome.ts";
import type { Finding } from "../model/plan.ts";
import type { KnownFile, Step } from "../model/step.ts";
import { WINDOWS_DEVICE } from "../plan/names/file-name.ts";
import type { SizeEstimate } from "../plan/sizes.ts";
import { assertChangeable } from "../platform/files/access.ts";
import { assertUnchanged, entryAt, fileIdentity, identityFrom, orAbsent } from "../platform/files/identity.ts";
import { isSameEntry, sameContent } from "../platform/files/move.ts";
import { IS_WINDOWS } from "../platform/system.ts";

interface OutputRequest {
  /** Every file that is read, with its identity from when it was first opened. At least one. */
  readonly sources: readonly KnownFile[];
  /** The targets known in advance. They are checked before any work, and a dry run reports them. At least one. */
  readonly targets: readonly string[];
  /**
   * What to do if a target already exists. `replace` moves it to the trash. `update` does so only if it differs from
   * the new file. `protect` fails if it differs.
   */
  readonly existing: "replace" | "update" | "protect";
  /** The total size of all targets. */
  readonly size: SizeEstimate;
  /** Gets a finding if someone loses access to a file that is replaced. */
  readonly findings: Finding[];
}

export interface Stage {
  /** A private folder next to the first target. It is removed afterwards, with everything that was not committed. */
  readonly folder: string;
  /** Declares a target, and returns the path to write to. That is `written` if given, which must be in `folder`. */
  readonly add: (target: string, written?: string) => string;
}

interface Staged {
  readonly target: string;
  readonly path: string;
}

/**
 * Creates new files without changing the sources. Either all are created, as one action in the journal, or none.
 *
 * `write` throws to abort, and is not called in a dry run. The files that it adds to the stage are committed. They may
 * differ from `targets`: a split lists only its first part in advance, and adds each part when its name is known.
 */
export async function writeOutputs(
  context: WriteContext,
  order: OutputRequest,
  write: (stage: Stage) => Promise<void>,
): Promise<Product[]> {
  const { sources, targets } = order;
  const [first = ""] = targets;
  try {
    const device = IS_WINDOWS && targets.find((target) => WINDOWS_DEVICE.test(basename(target)));
    if (device) throw new FfxError("this name is reserved on Windows", { path: device, hint: "choose another name" });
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

/** Returns a function that rejects a target if it is a duplicate, a source, or not a regular file. */
function targetChecker({ sources, existing }: OutputRequest): (target: string) => void {
  const sourcePaths = sources.map(({ path }) => Deno.realPathSync(path));
  const seen = new Set<string>();
  return (path) => {
    const hint = "choose another name";
    const key = foldPath(resolve(path));
    if (seen.has(key)) throw new FfxError("two outputs would have this name", { path, hint });
    seen.add(key);
    const real = orAbsent(() => Deno.realPathSync(path));
    if (real !== null && sourcePaths.some((source) => source === real || isSameEntry(source, real))) {
      throw new FfxError("the file is a source, and cannot also be an output", { path, hint });
    }
    if (existingFileAt(path) && existing === "replace") assertChangeable(path, true);
  };
}

function existingFileAt(path: string): FileIdentity | null {
  const entry = entryAt(path);
  if (entry?.isFile ?? !path.endsWith(sep)) return entry && identityFrom(entry);
  const what = entry?.isSymlink ? "a symbolic link" : entry?.isDirectory === false ? "not a regular file" : "a folder";
  throw new FfxError(`the output path is ${what}`, { path, hint: "specify a file" });
}

const DRY_RUN_NOTICES: Readonly<Record<OutputRequest["existing"], string>> = {
  replace: "it would go to the trash",
  update: "if it differs, it would go to the trash",
  protect: "if it differs, nothing would be written without --force",
};

function preview(path: string, { existing }: OutputRequest, { notice }: WriteContext): Product {
  if (existingFileAt(path)) notice(`${path}: the file exists; ${DRY_RUN_NOTICES[existing]}`);
  return { path, status: "planned", size: null };
}

async function commit(
  staged: readonly Staged[],
  order: OutputRequest,
  { notice }: WriteContext,
  change: FileChange,
): Promise<Product[]> {
  const files = staged.map(({ target, path }) => {
    const occupant = existingFileAt(target);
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
