import { basename, extname, join } from "node:path";
import { identityOf } from "../files/identity.ts";
import { namesIn } from "../files/walk.ts";
import type { SidecarFile } from "../model/plan.ts";
import { parseIndexedSidecar, parseLibrarySidecar } from "../model/sidecar.ts";

interface SidecarSearch {
  readonly directory: string;
  /** What indexed names may start with, such as `hl_S02E01`. */
  readonly stems: readonly string[];
  readonly encoding: string | null;
}

export function stemOf(path: string): string {
  return basename(path, extname(path));
}

/** Lists each folder once, however many episodes it holds. */
export function folderLister(): (folder: string) => string[] {
  const listed = new Map<string, string[]>();
  return (folder) => listed.get(folder) ?? listed.set(folder, namesIn(folder)).get(folder) ?? [];
}

/** The subtitle files to import into one video. */
export function findSidecars(
  video: string,
  { directory, stems, encoding }: SidecarSearch,
  names: readonly string[],
): SidecarFile[] {
  return names.flatMap((name) => {
    const indexed = stems.values().map((stem) => parseIndexedSidecar(name, stem)).find(Boolean);
    const described = indexed ?? parseLibrarySidecar(name, stemOf(video));
    const path = join(directory, name);
    const identity = described && identityOf(path);
    return identity ? [{ ...described, path, identity, encoding }] : [];
  });
}
