/** Uses operating system locks, which are released when the process ends, even if it is killed. */
import { explain, FfxError } from "../../model/error.ts";
import { IS_WINDOWS } from "../system.ts";
import { entryAt } from "./identity.ts";
import { canWrite } from "./libc.ts";

function tryLock(file: Deno.FsFile, exclusive: boolean): boolean {
  try {
    return file.tryLockSync(exclusive);
  } catch {
    // Some network mounts do not support locks. The identity check before each commit still protects the file.
    return true;
  }
}

/** Locks a lock file, and creates it if needed. Returns null if another process holds the lock. */
export function takeLockFile(path: string): Deno.FsFile | null {
  // A lock file that another user left behind can be locked without the write permission.
  const file = Deno.openSync(
    path,
    entryAt(path) && !canWrite(path) ? undefined : { read: true, write: true, create: true },
  );
  // The previous holder may have removed the file after it was opened here and before it was locked.
  if (tryLock(file, true) && entryAt(path)?.ino === file.statSync().ino) return file;
  file.close();
  return null;
}

/** Keeps other runs from changing a media file or, if `exclusive`, from using it at all. */
export function lockMedia(path: string, exclusive: boolean): Disposable {
  // On Windows, a lock would block ffmpeg too.
  if (IS_WINDOWS) return { [Symbol.dispose]: () => {} };
  let file: Deno.FsFile;
  try {
    file = Deno.openSync(path);
  } catch (error) {
    throw explain(error, "read the file", path);
  }
  if (tryLock(file, exclusive)) return file;
  file.close();
  throw busy(path);
}

export function busy(path: string): FfxError {
  return new FfxError("another ffx run is working on this file", { path, hint: "wait for that run to end" });
}
