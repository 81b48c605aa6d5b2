/** Recognises a show by the name of its folder, as Sonarr writes it: `Harbor Lights (2019) [tvdbid-1]/Season 1`. */
import { folderSeason } from "../model/episode/season.ts";
import type { Show } from "../model/rules/rules.ts";
import { SHOW_ID_MARK } from "../plan/names/names.ts";

/** Programs replace the characters that a file system does not allow in different ways, so only letters and digits count. */
function nameKey(name: string): string {
  return name.normalize("NFD").toLowerCase().replaceAll("&", "and").replace(/[^\p{L}\p{N}]/gu, "");
}

/**
 * The function takes a file's folders, the nearest first. It finds only shows that have a pattern for any name, so that no
 * other file gets a new name merely because of the folder that it is in.
 */
export function showFolderReader(shows: readonly Show[]): (folders: readonly string[]) => Show | null {
  const hasAnyName = ({ patterns }: Show): boolean => patterns.some(({ regex }) => regex === null);
  if (!shows.some(hasAnyName)) return () => null;
  const byName = Map.groupBy(shows, ({ name }) => nameKey(name));
  const showOf = (folder: string): Show | null => {
    const bare = folder.replace(/\s*[[{](?:tmdb|tvdb|imdb|tvmaze)(?:id)?[-=][^\]}]*[\]}]/gi, "");
    const [, name = bare, year] = /^(.+?) ?\((\d{4})\)$/.exec(bare.trim()) ?? [];
    const named = [...new Set([name, bare])].flatMap((each) => byName.get(nameKey(each)) ?? []);
    const fitting = named.filter((show) => !year || show.year === null || show.year === Number(year));
    // The ID of another show in the folder's name outweighs the name.
    return fitting.length === 1 && hasAnyName(fitting[0]!) && !SHOW_ID_MARK.test(folder) ? fitting[0]! : null;
  };
  return ([parent = "", grandparent = ""]) =>
    showOf(parent) ?? (folderSeason(parent) === null ? null : showOf(grandparent));
}
