import assert from "node:assert/strict";
import { realTitle } from "../../../src/services/tmdb/filler.ts";
import { showOf } from "../../support/shows.ts";
import { clientOf, startTmdb } from "../../support/tmdb.ts";

const [HARBOR, CRANES, ON_DISC] = [showOf(), showOf({ id: 5151 }), showOf({ episodeGroup: "5f00dd" })];
const absolute = (...episodes) => ({ season: null, episodes });
const dated = (date) => ({ season: null, episodes: [], date });

Deno.test("TMDB-1 shows are found by name and by ID", async () => {
  await using server = startTmdb();
  const tmdb = clientOf(server);
  assert.deepEqual(await tmdb.search("harbor "), [
    { id: 4242, name: "Harbor Lights", year: 2019 },
    { id: 6060, name: "Harbor Nights", year: null },
  ]);
  assert.deepEqual(await tmdb.search("harbor&x=#"), []);
  assert.deepEqual(await tmdb.show(5151), { id: 5151, name: "Paper Cranes", year: 2021, originalLanguage: "ja" });
  assert.equal(await tmdb.show(1), null);
  assert.deepEqual(await tmdb.episodeGroups(4242), [{ id: "5f00dd", name: "On disc", kind: "DVD" }]);
});

Deno.test("TMDB-2 a missing title comes from English, then from the original language", async () => {
  await using server = startTmdb();
  const tmdb = clientOf(server, { language: "de-DE" });
  assert.deepEqual(await tmdb.titles(HARBOR, 1, [1, 9]), ["Ankunft", null]);
  assert.deepEqual(server.requests, ["/tv/4242/season/1 de-DE"]);
  assert.deepEqual(await tmdb.titles(HARBOR, 1, [1, 2]), ["Ankunft", "Fog"]);
  assert.deepEqual(await tmdb.titles(CRANES, 1, [1, 2]), ["First Fold", "千羽"]);
  assert.deepEqual(await tmdb.titles(HARBOR, 2, [4]), [null]);
  assert.deepEqual(await tmdb.titles(HARBOR, 9, [1]), [null]);
});

Deno.test("TMDB-2 fillers are told from titles that hold a number", () => {
  const fillers = [
    "Épisode 12",
    "Episódio 3",
    "第2話",
    "第 2 集",
    "2화",
    "2. Bölüm",
    "Эпизод 4",
    "الحلقة 5",
    " ",
    "TBA",
  ];
  assert.deepEqual(fillers.filter(realTitle), []);
  const titles = ["Chapter 1", "Room 101", "1984", "Episode 2: Fog", "Die Folge"];
  assert.deepEqual(titles.map(realTitle), titles);
});

Deno.test("TMDB-3 absolute numbers count through the seasons, without the specials", async () => {
  await using server = startTmdb();
  const tmdb = clientOf(server);
  assert.deepEqual(await tmdb.locate(HARBOR, absolute(3)), { season: 1, episodes: [3] });
  assert.deepEqual(await tmdb.locate(HARBOR, absolute(4, 5)), { season: 2, episodes: [1, 2] });
  assert.deepEqual(await tmdb.locate(CRANES, absolute(4)), { season: 2, episodes: [4] });
  for (const numbers of [absolute(0), absolute(8), absolute(3, 4), absolute(7, 8)]) {
    assert.equal(await tmdb.locate(HARBOR, numbers), null);
  }
});

Deno.test("TMDB-3 an air date gives the one episode of that day", async () => {
  await using server = startTmdb();
  const tmdb = clientOf(server);
  assert.deepEqual(await tmdb.locate(HARBOR, dated("2019-03-08")), { season: 1, episodes: [2] });
  assert.deepEqual(server.requests, ["/tv/4242 en-US", "/tv/4242/season/1 en-US"]);
  assert.deepEqual(await tmdb.locate(HARBOR, dated("2019-12-24")), { season: 0, episodes: [1] });
  assert.equal(await tmdb.locate(HARBOR, dated("2020-03-13")), null);
  assert.equal(await tmdb.locate(HARBOR, dated("2001-01-01")), null);
});

Deno.test("TMDB-3 an episode group gives the titles, the count and the dates", async () => {
  await using server = startTmdb();
  const tmdb = clientOf(server, { language: "de-DE" });
  assert.deepEqual(await tmdb.titles(ON_DISC, 2, [1, 2]), ["Fog", "Die Flut"]);
  assert.deepEqual(await tmdb.locate(ON_DISC, absolute(3)), { season: 2, episodes: [1] });
  assert.deepEqual(await tmdb.locate(ON_DISC, dated("2019-03-01")), { season: 1, episodes: [2] });
  assert.equal(server.requests.length, 2);
  await assert.rejects(tmdb.titles(showOf({ episodeGroup: "no/such" }), 1, [1]), /no episode group no\/such/);
});

Deno.test("TMDB-2 a region that TMDB lacks is left out, and a regional language falls back to the plain one", async () => {
  for (const [language, asked] of [["de-CH", ["de", "en-US"]], ["de-AT", ["de-AT", "de", "en-US"]]]) {
    await using server = startTmdb();
    assert.deepEqual(await clientOf(server, { language }).titles(HARBOR, 1, [1, 2]), ["Ankunft", "Fog"]);
    assert.deepEqual(server.requests, asked.map((each) => `/tv/4242/season/1 ${each}`));
  }
});
