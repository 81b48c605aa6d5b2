/** Scripts from the manual, run as they stand there. */
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { PROGRAM, ROOT, sandbox, sha256 } from "../support/cli.ts";
import { episode } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";

Deno.test("WATCH-7 the Sonarr script mends an import, leaves its seeding twin alone, and passes Sonarr's test", async () => {
  const [, script] = /```sh\n(#!\/bin\/sh\n.*?)```/s.exec(Deno.readTextFileSync(join(ROOT, "docs/unattended.md")));
  const box = sandbox({ "seeding.mkv": episode() });
  const imported = box.path("harbor.s01e01 - It's $5.mkv");
  Deno.linkSync(box.path("seeding.mkv"), imported);
  await importHarbor(box, RETITLED);
  const PATH = `${dirname(PROGRAM)}:${box.env.PATH}`;
  const run = async (variables) => (await box.spawn("sh", ["-c", script], { PATH, ...variables }).result).code;
  const importing = (path) => run({ sonarr_eventtype: "Download", sonarr_episodefile_path: path });
  assert.deepEqual([await run({ sonarr_eventtype: "Test" }), await importing(imported), await importing("gone.mkv")], [
    0,
    0,
    1,
  ]);
  const pack = [2, 3].map((number) => box.path(`harbor.s01e0${number} [*].mkv`));
  for (const path of pack) Deno.copyFileSync(episode(), path);
  assert.equal(await run({ sonarr_eventtype: "Download", sonarr_episodefile_paths: pack.join("|") }), 0);
  assert.match((await box.expect(0, "check", [imported, ...pack])).stderr, /^3 conform/);
  assert.equal(sha256(box.path("seeding.mkv")), sha256(episode()));
});
