/** Finds shows and movies on TMDB by title or by ID. */
import type * as v from "valibot";
import { storedLanguage } from "../../model/language.ts";
import type { TitleKind } from "../../model/rules/answer.ts";
import type { Get } from "./http.ts";
import { type Lookup, parseReply } from "./lookup.ts";
import { FindReply, OtherTitlesReply, TitleReply, TitleSearchReply } from "./replies.ts";

export interface Candidate {
  readonly kind: TitleKind;
  readonly id: number;
  readonly name: string;
  readonly originalName: string;
  readonly year: number | null;
  /** ISO 3166 codes. */
  readonly countries: readonly string[];
  readonly overview: string;
  /** A BCP 47 tag. */
  readonly originalLanguage: string | null;
}

export interface Catalog {
  /** `year` is only used if the results do not fit on one page. */
  readonly search: (kind: TitleKind, text: string, year: number | null) => Promise<Candidate[]>;
  readonly byId: (kind: TitleKind, id: number) => Promise<Candidate | null>;
  /** An IMDb ID may be a movie's, a show's or an episode's. A TVDB ID is taken as a show's. */
  readonly byOtherId: (provider: "imdb" | "tvdb", id: string) => Promise<Candidate | null>;
  readonly otherTitles: (candidate: Candidate) => Promise<string[]>;
}

const PATHS = { show: "tv", movie: "movie" };
const YEAR_FILTERS = { show: "first_air_date_year", movie: "primary_release_year" };

/** TMDB's `cn` is Cantonese, which tracks mostly label as Chinese. */
export function languageOf(code: string): string | null {
  return storedLanguage(code.replace("cn", "zh"));
}

export function createCatalog(get: Get, lookup: Lookup, language: string): Catalog {
  const byId: Catalog["byId"] = async (kind, id) => {
    const reply = await lookup(`/${PATHS[kind]}/${id}`, language, TitleReply, undefined, { entry: "title" });
    return reply && candidateOf(kind, reply);
  };
  return {
    byId,
    search: async (kind, query, year) => {
      const page = async (filter = {}): Promise<v.InferOutput<typeof TitleSearchReply> | null> =>
        parseReply(TitleSearchReply, await get(`/search/${PATHS[kind]}`, { query, language, ...filter }));
      const first = await page();
      const ofYear = year !== null && (first?.total_pages ?? 1) > 1 ? await page({ [YEAR_FILTERS[kind]]: year }) : null;
      const all = [...first?.results ?? [], ...ofYear?.results ?? []];
      return [...new Map(all.map((each) => [each.id, candidateOf(kind, each)])).values()];
    },
    byOtherId: async (provider, id) => {
      const query = { external_source: `${provider}_id` };
      const lists = (reply: v.InferOutput<typeof FindReply>): boolean => Object.values(reply).flat().length > 0;
      const found = await lookup(`/find/${id}`, language, FindReply, lists, { query });
      if (found?.tv_results[0]) return candidateOf("show", found.tv_results[0]);
      // TVDB counts shows, episodes and movies separately, so the same number there is another work.
      if (provider === "tvdb") return null;
      if (found?.movie_results[0]) return candidateOf("movie", found.movie_results[0]);
      return found?.tv_episode_results[0] ? await byId("show", found.tv_episode_results[0].show_id) : null;
    },
    otherTitles: async ({ kind, id }) => {
      const reply = await lookup(`/${PATHS[kind]}/${id}/alternative_titles`, language, OtherTitlesReply);
      return [...reply?.results ?? [], ...reply?.titles ?? []].map(({ title }) => title);
    },
  };
}

function candidateOf(kind: TitleKind, reply: v.InferOutput<typeof TitleReply>): Candidate {
  return {
    kind,
    id: reply.id,
    name: reply.name || reply.title,
    originalName: reply.original_name || reply.original_title,
    year: Number((reply.first_air_date || reply.release_date).slice(0, 4)) || null,
    countries: reply.origin_country,
    overview: reply.overview,
    originalLanguage: languageOf(reply.original_language),
  };
}
