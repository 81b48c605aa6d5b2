import assert from "node:assert/strict";
import { join } from "node:path";
import { listFiles, scratchFolder } from "../../support/scratch.ts";
import { showOf } from "../../support/shows.ts";
import { clientOf, startTmdb, tmdbError } from "../../support/tmdb.ts";

/** Each call of `title` is a run of its own. */
function runs(server, cacheFolder = scratchFolder()) {
  const files = () => listFiles(cacheFolder).map((name) => join(cacheFolder, name));
  return {
    files,
    title: async (episode, settings = {}) =>
      (await clientOf(server, { cacheFolder, ...settings }).titles(showOf(), 1, [episode]))[0],
    age: (days) => {
      const then = new Date(Date.now() - days * 864e5);
      for (const path of files()) Deno.utimeSync(path, then, then);
    },
  };
}

Deno.test("TMDB-4 one request serves many files at once, and the next run", async () => {
  await using server = startTmdb();
  const cacheFolder = scratchFolder();
  const tmdb = clientOf(server, { cacheFolder });
  const titles = await Promise.all([1, 2, 3, 4].map((episode) => tmdb.titles(showOf(), 1, [episode])));
  assert.deepEqual(titles.flat(), ["Arrival", "Fog", "Low Water", null]);
  assert.equal(await runs(server, cacheFolder).title(2), "Fog");
  assert.deepEqual(server.requests, ["/tv/4242/season/1 en-US"]);
});

Deno.test("TMDB-4 a season is asked for again after a month, or after an hour if it lacks the episode", async () => {
  await using server = startTmdb();
  const { title, age } = runs(server);
  await title(1);
  server.shows[0].seasons[1] = [{ en: "Landfall" }, {}, {}, { en: "New" }];
  assert.equal(await title(4), null);
  age(0.1);
  assert.deepEqual([await title(1), await title(4)], ["Arrival", "New"]);
  server.shows[0].seasons[1][0].en = "Third";
  age(31);
  assert.equal(await title(1), "Third");
});

Deno.test("TMDB-4 an old reply serves while TMDB is down, for six months at most", async () => {
  await using server = startTmdb();
  const { title, age, files } = runs(server);
  await title(1);
  server.fault = () => tmdbError(503, 9);
  age(179);
  assert.equal(await title(1), "Arrival");
  age(181);
  await assert.rejects(title(1, { dryRun: true }), /cannot be reached/);
  await assert.rejects(title(1), /cannot be reached/);
  assert.deepEqual(files(), []);
});

Deno.test("TMDB-5 a dry run writes no cache", async () => {
  await using server = startTmdb();
  const { title, files } = runs(server);
  assert.equal(await title(1, { dryRun: true }), "Arrival");
  assert.deepEqual(files(), []);
});

Deno.test("TMDB-5 a cache that is damaged or cannot be written is passed over", async () => {
  await using server = startTmdb();
  const { title, files } = runs(server);
  await title(1);
  for (const damage of ["", '{"episodes":[{"na', '{"episodes":7}']) {
    Deno.writeTextFileSync(files()[0], damage);
    assert.equal(await title(1), "Arrival");
  }
  assert.equal(await title(1, { cacheFolder: files()[0] }), "Arrival");
});
