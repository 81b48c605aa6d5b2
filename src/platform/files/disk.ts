import { dirname, resolve } from "node:path";
import { orNull } from "./identity.ts";
import { blockCounts } from "./libc.ts";

/** A file system, identified by one of its folders. */
export interface Disk {
  readonly device: number;
  readonly folder: string;
}

/** The file system that holds a folder, or that will hold it once it is created. */
export function diskOf(folder: string): Disk {
  const path = resolve(folder);
  const info = orNull(() => Deno.statSync(path));
  return info || path === dirname(path) ? { device: info?.dev ?? 0, folder: path } : diskOf(dirname(path));
}

/** Returns Infinity if the file system does not report its size, like some FUSE mounts. */
export function freeBytes({ folder }: Disk): number {
  const info = blockCounts(folder) ?? orNull(() => globalThis.process.getBuiltinModule("node:fs").statfsSync(folder));
  return info?.blocks ? info.bavail * info.bsize : Infinity;
}

/** The folder where a file system is mounted. Messages use it to name the disk. */
export function mountPoint({ device, folder }: Disk): string {
  let path = orNull(() => Deno.realPathSync(folder)) ?? folder;
  while (path !== dirname(path) && diskOf(dirname(path)).device === device) path = dirname(path);
  return path;
}
