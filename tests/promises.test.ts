/** What a release has promised. The fixtures never change: later code must keep passing against them. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { buildProgram, loadCommands } from "../src/commands/program/program.ts";
import { sandbox } from "./support/cli.ts";
import { assertKept, fixture, fixturesOf, json, RELEASES } from "./support/promises.ts";
import { ffxService, startRedis } from "./support/service.ts";
import { startTmdb } from "./support/tmdb.ts";

Deno.test("PROM-1 the commands that need a server, or run until they are stopped, keep their JSON", async () => {
  const promised = json("services.json");
  const box = sandbox({ "in/harbor.s01e13.mkv": fixture("media/harbor.s01e13.mkv") });
  await using redis = await startRedis();
  await using worker = ffxService(box, `worker --json --root . --queue ${redis.url}`);
  await worker.says(/ready for/);
  await using watch = ffxService(box, `watch in -o out -v h264 -p ultrafast --settle 0 --json --queue ${redis.url}`);
  await watch.says(/"status".*\n/);
  for (const [name, service] of Object.entries({ watch, worker })) {
    assertKept({ code: await service.stop("SIGTERM"), records: service.records() }, promised[name], name);
  }
  await using tmdb = startTmdb();
  Object.assign(box.env, tmdb.env);
  assertKept(await box.ffx("show search harbor --json"), promised["show search"], "show search");
});

for (const release of RELEASES) {
  const { fixture, json, filesOf } = fixturesOf(release);

  Deno.test(`PROM-1 ${release}: every command keeps its exit code and its JSON`, async () => {
    const box = sandbox({ ...filesOf("media"), "rules.json": fixture("rules.json") });
    for (const { line, code, records } of json("commands.json")) {
      assertKept((await box.expect(code, line)).records, records, line);
    }
  });

  Deno.test(`PROM-1 ${release}: every command, alias and option is still there`, async () => {
    const program = buildProgram({});
    await loadCommands(program.commands, {}, () => {});
    for (const [name, flags] of Object.entries(json("options.json"))) {
      const command = name.split(" ").slice(1).reduce(
        (parent, word) => parent?.commands.find((each) => [each.name(), ...each.aliases()].includes(word)),
        program,
      );
      const present = command?.options.flatMap(({ short, long }) => [short, long]);
      assert.deepEqual(present && flags.filter((flag) => !present.includes(flag)), [], name);
    }
  });

  Deno.test(`PROM-1 ${release}: every configuration key is still known`, async () => {
    const box = sandbox({ ...filesOf("media"), "ffx.json": fixture("configuration.json") });
    assert.equal((await box.expect(0, "--config ffx.json inspect harbor.s01e13.mkv")).stderr, "");
  });

  Deno.test(`PROM-2 ${release}: the released database and the released rules file open whole`, async () => {
    const box = sandbox({ "released.db": fixture("ffx.db") });
    await box.expect(0, "import", [fixture("rules.json")]);
    for (const line of ["export", "--yes --database-file released.db export"]) {
      assertKept(JSON.parse((await box.expect(0, line)).stdout), json("rules.json"), line);
    }
  });

  Deno.test(`PROM-2 ${release}: the released journal knows its outputs, and undoes each of its runs`, async () => {
    const { folder, modified, before, finished = "convert b.mkv -v copy -o out" } = json("journal/state.json");
    const box = sandbox(filesOf("journal/files"));
    for (const [name, time] of Object.entries(modified)) Deno.utimeSync(box.path(name), new Date(time), new Date(time));
    Deno.copyFileSync(fixture("journal/ffx.history.db"), join(box.home, "ffx.history.db"));
    {
      // The journal's paths are absolute, and its files are now elsewhere.
      using journal = new DatabaseSync(join(box.home, "ffx.history.db"));
      for (
        const [table, columns] of Object.entries({
          actions: "source target folders output steps",
          outputs: "path record",
        })
      ) {
        for (const column of columns.split(" ")) {
          journal.prepare(`UPDATE ${table} SET ${column} = replace(${column}, ?, ?)`).run(folder, box.folder);
        }
      }
    }
    const options = ["--database-file", join(box.home, "ffx.db")];
    assert.deepEqual(
      (await box.expect(0, options, finished, "--json")).records.map(({ status }) => status),
      ["unchanged"],
    );
    for (const _run of (await box.expect(0, options, "history --json")).records) await box.expect(0, options, "undo");
    assert.deepEqual(box.snapshot(), before);
  });

  Deno.test(`PROM-2 ${release}: a plan keeps its fingerprint, so that a released encode is not done again`, async () => {
    for (const [line, fingerprint] of Object.entries(json("journal/fingerprints.json"))) {
      const box = sandbox(filesOf("media"));
      await box.expect(0, "--database-file ffx.db", line);
      using journal = new DatabaseSync(box.path("ffx.history.db"));
      assert.equal(
        JSON.parse(journal.prepare("SELECT record FROM outputs").get().record).fingerprint,
        fingerprint,
        line,
      );
    }
  });
}
