import { basename, dirname, join } from "node:path";
import { errorCode, explain, FfxError } from "../../model/error.ts";
import { type FileIdentity, sameIdentity } from "../../model/identity.ts";

export function identityFrom(info: Deno.FileInfo): FileIdentity {
  return { size: info.size, modified: info.mtime?.getTime() ?? 0 };
}

/** Differs after any change, even if a program has set the modification time back: it cannot set the change time. */
export function changeStamp({ size, mtime, ctime, ino }: Deno.FileInfo): string {
  return `${size} ${mtime?.getTime()} ${ctime?.getTime()} ${ino}`;
}

/** Null if nothing has that name. A symbolic link is not followed. */
export function entryAt(path: string): Deno.FileInfo | null {
  return orAbsent(() => Deno.lstatSync(path));
}

/** Null if there is no such file. */
export function identityOf(path: string): FileIdentity | null {
  const info = orAbsent(() => Deno.statSync(path));
  return info && identityFrom(info);
}

export function orAbsent<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return null;
    throw error;
  }
}

/** Returns null on any error. For file operations whose failure does not matter. */
export function orNull<T>(work: () => T): T | null {
  try {
    return work();
  } catch {
    return null;
  }
}

/** The path with its symbolic links resolved, also if the file itself does not exist. */
export function realName(path: string): string {
  return orNull(() => Deno.realPathSync(path)) ??
    (path === dirname(path) ? path : join(realName(dirname(path)), basename(path)));
}

/** Throws if the check itself fails. `action` is for the error message. */
export function fileExists(path: string, action: string): boolean {
  try {
    return identityOf(path) !== null;
  } catch (error) {
    throw explain(error, action, path);
  }
}

export function assertUnchanged(path: string, identity: FileIdentity): void {
  if (!sameIdentity(identityOf(path), identity)) throw changedMeanwhile(path);
}

export function changedMeanwhile(path: string): FfxError {
  return new FfxError("the file changed or disappeared while ffx was working on it, so nothing was committed", {
    path,
    hint: "try again when nothing is writing to the file",
  });
}

/** The identity of a file that is about to be read as media. */
export function sourceIdentity(path: string, info?: Deno.FileInfo): FileIdentity {
  const identity = fileIdentity(path, info);
  if (identity.size === 0) throw new FfxError("the file is empty", { path, hint: "download it again, or remove it" });
  return identity;
}

export function fileIdentity(path: string, info?: Deno.FileInfo): FileIdentity {
  try {
    info ??= Deno.statSync(path);
  } catch (error) {
    throw explain(error, "read the file", path);
  }
  if (!info.isFile) throw new FfxError("not a regular file", { path, hint: "pass a video file or a folder" });
  return identityFrom(info);
}
