/** The main paths, through a build: FFX_TEST_PROGRAM, or else a fresh one. Besides it, they need only ffmpeg. */
import assert from "node:assert/strict";
import { COMMANDS } from "../../src/commands/program/table.ts";
import { installed, pathWithout, sharedBuild } from "../support/builds.ts";
import { codecsOf, episode, once, plainMp4, streamsOf } from "../support/media.ts";
import { oldDatabase, versionIn } from "../support/old-database.ts";
import { GERMAN_FIRST, importHarbor } from "../support/rules.ts";

const bare = once(() => pathWithout("node", "nodejs", "npm", "npx", "deno"));

function elsewhere(files) {
  const box = installed(Deno.env.get("FFX_TEST_PROGRAM") ?? sharedBuild().path, files);
  delete box.env.DENO_DIR;
  box.env.PATH = bare();
  if (Deno.build.os === "windows") Object.assign(box.env, { SystemRoot: Deno.env.get("SystemRoot"), TEMP: box.home });
  return box;
}

Deno.test("PACK-1 a build converts a file, named by a template from the configuration", async () => {
  const box = elsewhere({ "harbor.s01e02.mp4": plainMp4() });
  box.configure({ outputFilenameTemplate: "{{ show | upcase }} {{ indicator }}" });
  await importHarbor(box, [{ source: { type: "video", index: 0 } }, { source: { type: "audio", index: 1 } }]);
  await box.expect(0, "convert . -o out");
  assert.deepEqual(codecsOf(box.path("out/HARBOR LIGHTS S01E02.webm")), ["vp9", "opus"]);
});

Deno.test("PACK-1 a build inspects, edits and undoes", async () => {
  const box = elsewhere({ "a.mkv": episode() });
  const before = box.snapshot();
  await box.expect(0, "edit a.mkv --edit track:a1 --set name=Original");
  assert.equal((await box.expect(0, "inspect a.mkv")).records[0].tracks[1].title, "Original");
  await box.expect(0, "undo --yes");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("PACK-1 a build keeps rules and mends a file by them", async () => {
  const box = elsewhere({ "harbor.s01e02.mkv": episode() });
  await importHarbor(box, GERMAN_FIRST);
  await box.expect(1, "check .");
  await box.expect(0, "check . --fix");
  const languages = streamsOf(box.path("harbor.s01e02.mkv")).slice(1).map(({ tags }) => tags.language);
  assert.deepEqual(languages, ["ger", "eng", "ger"]);
});

Deno.test("PACK-1 a build migrates a database, and speaks German", async () => {
  const box = elsewhere({ "ffx.db": oldDatabase() });
  const { stdout } = await box.expect(0, "--database-file ffx.db --language de show list --yes");
  assert.match(stdout, /Jahr[^]*Harbor Lights/);
  assert.equal(versionIn(box.path("ffx.db")), "5");
});

Deno.test("PACK-1 a build holds every command", async () => {
  const box = elsewhere();
  for (const { name } of COMMANDS) {
    assert.match((await box.expect(0, name, "--help")).stdout, new RegExp(`^Usage: ffx ${name}[^]*Examples:`));
  }
});
