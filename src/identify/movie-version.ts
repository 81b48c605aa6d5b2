/** Gives a second file of one movie a label, so that both are kept. A file gets the same label in every run. */
import { basename, dirname, join, resolve } from "node:path";
import { isDuplicateOf } from "../journal/duplicates.ts";
import type { Episode } from "../model/episode/episode.ts";
import { findPart } from "../model/episode/part.ts";
import { foldPath } from "../model/identity.ts";
import type { Naming } from "../model/rules/resolved.ts";
import { stemOf } from "../model/sidecar.ts";
import { targetPath } from "../plan/names/names.ts";
import { identityOf, orNull } from "../platform/files/identity.ts";
import { isVideoName } from "../platform/files/walk.ts";
import type { Journal } from "../store/journal.ts";

const NUMBERED = Array.from({ length: 19 }, (_, at) => `Version ${at + 2}`);

export function movieVersions(
  naming: Naming,
  listFolder: (folder: string) => string[],
  journal: Journal | null,
): (path: string, episode: Episode) => Episode {
  const videosByFolder = new Map<string, Map<string, string[]>>();
  /** The parts of one release share a label. */
  const [labels, claimed] = [new Map<string, string | undefined>(), new Set<string>()];
  const videosNamed = (stem: string): string[] =>
    videosByFolder.getOrInsertComputed(dirname(stem), (folder) =>
      Map.groupBy(
        (orNull(() => listFolder(folder)) ?? []).filter(isVideoName).map((name) => join(folder, name)),
        (path) => foldPath(stemOf(path)),
      )).get(foldPath(basename(stem))) ?? [];
  const isMadeFrom = (source: string, video: string): boolean => {
    const identity = orNull(() => identityOf(video));
    return identity !== null &&
      (journal?.output(video, identity)?.source.path === source || isDuplicateOf(source, video, journal));
  };

  return (given, episode) => {
    const { movie, part } = episode;
    if (!movie || naming.label !== null) return episode;
    const path = resolve(given);
    const labelled = (version: string | undefined): Episode => ({ ...episode, movie: { ...movie, version } });
    const stem = (each: Episode): string => resolve(targetPath(path, each, naming, "", true));
    const existing = (version: string | undefined): string[] => videosNamed(stem(labelled(version)));
    const claim = (version: string | undefined): string => foldPath(stem({ ...labelled(version), part: undefined }));
    const resolution = /(?<![a-z\d])\d{3,4}[pi](?![a-z\d])/i.exec(basename(path))?.[0].toLowerCase();
    const choices = [undefined, ...resolution ? [resolution] : [], ...NUMBERED];
    const release = part ? `${movie.id} ${dirname(path).replace(/\d+$/, "")} ${findPart(stemOf(path))?.rest}` : path;
    const tests: ((version: string | undefined) => boolean)[] = [
      (version) => existing(version).includes(path),
      (version) => existing(version).some((video) => isMadeFrom(path, video)),
      (version) => existing(version).length === 0 && !claimed.has(claim(version)),
    ];
    const version = labels.getOrInsertComputed(
      release,
      () => choices[tests.values().map((test) => choices.findIndex(test)).find((at) => at >= 0) ?? 0],
    );
    claimed.add(claim(version));
    return labelled(version);
  };
}
