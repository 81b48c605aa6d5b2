/** Enough to notice that a file has changed. Inode numbers are left out: network mounts do not keep them. */
export interface FileIdentity {
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

export function sameIdentity(a: FileIdentity | null, b: FileIdentity | null): boolean {
  return a !== null && b !== null && a.size === b.size && a.modified === b.modified;
}

/** Paths with the same result are the same file on Windows, macOS and SMB. */
export function foldPath(path: string): string {
  return path.normalize("NFC").toLowerCase();
}
