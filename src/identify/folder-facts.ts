/** What the files beside a source, and the folders in the target library, say about the name that it should get. */
import { dirname, relative, sep } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { findPart } from "../model/episode/part.ts";
import type { Naming } from "../model/rules/resolved.ts";
import { stemOf } from "../model/sidecar.ts";
import { showName } from "../plan/names/names.ts";
import { isAsGoodAs, libraryRoot, withId } from "../plan/names/show-folder.ts";
import { orNull } from "../platform/files/identity.ts";
import { isVideoName } from "../platform/files/walk.ts";

export function folderFacts(
  naming: Naming | undefined,
  listFolder: (folder: string) => string[],
): (path: string, episode: Episode) => Episode {
  const list = (folder: string): string[] => orNull(() => listFolder(folder)) ?? [];
  const [partsByFolder, foldersByShow] = [
    new Map<string, Map<string | undefined, string[]>>(),
    new Map<string, string[]>(),
  ];

  function partOf(path: string): string | undefined {
    const part = findPart(stemOf(path));
    if (part === null || part.isCertain) return part?.name;
    const parts = partsByFolder.getOrInsertComputed(
      dirname(path),
      (folder) => Map.groupBy(list(folder).filter(isVideoName).map(stemOf), (stem) => findPart(stem)?.rest),
    );
    return parts.get(part.rest)?.some((stem) => findPart(stem)?.name !== part.name) ? part.name : undefined;
  }

  function folderNameOf(path: string, { show }: Episode): string | undefined {
    if (!show || !naming || naming.layout === "flat" || naming.label !== null) return undefined;
    const { layout, directory } = naming;
    const wanted = withId(showName(show), show.id, layout);
    const root = directory ?? libraryRoot(dirname(path), wanted);
    const fitting = foldersByShow.getOrInsertComputed(
      `${root}/${wanted}`,
      () => list(root).filter((name) => isAsGoodAs(name, wanted, layout)),
    );
    const [home] = relative(root, path).split(sep);
    return fitting.find((name) => name === home) ?? (fitting.includes(wanted) ? undefined : fitting[0]);
  }

  return (path, episode) => ({ ...episode, part: partOf(path), folderName: folderNameOf(path, episode) });
}
