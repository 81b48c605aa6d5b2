/** What the files beside a source, and the folders in the target library, say about the name that it should get. */
import { basename, dirname, relative, resolve, sep } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { findPart } from "../model/episode/part.ts";
import type { Naming } from "../model/rules/resolved.ts";
import { stemOf } from "../model/sidecar.ts";
import { movieName } from "../plan/names/movie-name.ts";
import { outputFolder, showName } from "../plan/names/names.ts";
import { folderKey, isAsGoodAs, libraryRoot, withId } from "../plan/names/show-folder.ts";
import { orNull } from "../platform/files/identity.ts";
import { isVideoName } from "../platform/files/walk.ts";

/** A movie's parts may lie in the folders `CD1` and `CD2`. */
function discOf(path: string): string | undefined {
  const part = findPart(` ${basename(dirname(resolve(path)))}`);
  return part?.isCertain && part.start === 1 ? part.name : undefined;
}

export function folderFacts(
  naming: Naming | undefined,
  listFolder: (folder: string) => string[],
): (path: string, episode: Episode) => Episode {
  const list = (folder: string): string[] => orNull(() => listFolder(folder)) ?? [];
  const [partsByFolder, foldersByRoot] = [
    new Map<string, Map<string | undefined, string[]>>(),
    new Map<string, Map<string, string[]>>(),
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

  function folderNameOf(path: string, episode: Episode): string | undefined {
    const { show, movie } = episode;
    const work = movie ? { id: movie.id, name: movieName(movie) } : show && { id: show.id, name: showName(show) };
    if (!work || !naming || naming.layout === "flat" || naming.label !== null) return undefined;
    const { layout } = naming;
    const wanted = withId(work.name, work.id, layout);
    const root = outputFolder(episode, naming) ?? libraryRoot(dirname(path), wanted);
    const folders = foldersByRoot.getOrInsertComputed(root, () => Map.groupBy(list(root), folderKey));
    const fitting = folders.get(folderKey(wanted))?.filter((name) => isAsGoodAs(name, wanted, layout)) ?? [];
    const [home] = relative(root, path).split(sep);
    return fitting.find((name) => name === home) ?? (fitting.includes(wanted) ? undefined : fitting[0]);
  }

  return (path, episode) => ({
    ...episode,
    part: partOf(path) ?? (episode.movie && discOf(path)),
    folderName: folderNameOf(path, episode),
  });
}
