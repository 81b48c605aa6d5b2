import assert from "node:assert/strict";
import { createIdentifier } from "../../src/identify/identify.ts";
import { DEFAULT_DIGITS } from "../../src/model/settings.ts";
import { indicator } from "../../src/plan/names/names.ts";
import { patternOf, shiftOf, showOf } from "../support/shows.ts";
import { clientOf, startTmdb, tmdbError } from "../support/tmdb.ts";

const HARBOR = showOf({
  shifts: [
    shiftOf({ firstEpisode: 13, seasonOffset: 1, episodeOffset: -12 }),
    shiftOf({ season: 5, seasonOffset: -9 }),
  ],
  patterns: [patternOf("^harbor\\.")],
});
const LOCAL = showOf({ id: 1, name: "Local", patterns: [patternOf("local", { id: 2 })] });
const TITLED = "/tv/Harbor Lights (2019) - 0201 Old Title - S02E01.mkv";

/** A null `server` is a run without a key. */
async function run(server, values = {}) {
  const notices = [];
  const identify = await createIdentifier({
    shows: [HARBOR, LOCAL],
    showId: null,
    season: null,
    episode: null,
    usesPatterns: true,
    needsTitles: true,
    openTmdb: () => Promise.resolve(server && clientOf(server)),
    digits: DEFAULT_DIGITS,
    notice: (text) => notices.push(text),
    ...values,
  });
  const describe = async (path) => {
    const { show, pattern, numbering, titles } = await identify(path);
    return [show?.name, pattern?.id, indicator(numbering.target), ...titles].filter(Boolean).join(" | ");
  };
  return { identify, describe, notices };
}

const describe = async (server, path, values) => (await run(server, values)).describe(path);

Deno.test("MATCH-9 given numbers replace the target's, unshifted", async () => {
  await using server = startTmdb();
  const cases = [
    ["harbor.s01e13.mkv", {}, "S02E01 | The Tide"],
    ["harbor.s01e13.mkv", { season: 1 }, "S01E01 | Arrival"],
    ["harbor.s01e13.mkv", { episode: 2 }, "S02E02 | Salt"],
    ["harbor.s05e01.mkv", { season: 1, episode: 13 }, "S01E13"],
    ["harbor.mkv", { season: 0, episode: 1 }, "S00E01 | Behind the Lights"],
  ];
  for (const [name, given, wanted] of cases) {
    assert.equal(await describe(server, name, given), `Harbor Lights | 1 | ${wanted}`);
  }
});

Deno.test("MATCH-9 a chosen show brings its shifts, and only its patterns", async () => {
  const chosen = { showId: 4242 };
  assert.equal(await describe(null, "local.s01e13.mkv", chosen), "Harbor Lights | S02E01");
  assert.equal(await describe(null, "harbor.local.s01e01.mkv", chosen), "Harbor Lights | 1 | S01E01");
  assert.equal(await describe(null, "harbor.s01e13.mkv", { ...chosen, usesPatterns: false }), "Harbor Lights | S02E01");
  assert.equal(await describe(null, "harbor.s01e13.mkv", { usesPatterns: false }), "S01E13");
});

Deno.test("MATCH-9 a show that is not stored comes from TMDB, or is refused", async () => {
  await using server = startTmdb();
  assert.equal(await describe(server, "x.s01e01.mkv", { showId: 5151 }), "Paper Cranes | S01E01 | First Fold");
  await assert.rejects(run(server, { showId: 9 }), /show 9 is not stored, and TMDB does not know it; .*show add 9/);
  await assert.rejects(run(null, { showId: 5151 }), /show 5151 is not stored/);
});

Deno.test("TMDB-3 dated and absolute names get a target season, and keep their source", async () => {
  await using server = startTmdb();
  const { identify, describe } = await run(server);
  assert.deepEqual((await identify("harbor.2019.03.08.mkv")).numbering, {
    source: { season: null, episodes: [], date: "2019-03-08" },
    target: { season: 1, episodes: [2] },
    shiftedBy: null,
  });
  assert.equal(await describe("harbor.E04E05.mkv"), "Harbor Lights | 1 | S02E01-E02 | The Tide | Salt");
  assert.equal(await describe("harbor.E11.mkv"), "Harbor Lights | 1 | E11");
});

