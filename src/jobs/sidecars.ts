import { basename, dirname, extname, join } from "node:path";
import { identityOf } from "../files/identity.ts";
import { namesIn } from "../files/walk.ts";
import type { Move, SidecarFile } from "../model/plan.ts";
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

const COMPANION_ENDING = /^([.-][^/]*)?\.(srt|ass|ssa|vtt|sup|sub|idx|smi|nfo|jpe?g|png|webp|tbn|bif|edl)$/i;

/** The subtitles, descriptions and thumbnails that are named after a video, and their names after it has moved. */
export function findCompanions(
  video: string,
  target: string,
  names: readonly string[],
  isVideo: (name: string) => boolean,
): Move[] {
  const stem = stemOf(video);
  const related = names.filter((name) => name.startsWith(stem));
  // `Show.Part2.en.srt` belongs to `Show.Part2.mkv`, where there is one, and not to `Show.mkv`.
  const longerStems = related.filter(isVideo).map(stemOf).filter((other) => other.length > stem.length);
  return related
    .filter((name) =>
      COMPANION_ENDING.test(name.slice(stem.length)) && !longerStems.some((other) => name.startsWith(other))
    )
    .filter((name) => name[stem.length] === "." || /^-(thumb|poster|fanart|landscape)\./i.test(name.slice(stem.length)))
    .map((name) => ({
      from: join(dirname(video), name),
      to: join(dirname(target), stemOf(target) + name.slice(stem.length)),
    }));
}
