import { relative, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { existingJournal } from "../journal/recover.ts";
import { sameIdentity } from "../model/identity.ts";
import { onceEach } from "../model/once-each.ts";
import type { Outcome } from "../model/outcome.ts";
import { Arrivals } from "../platform/files/arrivals.ts";
import { identityOf, orNull, realName } from "../platform/files/identity.ts";
import { isHidden } from "../platform/files/walk.ts";

export interface Watch {
  readonly folder: string;
  readonly settleSeconds: number;
  readonly rescanSeconds: number;
  /** How many files are processed at a time, so that a new file does not wait for a whole library. */
  readonly batchSize: number;
  readonly databasePath: string;
  /** As the journal records it. */
  readonly commandLine: string;
  /** Whether processed files are checked again when the rules change. */
  readonly revisits: boolean;
  /** Whether originals in the trash expire. */
  readonly purges: boolean;
  readonly signal: AbortSignal;
  readonly notice: (text: string) => void;
  readonly handle: (paths: readonly string[], finished: (outcome: Outcome) => void) => Promise<unknown>;
}

const TICK_MS = 250;
const PURGE_GAP_MS = 3_600_000;
/** A download sends events all the time, and a scan of a large library is not free. */
const MIN_SCAN_GAP_MS = 1000;

/** Processes each file when it has stopped changing, until `signal` aborts. */
export async function watchFolder(watch: Watch): Promise<void> {
  const { folder, databasePath, signal, notice } = watch;
  const arrivals = new Arrivals(folder, watch.settleSeconds * 1000);
  const [failedWork, failedPlan] = [new Set<string>(), new Set<string>()];
  const noticeOnce = onceEach(notice);
  const finished = ({ source, target, status, route }: Outcome): void => {
    if (status === "done" && target !== null && watch.revisits) arrivals.markHandled(target);
    if (status === "failed") (route === null ? failedPlan : failedWork).add(source);
  };
  const rulesState = (): string => JSON.stringify([identityOf(databasePath), identityOf(`${databasePath}-wal`)]);
  let [rules, scanned, handled, hasEvents] = [rulesState(), -Infinity, performance.now(), false];
  using _events = listen(folder, () => hasEvents = true, notice);
  while (!signal.aborted) {
    const now = performance.now();
    if (now - scanned >= Math.min(watch.rescanSeconds * 1000, hasEvents ? MIN_SCAN_GAP_MS : Infinity)) {
      hasEvents = false;
      for (const failure of await arrivals.scan(now)) noticeOnce(failure);
      scanned = performance.now();
    }
    if (rules !== rulesState()) {
      rules = rulesState();
      notice("the rules have changed");
      // A file that could not be planned may work with the new rules.
      arrivals.offerAgain((path) => failedPlan.has(path) || (watch.revisits && !failedWork.has(path)));
    }
    const paths = now >= arrivals.nextDue ? arrivals.take(watch.batchSize, now) : [];
    for (const path of paths) [failedWork, failedPlan].forEach((failed) => failed.delete(path));
    // A run without files still purges the originals that have expired.
    if (paths.length > 0 || (watch.purges && now - handled >= PURGE_GAP_MS)) {
      await watch.handle(await withoutRestored(paths, watch), finished);
      handled = performance.now();
    } else await delay(TICK_MS, null, { signal }).catch(() => {});
  }
}

/** A restored file would only get the change again that the user took back. */
async function withoutRestored(paths: readonly string[], watch: Watch): Promise<readonly string[]> {
  using journal = await existingJournal(watch.databasePath, true, watch.notice);
  const restoredFiles = journal?.restoredFiles(watch.commandLine);
  // Resolving every path is slow on a share.
  if (!restoredFiles?.size) return paths;
  return paths.filter((path) => {
    const restored = restoredFiles.get(realName(path));
    if (!restored || !sameIdentity(restored, orNull(() => identityOf(path)))) return true;
    const command = watch.revisits ? "check --fix" : "convert";
    watch.notice(`${path}: skipped, because its change was undone; run \`ffx ${command}\` on it to change it again`);
    return false;
  });
}

/** File system events only make the next scan happen sooner. */
function listen(folder: string, onChange: () => void, notice: (text: string) => void): Disposable | null {
  const withoutEvents = (): void => notice(`${folder} sends no change events; only rescans find new files`);
  try {
    const events = Deno.watchFs(folder, { recursive: true });
    const isVisible = (path: string): boolean =>
      !relative(folder, path).split(sep).some((part) => part !== ".." && isHidden(part));
    (async () => {
      for await (const { kind, paths } of events) if (kind !== "access" && paths.some(isVisible)) onChange();
    })().catch(withoutEvents);
    return events;
  } catch {
    withoutEvents();
    return null;
  }
}
