/** Every write to a library goes through these steps: lock, stage, verify, sync, commit. */
import { dirname, resolve, sep } from "node:path";
import type { Finding } from "../model/plan.ts";
import type { TrashSettings } from "../model/settings.ts";
import type { KnownFile } from "../model/step.ts";
import { accessOf, giveToFolderOwner, keepAccess } from "../platform/files/access.ts";
import { missingFolders, removeIfEmpty, syncFile } from "../platform/files/folders.ts";
import { assertUnchanged, fileIdentity, realName } from "../platform/files/identity.ts";
import { lockMedia } from "../platform/files/lock.ts";
import { openWorkFolder, sweepWorkFolders } from "../platform/files/work-folder.ts";
import type { Action, Journal } from "../store/journal.ts";
import { Run } from "./commit.ts";
import { existingJournal, openJournal } from "./recover.ts";
import { Space, type SpaceNeed } from "./space.ts";

export interface WriteOptions {
  /** The command line, for the history. */
  readonly command: string;
  readonly databasePath: string;
  readonly trash: TrashSettings;
  readonly dryRun: boolean;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
}

/** State shared by all changes of one command, so that one `ffx undo` reverts them all. */
export interface WriteContext extends WriteOptions, Disposable {
  readonly journal: Journal | null;
  /** Null in a dry run. */
  readonly run: Run | null;
  readonly space: Space;
  /** The folders that this command creates. Those that stay empty are removed again. */
  readonly newFolders: Set<string>;
  /** Removes what killed runs left in a folder, once. */
  readonly sweep: (folder: string) => void;
}

/** Also completes the work of any killed run, so call it before reading the sources. */
export async function openWriteContext(options: WriteOptions): Promise<WriteContext> {
  const { databasePath, dryRun, notice } = options;
  using held = new DisposableStack();
  const journal = held.use(
    await (dryRun ? existingJournal(databasePath, true, notice) : openJournal(databasePath, notice)),
  );
  const run = journal && !dryRun ? held.use(new Run(journal, options.command)) : null;
  const space = new Space(journal, options.trash, notice, options.signal);
  if (run) await space.purgeExpired();
  const [newFolders, swept] = [held.adopt(new Set<string>(), removeIfEmpty), new Set<string>()];
  const sweep = (folder: string): void => {
    if (!swept.has(folder)) sweepWorkFolders(folder);
    swept.add(folder);
  };
  const open = held.move();
  return { ...options, journal, run, space, newFolders, sweep, [Symbol.dispose]: () => open.dispose() };
}

/** One atomic change. Disposing releases its locks and removes what was not committed. */
export class FileChange implements Disposable {
  readonly #held: DisposableStack;
  readonly #workFolders = new Map<string, string>();
  #reservation: Disposable | null = null;

  /** Locks the sources. With `exclusive`, other runs cannot read them either. */
  constructor(
    private readonly context: WriteContext,
    readonly run: Run,
    private readonly sources: readonly KnownFile[],
    exclusive: boolean,
  ) {
    using held = new DisposableStack();
    for (const { path, identity } of sources) {
      held.use(lockMedia(path, exclusive));
      assertUnchanged(path, identity);
    }
    this.#held = held.move();
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  /** Throws if the new data will not fit. */
  async reserve(need: SpaceNeed): Promise<void> {
    this.#reservation?.[Symbol.dispose]();
    this.#reservation = this.#held.use(await this.context.space.reserve(need, this.sources[0]?.path ?? need.folder));
  }

  /** Returns the hidden folder next to a target in which it is staged. Targets in the same folder share it. */
  workFolder(target: string): string {
    const parent = realName(resolve(dirname(target)));
    if (!this.#workFolders.has(parent)) {
      this.noteNewFolders(target);
      this.context.sweep(parent);
      this.#workFolders.set(parent, this.#held.use(openWorkFolder(target)).path);
    }
    return this.#workFolders.get(parent)!;
  }

  noteNewFolders(target: string): void {
    for (const folder of missingFolders(dirname(target))) this.context.newFolders.add(folder);
  }

  /** Makes a verified file ready for the commit. It gets the owner and permissions of the file that it `replaces`. */
  async sync(staged: string, replaces: string | null): Promise<{ file: KnownFile; findings: Finding[] }> {
    await syncFile(staged);
    if (replaces === null) giveToFolderOwner(staged, dirname(dirname(staged)));
    const findings = replaces === null ? [] : keepAccess(staged, accessOf(replaces));
    return { file: { path: resolve(staged), identity: fileIdentity(staged) }, findings };
  }

  /** `verify` checks a file that was edited in place. If it throws, the steps are rolled back. */
  async commit(action: Omit<Action, "folders" | "undoes">, verify?: () => void): Promise<Finding[]> {
    const { newFolders, signal, space } = this.context;
    const targets = action.steps.flatMap((step) => "to" in step ? step.to : []);
    const folders = [...newFolders].filter((folder) => targets.some((target) => target.startsWith(folder + sep)));
    const findings = await this.run.commit({ ...action, folders, undoes: null }, { signal, verify });
    space.trashChanged();
    return findings;
  }
}
