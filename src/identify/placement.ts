/** Converts an absolute number or a date to a season and episodes, with TMDB's lists. */
import { locateEpisodeNumbers, withoutExtension } from "../model/episode/name.ts";
import type { EpisodeNumbers } from "../model/episode/numbers.ts";
import { findReleaseWord } from "../model/episode/release-words.ts";
import { nameKey } from "../model/name-key.ts";
import type { Show } from "../model/rules/rules.ts";
import type { Tmdb } from "../services/tmdb/client.ts";

/** Null if TMDB does not know the episodes. */
export async function placeEpisodes(
  fileName: string,
  numbers: EpisodeNumbers,
  show: Show,
  tmdb: Tmdb,
): Promise<EpisodeNumbers | null> {
  const located = await tmdb.locate(show, numbers);
  // `Harbor - 102 - Fog` may as well be S01E02, and only the title tells.
  const season = Math.floor((numbers.episodes[0] ?? 0) / 100);
  const title = season > 0 ? titleBehindNumber(fileName) : "";
  const hasTitle = async ({ season, episodes }: EpisodeNumbers): Promise<boolean> => {
    const listed = (await tmdb.titles(show, season!, episodes)).map((each) => nameKey(each ?? ""));
    const [first, last] = [listed[0]!, listed.at(-1)!];
    return listed.length === 1
      ? title === first
      : !listed.includes("") && title.startsWith(first) && title.endsWith(last);
  };
  if (title === "" || (located && await hasTitle(located))) return located;
  const inSeason = { season, episodes: numbers.episodes.map((episode) => episode - season * 100) };
  return await hasTitle(inSeason) ? inSeason : located;
}

/** Without release words and brackets. A part number such as `(2)` belongs to the title. */
function titleBehindNumber(fileName: string): string {
  const behind = withoutExtension(fileName).slice(locateEpisodeNumbers(fileName)?.end ?? Infinity);
  const rest = behind.replace(/(?:\[|\((?!\d\))).*/, "");
  const release = findReleaseWord(rest);
  return nameKey(release < 0 ? rest : rest.slice(0, release));
}
