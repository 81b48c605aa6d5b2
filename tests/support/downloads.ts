/** A download folder and a TMDB with namesakes and movies, all invented. */
import { sandbox } from "./cli.ts";
import { inventedShows, startTmdb } from "./tmdb.ts";

export const FILE = "rename in --identify --layout jellyfin -o tv --movie-directory movies";
export const FERRY = "Night Ferry (2011) [tmdbid-77]";

const season = (year, count) => Array.from({ length: count }, () => ({ date: `${year}-01-10` }));
const desk = (id, year, country, seasons, overview) => ({
  id,
  name: "The Desk",
  language: "en",
  countries: [country],
  overview,
  seasons: { 1: season(year, 3), ...seasons },
});

function shows() {
  const [harbor, cranes] = inventedShows();
  return [
    { ...harbor, tvdb_id: "900", imdb_id: "tt0000900", episodeId: "tt0000901" },
    { ...cranes, original: "折り鶴", others: ["Orizuru"] },
    desk(11, 2005, "US", { 2: season(2006, 3) }, "A paper company in Ohio."),
    desk(12, 2001, "GB", {}, "A paper company in Kent."),
    { id: 77, name: "Orbit 1999", language: "en", seasons: { 1: season(1975, 20) } },
    {
      id: 78,
      name: "Die Höhle & der Fluß",
      others: ["Die Hoehle und der Fluss"],
      language: "de",
      seasons: { 1: season(2018, 2) },
    },
  ];
}

const MOVIES = [
  { id: 77, name: "Night Ferry", date: "2011-05-01", language: "de", imdb_id: "tt0000077", others: ["Nachtfähre"] },
  { id: 80, name: "Night Ferry", date: "1958-05-01", language: "en" },
  {
    id: 81,
    name: "The Lighthouse Keeper: Part One",
    original: "Le Gardien du phare",
    date: "2015-12-20",
    language: "fr",
  },
  { id: 82, name: "Birthday", date: "2009-01-01", language: "en" },
  { id: 4242, name: "Rocket 013", date: "1995-06-30", language: "en" },
  ...Array.from(
    { length: 25 },
    (_, at) => ({ id: 200 + at, name: `Salt Marsh ${at}`, date: "1990-01-01", language: "en" }),
  ),
  { id: 84, name: "Saga: Episode 4", date: "1977-05-25", language: "en" },
  { id: 85, name: "Night Ferry Returns", date: "2014-01-01", language: "de" },
  { id: 83, name: "Salt", date: "2003-01-01", language: "en" },
];

/** Each file holds its own name, because `rename` does not read it. `media` are real files, as for `sandbox`. */
export function downloads(names, media = {}) {
  const [box, tmdb] = [sandbox(media), startTmdb(shows(), MOVIES)];
  for (const name of names) box.write(`in/${name}`, name);
  Object.assign(box.env, tmdb.env);
  /** Where each file is now, by its name in the download folder. */
  const places = () => Object.fromEntries(box.list().map((path) => [new TextDecoder().decode(box.read(path)), path]));
  return { ...box, tmdb, places, [Symbol.asyncDispose]: tmdb[Symbol.asyncDispose] };
}
