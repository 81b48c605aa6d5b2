import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { oldDatabase, versionIn } from "../support/old-database.ts";
import { scratchFolder } from "../support/scratch.ts";

const LIST = "--database-file ffx.db show list --json";
const oldBox = (sql) => sandbox({ "ffx.db": oldDatabase(sql) });

Deno.test("MIG-4 without consent, the steps are shown and nothing changes", async () => {
  const box = oldBox();
  const before = box.snapshot();
  const { stderr } = await box.expect(2, LIST);
  assert.match(stderr, /version 2, .* version 5\n.*2 to 3.*\n.*3 to 4.*\n.*step 4 to 5.*\n.*use --yes/);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("MIG-9 a dry run plans with the old rules and leaves them alone", async () => {
  const box = oldBox();
  const before = box.snapshot();
  const { stderr, records } = await box.expect(0, "--database-file ffx.db pattern remove 9 --dry-run --yes --json");
  assert.equal(stderr.match(/a dry run does not migrate the database/g).length, 1);
  assert.deepEqual([records[0].quality, records[0].status], [28, "planned"]);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("MIG-6 a database that cannot be migrated fails before any question", async () => {
  const cases = [
    ["UPDATE properties SET value = '6'", /version 6, newer/],
    ["UPDATE properties SET value = '1'", /no migration from database version 1 to 2/],
    ["DROP TABLE properties", /not an ffx database/],
    [null, /damaged or not a database/],
  ];
  for (const [sql, message] of cases) {
    const box = oldBox(sql ?? "");
    if (sql === null) box.write("ffx.db", "Just some notes of mine.");
    const before = box.snapshot();
    assertOneError(await box.ffx(LIST, "--yes"), message);
    assert.deepEqual(box.snapshot(), before);
  }
});

Deno.test("MIG-7 after a kill at any point, the next run completes the migration", async () => {
  const { stdout } = await oldBox().expect(0, LIST, "--yes");
  const versionsSeen = new Set();
  for (let point = 1; !versionsSeen.has("5"); point++) {
    const box = oldBox();
    const original = box.read("ffx.db");
    assert.equal((await box.withFault("kill", point, LIST, "--yes")).signal, "SIGKILL");
    // A copy, so that the run below is the first to open what the kill left.
    const left = scratchFolder();
    for (const name of box.list()) Deno.copyFileSync(box.path(name), `${left}/${name}`);
    versionsSeen.add(versionIn(`${left}/ffx.db`));
    const next = await box.expect(0, LIST, "--yes");
    assert.equal(next.stdout, stdout);
    assert.deepEqual(box.read("ffx.db.v2-to-v5.bak"), original);
    // Version 4 is read as it is, so only a change takes the last step.
    await box.expect(0, "--database-file ffx.db policy set . --prefer-audio en");
    assert.equal(versionIn(box.path("ffx.db")), "5");
    assert.deepEqual(box.list().filter((name) => !/\.(db|bak)$/.test(name)), []);
  }
  assert.deepEqual([...versionsSeen], ["2", "3", "4", "5"]);
});

Deno.test("MIG-8 runs that start together all get the migrated rules", async () => {
  const box = oldBox();
  const results = await Promise.all([1, 2, 3].map(() => box.expect(0, LIST, "--yes")));
  assert.deepEqual(results.map(({ records }) => records[0].patterns.length), [2, 2, 2]);
  assert.deepEqual(box.list().filter((name) => name.includes("v2")), ["ffx.db.v2-to-v5.bak"]);
  assert.equal(versionIn(box.path("ffx.db.v2-to-v5.bak")), "2");
});
