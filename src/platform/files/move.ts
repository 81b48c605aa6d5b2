import { Buffer } from "node:buffer";
import { dirname, join, resolve, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { errorCode, FfxError } from "../../model/error.ts";
import { type FileIdentity, foldPath } from "../../model/identity.ts";
import type { Finding } from "../../model/plan.ts";
import type { Access } from "../../model/step.ts";
import { IS_WINDOWS } from "../system.ts";
import { accessOf, isLockedBySticky, keepAccess } from "./access.ts";
import { readAt, writeAll } from "./bytes.ts";
import { makeFolder, syncFolder } from "./folders.ts";
import { assertUnchanged, entryAt, identityFrom, orNull } from "./identity.ts";
import { namesIn } from "./walk.ts";
import { openWorkFolder } from "./work-folder.ts";

const COPY_BUFFER_BYTES = 4 << 20;
const SAMPLE_BYTES = 64 << 10;

export function occupied(path: string): FfxError {
  return new FfxError("a file with this name already exists", {
    path,
    hint: "move it away, and run the command again",
  });
}

/** Whether two paths are the same directory entry, like `a.mkv` and `A.mkv` on a case-insensitive file system. */
export function isSameEntry(a: string, b: string): boolean {
  const [first, second] = [resolve(a), resolve(b)];
  const [one, other] = foldPath(first) === foldPath(second) ? [entryAt(first), entryAt(second)] : [];
  if (!one || !other) return false;
  if (one.ino && one.ino === other.ino && one.dev === other.dev && one.nlink === 1) return true;
  // FUSE and SMB mounts report a different inode for each spelling, so check whether the folder lists both names.
  const [ones, others] = [first.split(sep), second.split(sep)];
  return ones.every((name, at) => {
    const listed = name === others[at] ? [] : namesIn(ones.slice(0, at).join(sep) + sep);
    return !listed.includes(name) || !listed.includes(others[at] ?? "");
  });
}

/** The owner and permissions that a move to another file system could not keep. */
interface LostAccess {
  /** The values before the move. */
  readonly access: Access;
  readonly findings: readonly Finding[];
}

/**
 * Moves a file and never overwrites one. At every moment the file is complete under at least one of the two names. On
 * another file system it gets the owner and permissions in `access`, or else keeps its current ones.
 */
export async function moveFile(
  from: string,
  to: string,
  signal?: AbortSignal,
  access?: Access,
): Promise<LostAccess | null> {
  makeFolder(dirname(to));
  try {
    if (isSameEntry(from, to)) Deno.renameSync(from, to);
    else renameWithoutOverwriting(from, to);
    return null;
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    return await moveAcrossFileSystems(from, to, access ?? accessOf(from), signal);
  }
}

/** Creates a hardlink. Returns false if the file system has none, or if ffx could not remove the link afterwards. */
export function tryLink(from: string, to: string): boolean {
  if (isLockedBySticky(from, dirname(to)) && entryAt(to) === null) return false;
  try {
    Deno.linkSync(from, to);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists || entryAt(to)) throw occupied(to);
    if (["EXDEV", "ENOENT", "ENOSPC", "EROFS"].includes(errorCode(error) ?? "")) throw error;
    return false;
  }
}

/** A link as the first half of a move. Windows could not remove it again while a player has the file open. */
export function tryLinkToMove(from: string, to: string): boolean {
  if (!IS_WINDOWS) return tryLink(from, to);
  if (entryAt(to)) throw occupied(to);
  return false;
}

/** Uses a hardlink if possible, because unlike a rename it fails if the target exists. */
function renameWithoutOverwriting(from: string, to: string): void {
  const linked = tryLinkToMove(from, to);
  if (!linked) Deno.renameSync(from, to);
  syncFolder(dirname(to));
  if (linked) removeOriginal(from, to);
}

function removeOriginal(from: string, to: string): void {
  try {
    Deno.removeSync(from);
  } catch (error) {
    // The move did not happen, so the second name must not stay.
    if (entryAt(from)) Deno.removeSync(to);
    throw error;
  }
}

async function moveAcrossFileSystems(
  from: string,
  to: string,
  access: Access,
  signal?: AbortSignal,
): Promise<LostAccess | null> {
  using work = openWorkFolder(`${to}.copy`);
  const staged = join(work.path, "copy");
  const identity = await copyVerified(from, staged, signal);
  const findings = keepAccess(staged, access);
  assertUnchanged(from, identity);
  renameWithoutOverwriting(staged, to);
  const isKept = isDeepStrictEqual(accessOf(to), access);
  removeOriginal(from, to);
  return isKept ? null : { access, findings };
}

/** The copy gets the original's time. Returns the identity that the original had. */
export async function copyVerified(from: string, staged: string, signal?: AbortSignal): Promise<FileIdentity> {
  const identity = identityFrom(Deno.statSync(from));
  {
    using input = await Deno.open(from);
    using output = await Deno.open(staged, { write: true, createNew: true });
    const buffer = new Uint8Array(COPY_BUFFER_BYTES);
    for (let count = await input.read(buffer); count !== null; count = await input.read(buffer)) {
      signal?.throwIfAborted();
      await writeAll(output, buffer.subarray(0, count));
    }
    await output.sync();
  }
  if (!sameContent(from, staged)) {
    throw new FfxError("the copy differs from the original", { path: from, hint: "check the disk" });
  }
  setModified(staged, identity.modified);
  assertUnchanged(from, identity);
  return identity;
}

/** Compares the sizes and both ends, because reading a whole library again on each run would take hours. */
export function isCopyOf(original: string, copy: string): boolean {
  return orNull(() => {
    using first = Deno.openSync(original);
    using second = Deno.openSync(copy);
    const { size } = first.statSync();
    const isSameAt = (offset: number): boolean =>
      Buffer.compare(readAt(first, offset, SAMPLE_BYTES), readAt(second, offset, SAMPLE_BYTES)) === 0;
    return size === second.statSync().size && [0, Math.max(0, size - SAMPLE_BYTES)].every(isSameAt);
  }) ?? false;
}

export function sameContent(a: string, b: string): boolean {
  using first = Deno.openSync(a);
  using second = Deno.openSync(b);
  const [one, other] = [first.statSync(), second.statSync()];
  if (one.size !== other.size) return false;
  if (one.ino !== null && one.ino === other.ino && one.dev === other.dev) return true;
  for (let offset = 0; offset < one.size; offset += COPY_BUFFER_BYTES) {
    if (Buffer.compare(readAt(first, offset, COPY_BUFFER_BYTES), readAt(second, offset, COPY_BUFFER_BYTES)) !== 0) {
      return false;
    }
  }
  return true;
}

export function setModified(path: string, modified: number): void {
  try {
    Deno.utimeSync(path, new Date(), new Date(modified));
  } catch {
    // Only the file's owner may set the time.
  }
}
