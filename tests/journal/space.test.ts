import assert from "node:assert/strict";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { sandbox } from "../support/cli.ts";
import { generate, once, tone } from "../support/media.ts";
import { canMount, fill, smallDisk } from "../support/users.ts";

const ignore = !canMount();
const FIX = "check . --fix --keep-audio de";

/** About 250 kB, nearly all of it video. */
const noisy = once(() =>
  generate(
    "mkv",
    "-f lavfi -i color=gray:128x128:r=10:d=1",
    tone(),
    "-map 0 -map 1 -map 1 -c:v rawvideo -pix_fmt yuv420p -c:a ac3 -b:a 32k",
    "-metadata:s:a:0 language=ger -metadata:s:a:1 language=eng",
  )
);

function library(count, size) {
  const box = sandbox();
  const disk = smallDisk(box.folder, size);
  for (let number = 1; number <= count; number++) Deno.copyFileSync(noisy(), box.path(`${number}.mkv`));
  return { ...box, ...disk, trash: () => box.list().filter((name) => name.startsWith(".ffx-trash")) };
}

Deno.test(
  "SAFE-13 a dry run and a batch say what they need on each file system, counting the trash",
  { ignore },
  async () => {
    using box = library(4, "4m");
    using _other = smallDisk(box.path("other"), "600k");
    const needs = async (line) =>
      (await box.expect(0, line)).stderr.split("\n").filter((text) => text.includes("needs about"));
    const [withTrash] = await needs(`${FIX} --dry-run`);
    assert.match(
      withTrash,
      /needs about 9\d\d\.\d kB of space on \S+, which has 3\.\d MB free; 1\.0 MB of originals will stay in the trash/,
    );
    assert.match(
      (await needs(`${FIX} --dry-run --no-trash`))[0],
      /needs about 2\d\d\.\d kB of space on \S+, which has 3\.\d MB free$/,
    );
    assert.match(
      (await needs("convert . --rename-only -o other --dry-run"))[0],
      /needs about 1\.0 MB of space on \S+\/other, which has 614\.4 kB free; warning: not every file may fit/,
    );
    assert.deepEqual(await needs("convert . --rename-only -o new --dry-run"), []);
    for (const line of ["mux -o m.mkv 1.mkv", "unmux 1.mkv", "extract 1.mkv tracks --raw 0:v.raw"]) {
      assert.match((await needs(`${line} --dry-run`))[0], /needs about 2\d\d\.\d kB/, line);
    }
    assert.deepEqual(await needs(FIX), [withTrash]);
  },
);

Deno.test(
  "SAFE-13 a file that will not fit is not started, and the message names the trash and the purge",
  { ignore },
  async () => {
    using box = library(4, "1700k");
    const { records } = await box.expect(2, FIX, "--json");
    assert.deepEqual(records.map(({ status }) => status).sort(), ["done", "done", "failed", "failed"]);
    const advice = /not started .*: the disk is full; .*the trash holds 5\d\d\.\d kB on this disk; `ffx history purge`/;
    assert.match(records.find(({ error }) => error).error, advice);
    for (const line of ["mux -o m.mkv 1.mkv", "convert 1.mkv -v copy -o out"]) {
      assert.match((await box.expect(2, line)).stderr, advice, line);
    }
    await box.expect(0, "history purge");
    await box.expect(0, FIX);
  },
);

Deno.test("SAFE-13 a disk that fills up during the work gets the same advice", async () => {
  const box = sandbox({ "a.mkv": noisy() });
  await box.expect(0, FIX);
  box.wrapFfmpeg(`for out; do :; done; ln -s /dev/full "\${out#file:}"`);
  assert.match(
    (await box.expect(2, "convert a.mkv -v h264")).stderr,
    /the disk is full; .*the trash holds 2\d\d\.\d kB/,
  );
});

Deno.test("JOUR-11 purgeWhenFull deletes the oldest safe originals, and no doubtful one", { ignore }, async () => {
  using box = library(5, "2150k");
  box.configure({ trash: { purgeWhenFull: true } });
  for (const number of [1, 2, 3]) await box.expect(0, `check ${number}.mkv --fix --keep-audio de`);
  Deno.utimeSync(box.path(".ffx-trash/1/1.mkv"), 1, 1);
  const { stderr } = await box.expect(0, "check 4.mkv --fix --keep-audio de");
  assert.match(stderr, /purged 1 original from the trash to make room/);
  assert.deepEqual(box.trash(), [".ffx-trash/1/1.mkv", ".ffx-trash/3/3.mkv", ".ffx-trash/4/4.mkv"]);
});

Deno.test("JOUR-11 purgeAfterDays deletes older safe originals at the next run, but not in a dry run", async () => {
  const box = sandbox({ "a/1.mkv": noisy(), "b/2.mkv": noisy(), "c/3.mkv": noisy() });
  for (const folder of "abc") await box.expect(0, `check ${folder} --fix --keep-audio de`);
  Deno.removeSync(box.path("b/2.mkv"));
  {
    using journal = new DatabaseSync(join(box.home, ".local/var/ffx/ffx.history.db"));
    journal.prepare("UPDATE runs SET started = ? WHERE id < 3").run(
      new Date(Date.now() - 8 * 86_400_000).toISOString(),
    );
  }
  await box.expect(0, FIX);
  box.configure({ trash: { purgeAfterDays: 7 } });
  await box.expect(0, FIX, "--dry-run");
  assert.equal(box.list().length, 5);
  assert.match((await box.expect(0, FIX)).stderr, /purged 1 original from the trash after 7 days/);
  assert.deepEqual(box.list(), ["a/1.mkv", "b/.ffx-trash/2/2.mkv", "c/.ffx-trash/3/3.mkv", "c/3.mkv"]);
});

Deno.test("JOUR-10 history and purge work when the disk that holds the journal is full", { ignore }, async () => {
  using box = library(2, "2m");
  box.configure({ databasePath: box.path(".state/ffx.db"), logDirectory: box.path(".state") });
  await box.expect(0, FIX);
  fill(box.path(".ballast"), 0);
  assert.match((await box.expect(2, "edit 1.mkv -s title=x")).stderr, /disk is full; .*the trash holds 5\d\d\.\d kB/);
  assert.match((await box.expect(0, "history")).stdout, /In the trash: 5\d\d\.\d kB \(files: 2\)/);
  await box.expect(0, "history purge");
  assert.deepEqual([box.trash(), (await box.expect(0, "history --json")).records[0].state], [[], "final"]);
});
