import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, sandbox, sha256 } from "../support/cli.ts";
import { codecsOf, episode, generate, picture, plainMp4, srt } from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";

const statuses = async (box, line) =>
  (await box.expect(0, line, "--json")).records.map(({ source, status }) => `${source} ${status}`);

Deno.test("JOUR-1 a second convert does no work, unless the source, the plan or --force says so", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  assert.deepEqual(await statuses(box, "convert . -v copy"), ["a.mp4 done"]);
  for (const paths of [".", "a.mp4 a.mkv"]) {
    assert.deepEqual(await statuses(box, `convert ${paths} -v copy`), ["a.mp4 unchanged"]);
  }
  assert.deepEqual(await statuses(box, "convert . -v copy --force"), ["a.mp4 done"]);
  assert.deepEqual(await statuses(box, "convert . -v copy --audio-language de"), ["a.mp4 done"]);
  Deno.utimeSync(box.path("a.mp4"), 1, 1);
  assert.deepEqual(await statuses(box, "convert . -v copy --audio-language de"), ["a.mp4 done"]);
  await box.expect(0, "edit a.mkv --audio-title Mine");
  assert.deepEqual(await statuses(box, "convert . -v copy --audio-language de"), ["a.mp4 unchanged"]);
  assert.deepEqual(await statuses(box, "convert a.mkv -v copy -o again"), ["a.mkv done"]);
});

Deno.test("JOUR-2 undo takes runs back one after the other, to the identical bytes, names and times", async () => {
  const box = sandbox({ "a.s01e01.mkv": episode(), "a.s01e01.de.srt": srt() });
  Deno.utimeSync(box.path("a.s01e01.mkv"), 1000, 1000);
  const states = [];
  for (
    const line of [
      "edit . --audio-title One",
      "check . --fix --keep-audio de",
      "rename . --prefix p -o deep/er",
      "convert . -v copy --replace -o out",
    ]
  ) {
    states.push(box.snapshot());
    await box.expect(0, line);
    assert.notDeepEqual(box.snapshot(), states.at(-1));
  }
  const latest = box.snapshot();
  await box.expect(0, "undo --dry-run");
  assert.deepEqual(box.snapshot(), latest);
  for (const state of states.reverse()) {
    await box.expect(0, "undo");
    assert.deepEqual(box.snapshot(), state);
  }
  assert.deepEqual([[...Deno.readDirSync(box.folder)].length, Deno.statSync(box.path("a.s01e01.mkv")).mtime], [
    2,
    new Date(1_000_000),
  ]);
  assertOneError(await box.ffx("undo"), /there is nothing to undo/);
  const { records } = await box.expect(0, "history --json");
  assert.deepEqual(records.map(({ state }) => state), [...Array(4).fill("undone"), ...Array(4).fill("done")]);
  assert.match(
    (await box.expect(0, "history")).stdout,
    /^ +1 {2}\d{4}-\d\d-\d\d \d\d:\d\d +1 {2}undone {2}ffx edit \. --audio-title One$/m,
  );
});

Deno.test("JOUR-3 undo refuses a file that has changed since, and takes the others back", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": episode() });
  await box.expect(0, "edit . --audio-title One");
  Deno.writeTextFileSync(box.path("a.mkv"), "more", { append: true });
  const changed = sha256(box.path("a.mkv"));
  assert.match((await box.expect(2, "undo")).stderr, /a\.mkv: the file has changed since run 1; skipped/);
  assert.deepEqual(box.snapshot(), { "a.mkv": changed, "b.mkv": sha256(episode()) });
});

Deno.test("JOUR-3 undo never deletes an output whose source has gone", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await box.expect(0, "convert a.mp4 -v copy");
  Deno.removeSync(box.path("a.mp4"));
  assert.match((await box.expect(2, "undo")).stderr, /may be the only copy/);
  assert.deepEqual(box.list(), ["a.mkv"]);
});

