import assert from "node:assert/strict";
import { sandbox } from "../support/cli.ts";
import { plainMp4 } from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";
import { startTmdb } from "../support/tmdb.ts";

Deno.test("TMDB-2 TMDB-4 convert names a file in the configured language, and caches beside the database", async () => {
  await using server = startTmdb();
  const box = sandbox({ "Season 2/01.mp4": plainMp4() });
  Object.assign(box.env, server.env);
  box.configure({ tmdbLanguage: "de-DE" });
  await box.expect(0, "convert . -v copy --show 4242 -o out");
  assert.deepEqual(box.list(), ["Season 2/01.mp4", "out/Harbor Lights (2019) - 0201 Die Flut - S02E01.mkv"]);
  assert.deepEqual(listFiles(`${box.home}/.local/var/ffx/tmdb-cache`), [
    "tv-4242-season-2.de-DE.json",
    "tv-4242.de-DE.json",
  ]);
});