Deno.test("TMDB-3 the episode's title tells an absolute number from a season with its episode", async () => {
  const season = (word) => Array.from({ length: 60 }, (_, at) => ({ en: `${word} ${at + 1}th` }));
  await using server = startTmdb([{
    id: 7,
    name: "Long",
    language: "en",
    seasons: { 1: season("Fog"), 2: season("Salt") },
  }]);
  const { describe } = await run(server, { showId: 7 });
  const cases = {
    "Long - 104 - Fog 4th.mkv": "S01E04 | Fog 4th",
    "Long_-_104_-_fog_4th_[720p].mkv": "S01E04 | Fog 4th",
    "Long - 204-205 - Salt 4th & Salt 5th.mkv": "S02E04-E05 | Salt 4th | Salt 5th",
    "Long - 104 - Salt 44th.mkv": "S02E44 | Salt 44th",
    "Long - 104 - Fog 4th (2).mkv": "S02E44 | Salt 44th",
    "Long - 104 - Fog 4th Street.mkv": "S02E44 | Salt 44th",
    "Long - 104 - Fog 4th (DVD).mkv": "S01E04 | Fog 4th",
    "Long - 104 - Nebel.mkv": "S02E44 | Salt 44th",
    "Long - 104.mkv": "S02E44 | Salt 44th",
    "Long - 204 - Nebel.mkv": "E204",
  };
  for (const [name, wanted] of Object.entries(cases)) assert.equal(await describe(name), `Long | ${wanted}`, name);
  server.requests.length = 0;
  await describe("[Gull] Long - 304 [720p].mkv");
  assert.deepEqual(server.requests.filter((each) => each.includes("season/3")), []);
});

Deno.test("TMDB-8 only what is needed is asked for", async () => {
  await using server = startTmdb();
  const asked = async (path, needsTitles, needsOriginalLanguage) => {
    const episode = await (await run(server, { needsTitles })).identify(path, { needsOriginalLanguage });
    return [episode.originalLanguage, ...server.requests.splice(0)];
  };
  assert.deepEqual(await asked("harbor.E04.mkv", false, false), [null]);
  assert.deepEqual(await asked("other.s01e01.mkv", true, true), [null]);
  assert.deepEqual(await asked("harbor.E04.mkv", false, true), ["en", "/tv/4242 en-US"]);
  assert.deepEqual(await asked("harbor.s01e01.mkv", true, false), [null, "/tv/4242/season/1 en-US"]);
});

Deno.test("TMDB-9 a missing key is told once, and only when a known show is named", async () => {
  const noticesOf = async (paths, values) => {
    const { identify, notices } = await run(null, values);
    await Promise.all(paths.map((path) => identify(path, { needsOriginalLanguage: true })));
    return notices;
  };
  assert.match((await noticesOf(["harbor.s01e01.mkv", "local.s01e01.mkv"])).join("\n"), /^TMDB_API_KEY is not set.*$/);
  assert.deepEqual(await noticesOf(["other.s01e01.mkv"]), []);
  assert.deepEqual(await noticesOf(["harbor.s01e01.mkv"], { openTmdb: null }), []);
  assert.deepEqual(await noticesOf(["harbor.s01e01.mkv"], { needsTitles: false }), []);
});

Deno.test("TMDB-9 a show that TMDB does not know has no titles, and one notice", async () => {
  await using server = startTmdb();
  const { describe, notices } = await run(server);
  assert.deepEqual(await Promise.all(["local.s01e01.mkv", "local.E07.mkv"].map(describe)), [
    "Local | 2 | S01E01",
    "Local | 2 | E07",
  ]);
  assert.deepEqual(notices, ["TMDB does not know show 1 (Local), so there are no episode titles"]);
});

Deno.test("TMDB-10 a library name keeps its title unless TMDB has one", async () => {
  await using server = startTmdb();
  assert.equal(await describe(null, TITLED), "Harbor Lights | S02E01 | Old Title");
  assert.equal(await describe(server, TITLED, { openTmdb: null }), "Harbor Lights | S02E01 | Old Title");
  assert.equal(await describe(server, TITLED), "Harbor Lights | S02E01 | The Tide");
  const halfKnown = "Harbor Lights (2019) - S02E03-E04 - Ropes & Knots.mkv";
  assert.equal(await describe(server, halfKnown), "Harbor Lights | S02E03-E04 | Ropes & Knots");
});

Deno.test("TMDB-10 a failing TMDB fails the file and names --no-tmdb", async () => {
  for (const [status, code] of [[503, 9], [401, 7]]) {
    await using server = Object.assign(startTmdb(), { fault: () => tmdbError(status, code) });
    await assert.rejects(describe(server, TITLED), /S02E01\.mkv: TMDB .*--no-tmdb/);
  }
});