Deno.test("JOUR-4 --replace moves the source to the trash, also after an earlier convert, and purge empties it", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  await box.expect(0, "convert a.mp4 -v copy");
  await box.expect(0, "convert . -v copy --replace");
  assert.deepEqual(box.list(), [".ffx-trash/2/a.mp4", ".ffx-trash/2/b.mp4", "a.mkv", "b.mkv"]);
  assert.deepEqual(await statuses(box, "convert a.mkv b.mkv -v copy --replace"), []);
  box.write(".ffx-trash/mine.txt", "not ffx's");
  await box.expect(0, "history purge --dry-run");
  await box.expect(0, "history purge --older-than 1");
  assert.equal(box.list().length, 5);
  await box.expect(0, "history purge");
  assert.deepEqual(box.list(), [".ffx-trash/mine.txt", "a.mkv", "b.mkv"]);
  assertOneError(await box.ffx("undo"), /cannot be undone, since its originals were deleted or purged/);
});

Deno.test("JOUR-4 purge asks before it deletes what may be an only copy", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await box.expect(0, "convert . -v copy --replace");
  Deno.removeSync(box.path("a.mkv"));
  assert.match((await box.expect(2, "history purge")).stderr, /only copy.*--yes/s);
  await box.expect(0, "history purge --yes");
  assert.deepEqual(box.list(), []);
});

Deno.test("JOUR-4 a source with findings is not removed; --no-trash deletes one without", async () => {
  const box = sandbox({
    "bad.mkv": generate("mkv", picture(2), "-c:v mpeg4 -bsf:v noise=amount=300"),
    "good.mp4": plainMp4(),
  });
  await box.expect(1, "convert . -v copy --replace --no-trash");
  assert.deepEqual(box.list(), ["bad.mkv", "bad_ffx.mkv", "good.mkv"]);
  await box.expect(1, "convert . -v copy --replace --no-trash");
  assert.deepEqual(box.list(), ["bad.mkv", "bad_ffx.mkv", "good.mkv"]);
});

Deno.test("JOUR-4 what --force replaces goes to the trash, and undo brings it back", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "out/a.mkv": srt() });
  const before = box.snapshot();
  await box.expect(0, "convert a.mp4 -v copy -o out --force");
  assert.deepEqual(codecsOf(box.path("out/a.mkv")), ["h264", "aac"]);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("JOUR-5 a hardlinked file is left alone, unless --hardlinks says otherwise", async () => {
  const box = sandbox({ "a.mkv": episode() });
  Deno.linkSync(box.path("a.mkv"), join(box.home, "seed.mkv"));
  const isOriginal = () =>
    [box.path("a.mkv"), join(box.home, "seed.mkv")].map((path) => sha256(path) === sha256(episode()));
  const { records } = await box.expect(1, "check a.mkv --fix --audio-title One --json");
  assert.deepEqual([records[0].status, records[0].findings, isOriginal()], ["unchanged", ["hardlinked"], [true, true]]);
  await box.expect(0, "check a.mkv --fix --audio-title One --hardlinks copy");
  assert.deepEqual(isOriginal(), [false, true]);
  await box.expect(0, "undo");
  await box.expect(0, "check a.mkv --fix --audio-title One --hardlinks modify");
  assert.deepEqual(isOriginal(), [false, false]);
});

Deno.test("JOUR-6 a move across file systems copies first and deletes last, whenever it is killed", async () => {
  const elsewhere = Deno.makeTempDirSync({ dir: "/dev/shm" });
  try {
    for (let point = 1, killed = true; killed; point++) {
      const box = sandbox({ "a.s01e01.mkv": episode() });
      assert.notEqual(Deno.statSync(elsewhere).dev, Deno.statSync(box.folder).dev);
      const [line, moved] = [`rename . --prefix p -o ${elsewhere}`, join(elsewhere, "p_S01E01.mkv")];
      killed = (await box.withFault("kill", point, line)).signal === "SIGKILL";
      const copies = [...box.list().map(box.path), ...listFiles(elsewhere).includes("p_S01E01.mkv") ? [moved] : []];
      assert.deepEqual([...new Set(copies.map(sha256))], [sha256(episode())]);
      await box.expect(0, line);
      assert.deepEqual([box.list(), listFiles(elsewhere)], [[], ["p_S01E01.mkv"]]);
      await box.expect(0, "undo");
      assert.deepEqual([box.snapshot(), listFiles(elsewhere)], [{ "a.s01e01.mkv": sha256(episode()) }, []]);
    }
  } finally {
    Deno.removeSync(elsewhere, { recursive: true });
  }
});
