/** Parses the names that `targetPath` creates. */

import { providerIds } from "../../model/episode/ids.ts";
import { parseEpisodeMarker, withoutExtension } from "../../model/episode/name.ts";
import type { EpisodeNumbers } from "../../model/episode/numbers.ts";
import { folderSeason } from "../../model/episode/season.ts";
import type { Show } from "../../model/rules/rules.ts";
import { index, showName } from "./names.ts";

export interface LibraryName {
  readonly show: Show;
  readonly numbers: EpisodeNumbers;
  readonly title: string | null;
  /** False for `Show - S01E02` with no year, index or ID folder, which is how many releases are named too. */
  readonly isCertain: boolean;
}

const SEPARATOR = " - ";
const INDICATOR = /^(?:(?:S\d+)?E\d+(?:-E\d+|(?:E\d+)*)|\d{4}-\d\d-\d\d)$/;
/** What `targetPath` puts after a name: the part, the quality, the preset and `_ffx`. */
export const VARIANT_SUFFIX =
  /(?: - (?:cd|dvd|part|pt|dis[ck])\d+)?(?:_q\d+)?(?:_p(?:-?\d+|[a-z]*(?:fast|slow)(?:er)?|medium|placebo))?(?:_ffx)?$/;

/** The show ID in the folder name. Only season folders count as subfolders; `Extras` has no episodes. */
export function folderShowId([parent = "", grandparent = ""]: readonly string[]): number | null {
  const [own, above] = [providerIds(parent).tmdb, providerIds(grandparent).tmdb];
  return Number(own ?? (above && folderSeason(parent) !== null ? above : NaN)) || null;
}

/** The reader returns a result for each show that the name may belong to. `folderShow` comes from the folder name. */
export function libraryNameReader(
  shows: readonly Show[],
): (fileName: string, folderShow: Show | null) => LibraryName[] {
  let byName: Map<string, Show[]> | undefined;
  return (fileName, folderShow) => {
    if (!fileName.includes(SEPARATOR)) return [];
    byName ??= Map.groupBy(shows, showName);
    const parts = withoutExtension(fileName).replace(VARIANT_SUFFIX, "").split(SEPARATOR);
    // A show's name may contain the separator. The longest matching name wins.
    for (let length = parts.length - 1; length > 0; length--) {
      const named = byName.get(parts.slice(0, length).join(SEPARATOR)) ?? [];
      const readings = (folderShow && named.includes(folderShow) ? [folderShow] : named)
        .flatMap((show) => read(parts.slice(length), show, show === folderShow) ?? []);
      if (readings.length > 0) return readings;
    }
    // The show was renamed, but its folder still identifies it.
    const at = parts.findIndex((part) => INDICATOR.test(part));
    const reading = folderShow && at > 0 ? read(parts.slice(at), folderShow, true) : null;
    return reading ? [reading] : [];
  };
}

/** Reads a flat name whose show now has another name or year. No release repeats its numbers like this. */
export function formerFlatName(fileName: string, show: Show): LibraryName | null {
  const parts = withoutExtension(fileName).replace(VARIANT_SUFFIX, "").split(SEPARATOR);
  const numbers = INDICATOR.test(parts.at(-1) ?? "") ? parseEpisodeMarker(parts.at(-1) ?? "") : null;
  const own = numbers?.season === null ? "" : numbers && show.digits.indexSeason > 0 && index(numbers, show.digits);
  const at = parts.findIndex((part, position) => position > 0 && own && part.split(" ")[0] === own);
  return at < 0 ? null : read(parts.slice(at), show, false);
}

/** `parts` follow the show's name: the indicator and the title, or the index with the title and the indicator. */
function read(parts: readonly string[], show: Show, isInOwnFolder: boolean): LibraryName | null {
  const isFlat = !INDICATOR.test(parts[0] ?? "");
  const indicator = parts.at(isFlat ? -1 : 0) ?? "";
  const numbers = INDICATOR.test(indicator) ? parseEpisodeMarker(indicator) : null;
  if (numbers === null) return null;
  const text = (isFlat ? parts.slice(0, -1) : parts.slice(1)).join(SEPARATOR);
  const [word = ""] = text.split(" ");
  const ownIndex = index(numbers, show.digits);
  const hasIndex = isFlat && (word === ownIndex || isIndexOfOtherWidth(word, numbers));
  const isOwnFlatName = hasIndex || (ownIndex === "" && (isFlat || text === ""));
  const title = hasIndex ? text.slice(word.length + 1) : text;
  return { show, numbers, title: title || null, isCertain: isInOwnFolder || isOwnFlatName || show.year !== null };
}

function isIndexOfOtherWidth(word: string, { season, episodes: [first] }: EpisodeNumbers): boolean {
  return /^0|^\d{3}/.test(word) && new RegExp(`^(?:0*${season ?? ""})?0*${first}$`).test(word);
}
