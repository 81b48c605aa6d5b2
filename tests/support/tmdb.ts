/** A stand-in for TMDB on the loopback interface, with invented shows. */

import { createTmdb } from "../../src/services/tmdb/client.ts";
import { scratchFolder } from "./scratch.ts";

export const TMDB_KEY = "0123456789abcdef0123456789abcdef";
export const TMDB_TOKEN = "eyJhbGciOiJub25lIn0.eyJhdWQiOiJmZngifQ.c3RhbmQtaW4";

const FILLERS = { en: (n) => `Episode ${n}`, de: (n) => `Folge ${n}`, ja: (n) => `第${n}話` };

/** An episode is its titles by language and its air date. A group lists `[season, episode]` for each of its seasons. */
export const inventedShows = () => [
  {
    id: 4242,
    name: "Harbor Lights",
    language: "en",
    seasons: {
      0: [{ en: "Behind the Lights", date: "2019-12-24" }],
      1: [
        { en: "Arrival", de: "Ankunft", date: "2019-03-01" },
        { en: "Fog", date: "2019-03-08" },
        { en: "Low Water", de: "Ebbe", date: "2019-03-15" },
      ],
      2: [
        { en: "The Tide", de: "Die Flut", date: "2020-03-06" },
        { en: "Salt", de: "Salz", date: "2020-03-13" },
        { en: "Ropes", date: "2020-03-13" },
        {},
      ],
    },
    groups: { "5f00dd": { name: "On disc", type: 3, seasons: { 1: [[1, 3], [1, 1]], 2: [[1, 2], [2, 1]] } } },
  },
  {
    id: 5151,
    name: "Paper Cranes",
    language: "ja",
    seasons: {
      1: [{ en: "First Fold", ja: "初折り", date: "2021-04-03" }, { ja: "千羽", date: "2021-04-10" }],
      2: [{ number: 3, en: "Red Paper", date: "2022-04-02" }, { number: 4, en: "Flight", date: "2022-04-09" }],
    },
  },
  { id: 6060, name: "Harbor Nights", language: "de", seasons: {} },
];

/**
 * `await using tmdb = startTmdb(); Object.assign(box.env, tmdb.env)`. `requests` lists what was asked, as
 * `/tv/4242/season/1 en-US`. `fault`, once set, may answer a request in the server's place.
 */
export function startTmdb(shows = inventedShows(), movies = []) {
  const tmdb = { shows, requests: [], fault: null };
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname, searchParams: query } = new URL(request.url);
    const [path, language] = [pathname.replace(/^\/3/, ""), query.get("language") ?? "en-US"];
    tmdb.requests.push(`${path} ${language}`);
    const fault = await tmdb.fault?.(request);
    if (fault) return fault;
    if (query.get("api_key") !== TMDB_KEY && request.headers.get("authorization") !== `Bearer ${TMDB_TOKEN}`) {
      return tmdbError(401, 7);
    }
    const body = answer(shows, path, language.slice(0, 2), query, movies);
    return body ? Response.json(body) : tmdbError(404, 34);
  });
  const url = `http://127.0.0.1:${server.addr.port}/3`;
  const env = { TMDB_API_KEY: TMDB_KEY, FFX_TMDB_URL: url };
  return Object.assign(tmdb, { url, env, [Symbol.asyncDispose]: () => server.shutdown() });
}

export function tmdbError(status, code, headers = {}) {
  return Response.json({ success: false, status_code: code, status_message: "Not possible." }, { status, headers });
}

const PAGE_SIZE = 20;
const common = ({ id, language, overview }) => ({ id, original_language: language, overview: overview ?? "" });
const listed = (show) => ({
  ...common(show),
  name: show.name,
  original_name: show.original ?? show.name,
  origin_country: show.countries ?? [],
  first_air_date: show.seasons[1]?.[0]?.date ?? "",
});
const listedMovie = (movie) => ({
  ...common(movie),
  title: movie.name,
  original_title: movie.original ?? movie.name,
  release_date: movie.date,
});

/** Like TMDB, it looks in the original and the alternative titles too. */
function search(works, list, query, year) {
  const fold = (text) => text.normalize("NFD").toLowerCase().replace(/[^\p{L}\d]/gu, "");
  const results = works
    .filter(({ name, original = "", others = [] }) =>
      [name, original, ...others].some((title) => fold(title).includes(fold(query)))
    )
    .map(list).filter((each) => (each.first_air_date ?? each.release_date).startsWith(year ?? ""));
  const [total_results, total_pages] = [results.length, Math.ceil(results.length / PAGE_SIZE)];
  return { page: 1, results: results.slice(0, PAGE_SIZE), total_pages, total_results };
}

function answer(shows, path, language, query, movies) {
  const episode = (entry, at) => {
    const number = entry.number ?? at + 1;
    const name = entry[language] ?? (FILLERS[language] ?? FILLERS.en)(number);
    return { episode_number: number, name, air_date: entry.date ?? null };
  };
  if (path === "/search/tv") return search(shows, listed, query.get("query"), query.get("first_air_date_year"));
  if (path === "/search/movie") {
    return search(movies, listedMovie, query.get("query"), query.get("primary_release_year"));
  }
  const [, type, id, part, number] = path.split("/");
  const titlesOf = ({ others = [] }) => others.map((title) => ({ iso_3166_1: "DE", title, type: "" }));
  if (type === "find") {
    const has = (work) => work[query.get("external_source")] === id;
    const tv_episode_results = shows.filter(({ episodeId }) => episodeId === id).map((show) => ({ show_id: show.id }));
    return {
      movie_results: movies.filter(has).map(listedMovie),
      tv_results: shows.filter(has).map(listed),
      tv_episode_results,
    };
  }
  if (type === "movie") {
    const movie = movies.find((each) => String(each.id) === id);
    return movie && (part === "alternative_titles" ? { id: movie.id, titles: titlesOf(movie) } : listedMovie(movie));
  }
  if (id === "episode_group") {
    const show = shows.find(({ groups }) => groups?.[part]);
    const member = ([season, at], order) => ({ ...episode(show.seasons[season][at - 1], at - 1), order });
    return show && {
      groups: Object.entries(show.groups[part].seasons)
        .map(([order, members]) => ({ order: Number(order), episodes: members.map(member) })),
    };
  }
  const show = shows.find((each) => String(each.id) === id);
  if (!show) return null;
  if (part === "season") return show.seasons[number] && { episodes: show.seasons[number].map(episode) };
  if (part === "alternative_titles") return { id: show.id, results: titlesOf(show) };
  if (part === "episode_groups") {
    return { results: Object.entries(show.groups ?? {}).map(([id, { name, type }]) => ({ id, name, type })) };
  }
  const seasons = Object.entries(show.seasons).map(([number, episodes]) => ({
    season_number: Number(number),
    episode_count: episodes.length,
    air_date: episodes[0]?.date ?? null,
  }));
  return { ...listed(show), seasons };
}

/** A client of the stand-in that gives up within moments. */
export function clientOf(server, settings = {}) {
  return createTmdb({
    url: server.url,
    key: TMDB_KEY,
    language: "en-US",
    cacheFolder: scratchFolder(),
    dryRun: false,
    signal: new AbortController().signal,
    log: () => {},
    retryTiming: { timeout: 30_000, pause: 1, total: 60_000 },
    ...settings,
  });
}
