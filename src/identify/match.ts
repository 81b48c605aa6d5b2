import { basename, resolve, sep } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { parseEpisodeName } from "../model/episode/name.ts";
import { applyShifts, unshifted } from "../model/episode/shift.ts";
import { FfxError } from "../model/error.ts";
import { patternNumbers } from "../model/expression/numbers.ts";
import { nameKey } from "../model/name-key.ts";
import type { Pattern, Show } from "../model/rules/rules.ts";
import type { NameTemplate } from "../model/settings.ts";
import { folderShowId, formerFlatName, type LibraryName, libraryNameReader } from "../plan/names/library-name.ts";
import { readFolderName } from "../plan/names/show-folder.ts";
import { templateNameReader } from "../plan/names/template-name.ts";
import { describePattern, type Hit, patternSearch } from "./pattern-search.ts";
import { showFolderReader } from "./show-folder.ts";

export interface Match extends Pick<Episode, "show" | "pattern" | "numbering" | "isRemembered"> {
  /** The episode title, if the file already has a library name. */
  readonly libraryTitle: string | null;
}

/**
 * Matches paths against the rules; the files need not exist. `assumed` is the show to use if no other matches. `namedFor`
 * is the ID of the show under which ffx has named the file, so that a name that fits the template is not shifted again.
 */
export function createMatcher(
  shows: readonly Show[],
  assumed: Show | null = null,
  template: NameTemplate | null = null,
): (path: string, namedFor?: number) => Match {
  const search = patternSearch(shows);
  const readLibraryName = libraryNameReader(shows);
  const readTemplateName = template && templateNameReader(shows, template);
  const byId = new Map<number | null, Show>(shows.map((show) => [show.id, show]));
  const [here, showInFolder] = [resolve(), showFolderReader(shows)];
  return (path, namedFor) => {
    const resolved = resolve(here, path);
    const fullPath = /[^ -~]/.test(resolved) ? resolved.normalize("NFC") : resolved;
    const [name = "", ...folders] = fullPath.split(sep).reverse();
    const folderShow = byId.get(folderShowId(folders)) ?? null;
    const templated = readTemplateName?.(fullPath.split(sep)) ?? [];
    const library = onlyReading(templated.length > 0 ? templated : readLibraryName(name, folderShow), path);
    const hit = onlyHit(search(name, library?.isCertain ? library.show : null, path), path);
    const owner = hit?.show ?? assumed;
    const isOwnName = library && (library.isCertain || hit === null || library.show.id === namedFor);
    const named = isOwnName ? library : owner && formerFlatName(name, owner);
    if (named) {
      return {
        show: named.show,
        pattern: hit?.pattern ?? anyNamePattern(named.show),
        numbering: unshifted(named.numbers),
        libraryTitle: named.title,
      };
    }
    const libraryTitle = library?.title ?? null;
    if (hit) {
      const { show, pattern, match } = hit;
      return {
        show,
        pattern,
        numbering: applyShifts(patternNumbers(match, fullPath), show, pattern, path),
        libraryTitle,
      };
    }
    const numbers = parseEpisodeName(fullPath);
    const ownShow = folderShow && !isMovieFolder(fullPath, folders[0] ?? "", folderShow) ? folderShow : null;
    const show = numbers && (ownShow ?? (assumed ? null : showInFolder(folders)));
    const pattern = anyNamePattern(show ?? assumed);
    return show
      ? { show, pattern, numbering: unshifted(numbers), libraryTitle }
      : { show: assumed, pattern, numbering: applyShifts(numbers, assumed, pattern, path), libraryTitle };
  };
}

/** `Agent 007 (1995) [tmdbid-77]` holds movie 77, and no episode of show 77. */
function isMovieFolder(path: string, folder: string, show: Show): boolean {
  const { bare, name, year } = readFolderName(folder);
  return year !== null && year !== show.year && nameKey(name) !== nameKey(show.name) &&
    basename(path).startsWith(bare) && parseEpisodeName(`Title${basename(path).slice(bare.length)}`) === null;
}

function anyNamePattern(show: Show | null): Pattern | null {
  return show?.patterns.find(({ regex }) => regex === null) ?? null;
}

function onlyHit(hits: readonly Hit[], path: string): Hit | null {
  if (hits.length <= 1) return hits[0] ?? null;
  throw new FfxError(`the name matches ${hits.map(describePattern).join(" and ")}`, {
    path,
    hint: "make one regex more specific with ffx pattern set",
  });
}

function onlyReading(readings: readonly LibraryName[], path: string): LibraryName | null {
  if (readings.length <= 1) return readings[0] ?? null;
  throw new FfxError(`shows ${readings.map(({ show }) => show.id).join(" and ")} have the same library name`, {
    path,
    hint: "use --show, or change a name or a year with ffx show set",
  });
}
