import { dirname, join, resolve, sep } from "node:path";
import { missingFolders, removeIfEmpty, syncFile } from "../files/folders.ts";
import { assertUnchanged, entryAt, fileIdentity, identityFrom, orAbsent } from "../files/identity.ts";
import { lockMedia } from "../files/lock.ts";
import { isSameEntry, sameContent } from "../files/move.ts";
import { openWorkFolder, sweepWorkFolders } from "../files/work-folder.ts";
import { explain, FfxError } from "../model/error.ts";
import { type FileIdentity, foldPath } from "../model/identity.ts";
import type { Product } from "../model/outcome.ts";
import type { KnownFile } from "../model/step.ts";
import { Run } from "./journal/commit.ts";
import { placeSteps } from "./journal/placement.ts";
import { openJournal } from "./journal/recover.ts";

interface ProducerOptions {
  /** The command line, for the history. */
  readonly command: string;
  readonly databasePath: string;
  readonly dryRun: boolean;
  readonly signal: AbortSignal;
  readonly notice: (text: string) => void;
}

/** What all the orders of one command share, so that one `ffx undo` takes them back. */
export interface Producer extends ProducerOptions, Disposable {
  /** Null in a dry run. */
  readonly run: Run | null;
  /** The folders that were missing; those that stay empty are removed again. */
  readonly newFolders: Set<string>;
}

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

/** Completes the work of any killed run, so open it before reading the sources. */
export async function openProducer(options: ProducerOptions): Promise<Producer> {
  const held = new DisposableStack();
  const journal = options.dryRun ? null : held.use(await openJournal(options.databasePath, options.notice));
  const run = journal && held.use(new Run(journal, options.command));
  const newFolders = held.adopt(new Set<string>(), removeIfEmpty);
  return { ...options, run, newFolders, [Symbol.dispose]: () => held.dispose() };
}

/**
 * Makes new files from sources that stay as they are: all of them, as one action in the journal, or none.
 *
 * ```ts
 * using producer = await openProducer({ command, databasePath, dryRun, signal, notice });
 * const products = await produce(producer, { sources, targets: ["out.mkv"], existing: "replace" }, async (stage) => {
 *   await writeAndVerify(stage.add("out.mkv"));
 * });
 * ```
 *
 * `write` throws to give up, and is not called in a dry run. What is committed is what it has added to the stage, which
 * need not be the order's `targets`: a split names its first part ahead, and adds each part when it knows the name.
 */
export async function produce(
  producer: Producer,
  order: Order,
  write: (stage: Stage) => Promise<void>,
): Promise<Product[]> {
  const { sources, targets } = order;
  const [first = ""] = targets;
  try {
    targets.forEach(targetChecker(sources));
    if (producer.run === null) return targets.map((target) => preview(target, order, producer));
    using held = new DisposableStack();
    for (const { path, identity } of sources) {
      held.use(lockMedia(path, false));
      assertUnchanged(path, identity);
    }
    const staged: Staged[] = [];
    const folderFor = workFolders(producer, held);
    const check = targetChecker(sources);
    const add: Stage["add"] = (target, written) => {
      check(target);
      const path = written ?? join(folderFor(target), `staged-${staged.length}.part`);
      for (const folder of missingFolders(dirname(target))) producer.newFolders.add(folder);
      staged.push({ target, path });
      return path;
    };
    await write({ folder: folderFor(first), add });
    for (const { path, identity } of sources) assertUnchanged(path, identity);
    return await commit(staged, order, producer, producer.run);
  } catch (error) {
    producer.signal.throwIfAborted();
    throw explain(error, `write ${first}${targets.length > 1 ? " and the other files" : ""}`, sources[0]?.path);
  }
}

/** Gives a function that refuses a target which it has seen already, which is a source, or whose name is no file's. */
function targetChecker(sources: readonly KnownFile[]): (target: string) => void {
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
    occupantOf(path);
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

function preview(path: string, { existing }: Order, { notice }: Producer): Product {
  if (occupantOf(path)) notice(`${path}: the file exists; ${FATES[existing]}`);
  return { path, status: "planned", size: null };
}

/** Gives a function from a target to the work folder on its file system. There is one in each folder. */
function workFolders({ newFolders }: Producer, held: DisposableStack): (target: string) => string {
  const opened = new Map<string, string>();
  return (target) => {
    const parent = orAbsent(() => Deno.realPathSync(dirname(target))) ?? resolve(dirname(target));
    const known = opened.get(parent);
    if (known !== undefined) return known;
    for (const folder of missingFolders(dirname(target))) newFolders.add(folder);
    sweepWorkFolders(parent);
    const { path } = held.use(openWorkFolder(target));
    opened.set(parent, path);
    return path;
  };
}

async function commit(staged: readonly Staged[], order: Order, producer: Producer, run: Run): Promise<Product[]> {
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
    await Promise.all(fresh.map(({ path }) => syncFile(path)));
    const sources = order.sources.map(({ path, identity }) => ({ path: resolve(path), identity }));
    const steps = fresh.flatMap(({ target, path, identity, occupant }) =>
      placeSteps({ path: resolve(path), identity }, resolve(target), sources, occupant, run.id)
    );
    const folders = [...producer.newFolders]
      .filter((folder) => fresh.some(({ target }) => resolve(target).startsWith(folder + sep)));
    const [source, target] = [sources[0]?.path ?? "", resolve(first.target)];
    await run.commit({ source, target, route: "remux", steps, folders, output: null, undoes: null }, producer.signal);
  }
  for (const path of replaced) {
    producer.notice(`${path}: the earlier file is in the trash; \`ffx undo\` brings it back`);
  }
  return files.map(({ target, identity, isSame }) => ({
    path: target,
    status: isSame ? "unchanged" : "done",
    size: identity.size,
  }));
}
