/** Compares a file's title with TMDB's search results. The order of the results, which is popularity, never counts. */
import type { EpisodeNumbers } from "../model/episode/numbers.ts";
import type { ParsedName } from "../model/episode/title.ts";
import { isSameTitle, type TitleKind } from "../model/rules/answer.ts";
import type { Candidate, Catalog } from "../services/tmdb/catalog.ts";
import type { Tmdb } from "../services/tmdb/client.ts";
import { hasTitle } from "./by-id.ts";

export interface Searched {
  /** Those with the file's title, year and country. */
  readonly fitting: readonly Candidate[];
  readonly results: readonly Candidate[];
}

/** Each costs a request. TMDB's search knows the alternative titles too, so it lists such a match early. */
const RESULTS_WITH_OTHER_TITLES = 5;

export async function searchTitle(kind: TitleKind, parsed: ParsedName, catalog: Catalog): Promise<Searched> {
  const { title, longTitle, year, country } = parsed;
  const results = await catalog.search(kind, title ?? "", year);
  const possible = results.filter((each) =>
    isNear(each.year, year) && (country === null || kind === "movie" || each.countries.includes(country))
  );
  const named = possible.filter((each) => hasTitle(each, title));
  const fitting = [...ofClosestYear(named, year), ...results.filter((each) => hasTitle(each, longTitle))];
  if (fitting.length > 0) return { fitting: [...new Set(fitting)], results };

  const first = results.filter((each) => isNear(each.year, year)).slice(0, RESULTS_WITH_OTHER_TITLES);
  const others = await Promise.all(first.map(catalog.otherTitles));
  const alsoNamed = first.filter((each, at) =>
    others[at]!.some((other) => isSameTitle(longTitle, other) || (possible.includes(each) && isSameTitle(title, other)))
  );
  if (alsoNamed.length > 0 || longTitle === null) return { fitting: ofClosestYear(alsoNamed, year), results };
  const long = await catalog.search(kind, longTitle, null);
  return { fitting: long.filter((each) => hasTitle(each, longTitle)), results: [...long, ...results] };
}

/** A premiere at a festival, or in December, is often dated a year apart. */
export function isNear(found: number | null, wanted: number | null): boolean {
  return wanted === null || (found !== null && Math.abs(found - wanted) <= 1);
}

export function ofClosestYear<T extends { readonly year: number | null }>(all: readonly T[], year: number | null): T[] {
  const exact = all.filter((each) => year !== null && each.year === year);
  return exact.length > 0 ? exact : [...all];
}

/** TMDB may not list a new episode yet, so the only show of a name needs just the season. */
export async function withEpisode(
  shows: readonly Candidate[],
  numbers: EpisodeNumbers,
  tmdb: Tmdb,
): Promise<Candidate[]> {
  const { season, episodes } = numbers;
  const has = async ({ id }: Candidate): Promise<boolean> => {
    const show = { id, episodeGroup: null };
    // Every source numbers the specials differently.
    if (season === 0) return true;
    if (season === null || episodes.length === 0) {
      return shows.length === 1 || await tmdb.locate(show, numbers) !== null;
    }
    const listed = await tmdb.episodeNumbers(show, season, episodes);
    return shows.length === 1 ? listed.length > 0 : episodes.every((episode) => listed.includes(episode));
  };
  const found = await Promise.all(shows.map(has));
  return shows.filter((_, at) => found[at]);
}
