/** A failure that the user can act on: what happened, to which file, and what to do next. */
export class FfxError extends Error {
  readonly path: string | null;
  readonly hint: string | null;

  /** `reason` and `hint` start in lower case and have no full stop. */
  constructor(readonly reason: string, details: { path?: string | null; hint?: string | null; cause?: unknown } = {}) {
    const { path = null, hint = null, cause } = details;
    super(`${path === null ? "" : `${path}: `}${reason}${hint === null ? "" : `; ${hint}`}`, { cause });
    this.name = "FfxError";
    this.path = path;
    this.hint = hint;
  }
}

/** The hint of every full-disk error. The size of the trash is added to it later. */
export const FREE_SPACE = "free some space and run the command again";

const SYSTEM_ERRORS: Readonly<Record<string, readonly [reason: string, hint: string]>> = {
  ENOENT: ["no such file or folder", "check the path"],
  ENOTDIR: ["a part of the path is not a folder", "check the path"],
  EISDIR: ["the path is a folder", "specify a file"],
  EEXIST: ["a file or folder with that name already exists", "move it or choose another name"],
  EACCES: ["permission denied", "check the owner and the permissions"],
  EPERM: ["permission denied", "check the owner and the permissions"],
  EROFS: ["the file system is read-only", "mount it writable or write elsewhere"],
  ENOSPC: ["the disk is full", FREE_SPACE],
  EDQUOT: ["the disk quota is used up", FREE_SPACE],
  EFBIG: ["the file is too large for the file system", "write to another file system"],
  ENAMETOOLONG: ["the name is too long", "choose a shorter name"],
  ELOOP: ["the symbolic links form a loop", "fix the link"],
  EBUSY: ["another program has the file open", "try again when nothing is playing or using it"],
  EIO: ["the disk reported an input/output error", "check the disk or the mount"],
};

/** The operating system's name for an error, such as `ENOENT`. */
export function errorCode(error: unknown): string | null {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : null;
}

/** Turns any error into an FfxError. `action` completes "cannot …", as in "read the file". */
export function explain(error: unknown, action: string, path: string | null = null): FfxError {
  if (error instanceof FfxError) return error;
  if (errorCode(error) === "ENOENT" && path !== null && isMisdecoded(path)) return notUtf8(path);
  const [reason, hint] = SYSTEM_ERRORS[errorCode(error) ?? ""] ??
    [error instanceof Error ? error.message : String(error), "run again with --debug for details"];
  return new FfxError(`cannot ${action}: ${reason}`, { path, hint, cause: error });
}

/** Deno replaces the bytes of a name that is not UTF-8, and then cannot find the file. */
export function isMisdecoded(path: string): boolean {
  return path.includes("\ufffd");
}

export function notUtf8(path: string): FfxError {
  return new FfxError("the name is not UTF-8, so ffx cannot open it", {
    path,
    hint: "mount the share with iocharset=utf8, or convert the names with convmv -r -f cp1252 -t utf8 --notest FOLDER",
  });
}

/** For the right side of `??`, where `throw` is not allowed. */
export function refuse(reason: string, hint: string): never {
  throw new FfxError(reason, { hint });
}

/** Every other file would fail in the same way, so the run ends. */
export class RunError extends FfxError {}
