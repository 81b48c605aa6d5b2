/** Locks are the operating system's, so they end with the process, however it ends. */
import { explain, FfxError } from "../../model/error.ts";
import { entryAt } from "./identity.ts";
import { canWrite } from "./libc.ts";

function tryLock(file: Deno.FsFile, exclusive: boolean): boolean {
  try {
    return file.tryLockSync(exclusive);
  } catch {
    // Some network mounts have no locks. The identity check before each commit still holds there.
    return true;
  }
}

/** Takes a lock file, making it if need be; null if another process holds it. */
export function takeLockFile(path: string): Deno.FsFile | null {
  // A lock file that another user left behind can be locked without the write permission.
  const file = Deno.openSync(
    path,
    entryAt(path) && !canWrite(path) ? undefined : { read: true, write: true, create: true },
  );
  // Its last holder may have removed it between the opening and the locking.
  if (tryLock(file, true) && entryAt(path)?.ino === file.statSync().ino) return file;
  file.close();
  return null;
}

/** Keeps other runs from changing a media file or, if `exclusive`, from using it at all. */
export function lockMedia(path: string, exclusive: boolean): Disposable {
  // A lock on Windows would shut out ffmpeg too.
  if (Deno.build.os === "windows") return { [Symbol.dispose]: () => {} };
  let file: Deno.FsFile;
  try {
    file = Deno.openSync(path);
  } catch (error) {
    throw explain(error, "read it", path);
  }
  if (tryLock(file, exclusive)) return file;
  file.close();
  throw busy(path);
}

export function busy(path: string): FfxError {
  return new FfxError("another ffx run is working on it", { path, hint: "wait for that run to end" });
}
