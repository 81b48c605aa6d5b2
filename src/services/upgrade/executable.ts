/** Replaces the running executable, using hidden files next to it. */
import { basename, dirname, extname, join } from "node:path";
import { BUILD } from "../../model/build.ts";
import { errorCode, explain, FfxError } from "../../model/error.ts";
import { accessOf, setAccess } from "../../platform/files/access.ts";
import { syncFile, syncFolder } from "../../platform/files/folders.ts";
import { entryAt, orAbsent, orNull } from "../../platform/files/identity.ts";
import { takeLockFile } from "../../platform/files/lock.ts";
import { tryLinkToMove } from "../../platform/files/move.ts";
import { namesIn } from "../../platform/files/walk.ts";
import { runProcess } from "../../platform/process/run.ts";
import { IS_WINDOWS } from "../../platform/system.ts";

const TRIAL_MS = 120_000;

const OTHER_INSTALLS = {
  checkout: ["this ffx runs from a checkout", "upgrade it there with git pull"],
  npm: ["this ffx was installed by npm", "upgrade it with npm install -g and the new tarball or git address"],
  container: ["this ffx runs in a container", "pull or build the new image, and start the container again"],
} as const;

/** The real path of the running executable. Throws if ffx is not installed as a single executable. */
export function ownExecutable(): string {
  if (BUILD.kind !== "executable") {
    const [reason, hint] = OTHER_INSTALLS[BUILD.kind];
    throw new FfxError(reason, { hint });
  }
  // The self-extracting build runs an unpacked Deno, so its script passes the real path in FFX_EXECUTABLE.
  return Deno.realPathSync(!Deno.build.standalone && Deno.env.get("FFX_EXECUTABLE") || Deno.execPath());
}

function beside(executable: string, role: "new" | "old" | `old-${number}` | "previous" | "lock"): string {
  return join(dirname(executable), `.${basename(executable)}.${role}${IS_WINDOWS ? extname(executable) : ""}`);
}

function remove(path: string): void {
  orAbsent(() => Deno.removeSync(path));
}

async function duplicate(from: string, to: string): Promise<void> {
  if (tryLinkToMove(from, to)) return;
  await Deno.copyFile(from, to);
  await syncFile(to);
}

/** Runs a file with `--version`. Returns null if it does not run or is not ffx. */
async function versionOf(path: string, signal: AbortSignal): Promise<string | null> {
  let version: string | null = null;
  try {
    const { code } = await runProcess([path, "--version"], {
      signal: AbortSignal.any([signal, AbortSignal.timeout(TRIAL_MS)]),
      onStdout: (line) => version ??= /^ffx (\S+)$/.exec(line)?.[1] ?? null,
    });
    return code === 0 ? version : null;
  } catch {
    signal.throwIfAborted();
    return null;
  }
}

/** The version that the last upgrade replaced. */
export async function previousVersion(executable: string, signal: AbortSignal): Promise<string> {
  const path = beside(executable, "previous");
  const hint = "name a version with --to";
  if (entryAt(path) === null) throw new FfxError("no earlier version was kept", { path: executable, hint });
  const version = await versionOf(path, signal);
  if (version === null) throw new FfxError("the kept version does not run", { path, hint });
  return version;
}

export function restorePrevious(executable: string, version: string, signal: AbortSignal): Promise<void> {
  return replaceExecutable(executable, version, (path) => duplicate(beside(executable, "previous"), path), signal);
}

/** Calls `write` to create the new file, tests it, and swaps it in. The old one is kept for a rollback. */
export async function replaceExecutable(
  executable: string,
  version: string,
  write: (path: string) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const staged = beside(executable, "new");
  try {
    using _lock = lockExecutable(executable);
    await write(staged);
    setAccess(staged, accessOf(executable));
    const reported = await versionOf(staged, signal);
    if (reported !== version) {
      const reason = reported === null ? "does not run here" : `reports version ${reported}`;
      throw new FfxError(`the file for version ${version} ${reason}`, { hint: "name another version with --to" });
    }
    await swap(executable, staged);
  } catch (error) {
    signal.throwIfAborted();
    if (!["EACCES", "EPERM", "EROFS"].includes(errorCode(error) ?? "")) throw explain(error, "replace ffx", executable);
    throw new FfxError("the folder is not writable", {
      path: dirname(executable),
      hint: "run the upgrade as its owner, or move ffx to a folder of yours",
      cause: error,
    });
  }
}

/** Also removes temporary files: those of a killed upgrade now, and this upgrade's when it is disposed. */
function lockExecutable(executable: string): Disposable {
  const [path, folder, prefix] = [beside(executable, "lock"), dirname(executable), `.${basename(executable)}.`];
  const lock = takeLockFile(path);
  if (lock === null) throw new FfxError("another upgrade is running", { path: executable, hint: "wait for it to end" });
  // Windows cannot delete a copy that is still running. A later upgrade does it.
  const isLeftOver = (name: string): boolean =>
    /^(new|old(-\d+)?)\b/.test(name.slice(prefix.length)) && name.startsWith(prefix);
  const tidy = (): void => {
    for (const name of namesIn(folder).filter(isLeftOver)) orNull(() => remove(join(folder, name)));
  };
  tidy();
  return {
    [Symbol.dispose]: () => {
      tidy();
      remove(path);
      lock.close();
    },
  };
}

async function swap(executable: string, staged: string): Promise<void> {
  const [old, previous] = [beside(executable, "old"), beside(executable, "previous")];
  // Windows lets a running program be renamed, but not replaced.
  if (IS_WINDOWS && entryAt(previous)) Deno.renameSync(previous, beside(executable, `old-${Date.now()}`));
  if (IS_WINDOWS) Deno.renameSync(executable, old);
  else await duplicate(executable, old);
  try {
    Deno.renameSync(staged, executable);
  } catch (error) {
    if (IS_WINDOWS) Deno.renameSync(old, executable);
    throw error;
  }
  Deno.renameSync(old, previous);
  syncFolder(dirname(executable));
}
