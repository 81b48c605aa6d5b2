import type { EpisodeNumbers } from "../../model/episode/numbers.ts";
import type { Show } from "../../model/rules/rules.ts";
import { openCache } from "./cache.ts";
import { type Catalog, createCatalog, languageOf } from "./catalog.ts";
import { realTitle } from "./filler.ts";
import { connect, type Connection } from "./http.ts";
import { cachedLookup, parseReply } from "./lookup.ts";
import { airedOrder, groupOrder, type Listed, type Order } from "./order.ts";
import { GroupListReply, SearchReply, ShowReply } from "./replies.ts";

interface FoundShow {
  readonly id: number;
  readonly name: string;
  readonly year: number | null;
}

interface TmdbShow extends FoundShow {
  /** A BCP 47 tag. */
  readonly originalLanguage: string | null;
}

interface EpisodeGroup {
  readonly id: string;
  readonly name: string;
  /** Such as `DVD`. */
  readonly kind: string | null;
}

type OrderedShow = Pick<Show, "id" | "episodeGroup">;

/** Every method throws an `FfxError` if TMDB rejects the key, or is unreachable and the cache has no usable reply. */
export interface Tmdb {
  /** The best matches first. */
  readonly search: (text: string) => Promise<FoundShow[]>;
  readonly show: (id: number) => Promise<TmdbShow | null>;
  readonly catalog: Catalog;
  /** The episodes that a season has. A cached list that lacks one of `wanted` expires sooner. */
  readonly episodeNumbers: (show: OrderedShow, season: number, wanted: readonly number[]) => Promise<number[]>;
  readonly episodeGroups: (id: number) => Promise<EpisodeGroup[]>;
  /** One title per episode, or null if it has no title in any of the languages tried. */
  readonly titles: (show: OrderedShow, season: number, episodes: readonly number[]) => Promise<(string | null)[]>;
  /** Converts absolute numbers or an air date to a season and episodes. Null unless there is exactly one match. */
  readonly locate: (show: OrderedShow, numbers: EpisodeNumbers) => Promise<EpisodeNumbers | null>;
}

interface TmdbSettings extends Connection {
  /** Such as `de-DE`. */
  readonly language: string;
  readonly cacheFolder: string;
  readonly dryRun: boolean;
}

const ENGLISH = "en-US";
/** TMDB has these beside each language's main region. */
const REGIONAL_LANGUAGES =
  "ar-AE ar-SA de-AT en-AU en-CA en-GB en-IE en-NZ es-AR es-MX fr-CA ms-SG nl-BE pt-PT zh-HK zh-SG zh-TW".split(" ");
const GROUP_KINDS = [null, "aired", "absolute", "DVD", "digital", "story arc", "production", "TV"];

export function createTmdb(settings: TmdbSettings): Tmdb {
  const [language = ENGLISH, ...fallbacks] = languagesToAsk(settings.language);
  const get = connect(settings);
  const lookup = cachedLookup(get, openCache(settings.cacheFolder, settings.dryRun));
  const orderOf = ({ id, episodeGroup }: OrderedShow): Order =>
    episodeGroup ? groupOrder(lookup, episodeGroup, language) : airedOrder(lookup, id, language);

  const show: Tmdb["show"] = async (id) => {
    const reply = await lookup(`/tv/${id}`, language, ShowReply);
    return reply &&
      { ...foundShow(reply), originalLanguage: languageOf(reply.original_language) };
  };
  async function* titleLanguages(id: number): AsyncGenerator<string> {
    yield* new Set([language, ...fallbacks, ENGLISH]);
    const original = (await show(id))?.originalLanguage;
    if (original && original !== "en" && original !== language.split("-")[0]) yield original;
  }

  return {
    show,
    catalog: createCatalog(get, lookup, language),
    episodeNumbers: async (show, season, wanted) => {
      const hasAll = (all: Listed[]): boolean =>
        wanted.every((number) => all.some(({ episode }) => episode === number));
      return (await orderOf(show).season(season, language, hasAll)).map(({ episode }) => episode);
    },
    search: async (query) =>
      parseReply(SearchReply, await get("/search/tv", { query, language }))?.results.map(foundShow) ?? [],
    episodeGroups: async (id) =>
      parseReply(GroupListReply, await get(`/tv/${id}/episode_groups`, { language }))?.results
        .map(({ id, name, type }) => ({ id, name, kind: GROUP_KINDS[type ?? 0] ?? null })) ?? [],
    titles: (show, season, episodes) => titles(orderOf(show), season, episodes, titleLanguages(show.id)),
    locate: (show, numbers) => locate(orderOf(show), numbers),
  };
}

/** TMDB has no fallback of its own, and answers in the show's original language for a region that it lacks, such as `de-CH`. */
function languagesToAsk(wanted: string): string[] {
  const { language, region } = new Intl.Locale(wanted);
  if (region === undefined || region === new Intl.Locale(language).maximize().region) return [wanted];
  if (!REGIONAL_LANGUAGES.includes(`${language}-${region}`)) return [language];
  return language === "en" ? [wanted] : [wanted, language];
}

function foundShow({ id, name, first_air_date }: Pick<ShowReply, "id" | "name" | "first_air_date">): FoundShow {
  return { id, name, year: Number(first_air_date.slice(0, 4)) || null };
}

async function titles(
  order: Order,
  season: number,
  episodes: readonly number[],
  languages: AsyncIterable<string>,
): Promise<(string | null)[]> {
  let found: (string | null)[] = episodes.map(() => null);
  const filledFrom = (listed: readonly Listed[]): (string | null)[] =>
    episodes.map((number, at) => found[at] ?? realTitle(listed.find(({ episode }) => episode === number)?.name ?? ""));
  for await (const language of languages) {
    const listed = await order.season(season, language, (all) => !filledFrom(all).includes(null));
    found = filledFrom(listed);
    // Every language lists the same episodes.
    if (!listed.some(({ episode }) => found[episodes.indexOf(episode)] === null)) break;
  }
  return found;
}

async function locate(order: Order, { episodes, date }: EpisodeNumbers): Promise<EpisodeNumbers | null> {
  const found = date === undefined ? await Promise.all(episodes.map(order.nth)) : await order.airedOn(date);
  const season = found[0]?.season;
  const numbers = found.flatMap((listed) => listed && listed.season === season ? [listed.episode] : []);
  // If two episodes aired on the same day, the file could be either.
  const expected = date === undefined ? episodes.length : 1;
  return season !== undefined && found.length === expected && numbers.length === expected
    ? { season, episodes: numbers }
    : null;
}
