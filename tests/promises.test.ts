/** What a release has promised. The fixtures never change: later code must keep passing against them. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { buildProgram, loadCommands } from "../src/commands/program/program.ts";
import { ROOT, sandbox } from "./support/cli.ts";
import { listFiles } from "./support/scratch.ts";

const RELEASE = join(ROOT, "tests/fixtures/0.1.0");
const fixture = (name) => join(RELEASE, name);
const json = (name) => JSON.parse(Deno.readTextFileSync(fixture(name)));
const filesOf = (folder) =>
  Object.fromEntries(listFiles(fixture(folder)).map((name) => [name, fixture(`${folder}/${name}`)]));

/** Objects may gain keys. A value written as `<number>` or `<string>` may be any of that type. */
function assertKept(actual, promised, place) {
  if (/^<(number|string)>$/.test(promised)) return assert.equal(`<${typeof actual}>`, promised, place);
  if (typeof promised !== "object" || promised === null) return assert.equal(actual, promised, place);
  if (Array.isArray(promised)) assert.equal(actual?.length, promised.length, place);
  for (const [key, value] of Object.entries(promised)) assertKept(actual?.[key], value, `${place}.${key}`);
}

Deno.test("PROM-1 every command keeps its exit code and its JSON", async () => {
  const box = sandbox({ ...filesOf("media"), "rules.json": fixture("rules.json") });
  for (const { line, code, records } of json("commands.json")) {
    assertKept((await box.expect(code, line)).records, records, line);
  }
});

Deno.test("PROM-1 every command, alias and option is still there", async () => {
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

Deno.test("PROM-1 every configuration key is still known", async () => {
  const box = sandbox({ ...filesOf("media"), "ffx.json": fixture("configuration.json") });
  assert.equal((await box.expect(0, "--config ffx.json inspect harbor.s01e13.mkv")).stderr, "");
});

Deno.test("PROM-2 the released database and the released rules file open whole", async () => {
  const box = sandbox({ "released.db": fixture("ffx.db") });
  await box.expect(0, "import", [fixture("rules.json")]);
  for (const line of ["export", "--yes --database-file released.db export"]) {
    assertKept(JSON.parse((await box.expect(0, line)).stdout), json("rules.json"), line);
  }
});

Deno.test("PROM-2 the released journal knows its outputs, and undoes each of its runs", async () => {
  const { folder, modified, before } = json("journal/state.json");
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
    (await box.expect(0, options, "convert b.mkv -v copy -o out --json")).records.map(({ status }) => status),
    ["unchanged"],
  );
  for (const _run of (await box.expect(0, options, "history --json")).records) await box.expect(0, options, "undo");
  assert.deepEqual(box.snapshot(), before);
});
