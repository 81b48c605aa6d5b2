/** Recognises a show by the name of its folder, as Sonarr writes it: `Harbor Lights (2019) [tvdbid-1]/Season 1`. */
import { providerIds } from "../model/episode/ids.ts";
import { folderSeason } from "../model/episode/season.ts";
import { nameKey } from "../model/name-key.ts";
import type { Show } from "../model/rules/rules.ts";
import { readFolderName } from "../plan/names/show-folder.ts";

/**
 * The function takes a file's folders, the nearest first. It finds only shows that have a pattern for any name, so that no
 * other file gets a new name merely because of the folder that it is in.
 */
export function showFolderReader(shows: readonly Show[]): (folders: readonly string[]) => Show | null {
  const hasAnyName = ({ patterns }: Show): boolean => patterns.some(({ regex }) => regex === null);
  if (!shows.some(hasAnyName)) return () => null;
  const byName = Map.groupBy(shows, ({ name }) => nameKey(name));
  const showOf = (folder: string): Show | null => {
    const { bare, name, year } = readFolderName(folder);
    const named = [...new Set([name, bare])].flatMap((each) => byName.get(nameKey(each)) ?? []);
    const fitting = named.filter((show) => !year || show.year === null || show.year === year);
    // The ID of another show in the folder's name outweighs the name.
    return fitting.length === 1 && hasAnyName(fitting[0]!) && !providerIds(folder).tmdb ? fitting[0]! : null;
  };
  return ([parent = "", grandparent = ""]) =>
    showOf(parent) ?? (folderSeason(parent) === null ? null : showOf(grandparent));
}
