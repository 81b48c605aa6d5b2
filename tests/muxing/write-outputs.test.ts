import assert from "node:assert/strict";
import { join } from "node:path";
import { fileIdentity } from "../../src/platform/files/identity.ts";
import { lockMedia } from "../../src/platform/files/lock.ts";
import { writeOutputs } from "../../src/muxing/write-outputs.ts";
import { openWriteContext } from "../../src/journal/file-change.ts";
import { openJournal } from "../../src/journal/recover.ts";
import { undoRun } from "../../src/journal/undo.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";

function site() {
  const [folder, databasePath] = [scratchFolder(), join(scratchFolder(), "ffx.db")];
  const path = (name) => join(folder, name);
  const [stop, notices] = [new AbortController(), []];
  const options = { command: "ffx", databasePath, signal: stop.signal, notice: (text) => notices.push(text) };
  Deno.writeTextFileSync(path("source"), "source");
  return {
    path,
    stop,
    notices,
    entries: () => [...Deno.readDirSync(folder)].map(({ name }) => name).sort(),
    contents: () => Object.fromEntries(listFiles(folder).map((name) => [name, Deno.readTextFileSync(path(name))])),
    /** Gives each product's status. */
    make: async (files, { existing = "replace", dryRun = false, then = () => {} } = {}) => {
      using producer = await openWriteContext({ ...options, dryRun, trash: { purgeAfterDays: null } });
      const sources = [{ path: path("source"), identity: fileIdentity(path("source")) }];
      const order = {
        sources,
        targets: Object.keys(files).map(path),
        existing,
        size: { expected: 1, least: 1 },
        findings: [],
      };
      const products = await writeOutputs(producer, order, async (stage) => {
        for (const [name, text] of Object.entries(files)) await Deno.writeTextFile(stage.add(path(name)), text);
        then(stage);
      });
      return products.map(({ status }) => status);
    },
    undo: async (run) => {
      using journal = await openJournal(databasePath, assert.fail);
      await undoRun(journal, run, { ...options, dryRun: false, finished: ({ error }) => assert.ifError(error) });
    },
  };
}

Deno.test("EXT-1 files in several new folders, one of them named late, are one action that an undo takes back", async () => {
  const { make, path, contents, entries, undo } = site();
  const then = ({ folder, add }) => Deno.writeTextFileSync(add(path("x/late"), join(folder, "part")), "3");
  assert.deepEqual(await make({ "x/y/a": "1", "z/b": "2" }, { then }), ["done", "done", "done"]);
  assert.deepEqual(contents(), { "source": "source", "x/late": "3", "x/y/a": "1", "z/b": "2" });
  await undo(1);
  assert.deepEqual(entries(), ["source"]);
});

Deno.test("EXT-1 a failure, an interruption and a dry run leave nothing", async () => {
  const { make, entries, stop } = site();
  assert.deepEqual(await make({ "x/a": "1" }, { dryRun: true, then: assert.fail }), ["planned"]);
  await assert.rejects(make({ "x/a": "1", "b": "2" }, { then: () => assert.fail("broken") }), /broken/);
  await assert.rejects(make({ "x/a": "1", "b": "2" }, { then: () => stop.abort() }), { name: "AbortError" });
  assert.deepEqual(entries(), ["source"]);
});

Deno.test("EXT-2 a source under any name, a folder, a link and a repeated name are refused as targets", async () => {
  const { make, path, entries } = site();
  Deno.symlinkSync(".", path("here"));
  Deno.symlinkSync("nowhere", path("link"));
  Deno.mkdirSync(path("folder"));
  await assert.rejects(make({ source: "1" }), /the file is a source/);
  await assert.rejects(make({ "here/source": "1" }), /the file is a source/);
  await assert.rejects(make({ folder: "1" }), /the output path is a folder/);
  await assert.rejects(make({ "new/": "1" }), /the output path is a folder/);
  await assert.rejects(make({ link: "1" }), /the output path is a symbolic link/);
  await assert.rejects(make({ a: "1", A: "2" }), /two outputs would have this name/);
  await assert.rejects(make({ "a": "1", "here/a": "2" }), /already exists/);
  assert.deepEqual(entries(), ["folder", "here", "link", "source"]);
});

Deno.test("EXT-2 a source that changes, or that another run is changing, gives no files", async () => {
  const { make, path, entries } = site();
  await assert.rejects(
    make({ a: "1" }, { then: () => Deno.writeTextFileSync(path("source"), "other") }),
    /the file changed/,
  );
  using _lock = lockMedia(path("source"), true);
  await assert.rejects(make({ a: "1" }), /another ffx run/);
  assert.deepEqual(entries(), ["source"]);
});

Deno.test("EXT-3 a replaced file waits in the trash, and an undo brings it back", async () => {
  const { make, path, contents, notices, undo } = site();
  Deno.writeTextFileSync(path("a"), "old");
  await make({ a: "new" });
  assert.deepEqual(contents(), { ".ffx-trash/1/a": "old", "a": "new", "source": "source" });
  assert.match(notices.join(), /a: the earlier file is in the trash/);
  await undo(1);
  assert.deepEqual(contents(), { a: "old", source: "source" });
});

Deno.test("EXT-3 a protected file that differs stops its whole order, and an identical one is unchanged", async () => {
  const { make, contents } = site();
  await make({ a: "1" });
  await assert.rejects(make({ a: "2", b: "2" }, { existing: "protect" }), /a exists with other content.*--force/);
  assert.deepEqual(contents(), { a: "1", source: "source" });
  assert.deepEqual(await make({ a: "1", b: "2" }, { existing: "protect" }), ["unchanged", "done"]);
  assert.deepEqual(await make({ a: "1", b: "3" }, { existing: "update" }), ["unchanged", "done"]);
});
