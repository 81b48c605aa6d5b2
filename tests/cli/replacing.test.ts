/** One output over another, and what the trash then holds. */
import assert from "node:assert/strict";
import { assertOneError, sandbox, sha256 } from "../support/cli.ts";
import { episode, generate, picture, plainMp4, srt, textFile } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";

const visible = (box) => box.list().filter((name) => !name.includes(".ffx-trash"));
const other = () => generate("mp4", picture(2));

for (const first of [["--replace"], ["", "--replace"]]) {
  Deno.test(`JOUR-8 another file under a retired source's name does not displace its output (${first.length} runs)`, async () => {
    const box = sandbox({ "rip/title.mp4": plainMp4() });
    for (const option of first) await box.expect(0, `convert rip -o lib -v copy ${option}`.trim());
    const only = sha256(box.path("lib/title.mkv"));
    box.write("rip/title.mp4", Deno.readFileSync(other()));
    assertOneError(await box.ffx("convert rip -o lib -v copy --replace"), /took the place of an earlier file.*--force/);
    assert.equal(sha256(box.path("lib/title.mkv")), only);
  });
}

Deno.test("JOUR-8 a cut does not displace a whole output, and every displacement is told", async () => {
  const box = sandbox({ "a.mp4": other() });
  const line = "convert a.mp4 -o lib -v h264 -p ultrafast";
  await box.expect(0, line);
  assertOneError(await box.ffx(line, "--cut 1"), /is whole, where this would be a cut; --force/);
  assert.match(
    (await box.expect(0, line, "-q 30 --dry-run")).stdout,
    /the earlier file of that name goes to the trash/,
  );
  assert.match((await box.expect(0, line, "--cut 1 --force")).stderr, /lib\/a\.mkv: the earlier file is in the trash/);
  await box.expect(0, line, "--cut 0.5");
});

Deno.test("JOUR-1 an output is known also through a link, and after another program has moved it", async () => {
  const box = sandbox({ "real/a.mp4": plainMp4() });
  await box.expect(0, "convert real -v copy --replace --no-trash");
  const line = "-v h264 -p ultrafast --replace --no-trash --json";
  Deno.symlinkSync("real", box.path("alias"));
  assert.deepEqual((await box.expect(0, "convert alias", line)).records, []);
  Deno.renameSync(box.path("real/a.mkv"), box.path("real/b.mkv"));
  assert.match((await box.expect(0, "convert real", line)).stderr, /these files are all ffx's own outputs/);
});

const LOSSES = {
  "gone, and only a subtitle was taken from it": async (box) => {
    await box.expect(0, "unmux a.mkv --subtitles-only");
    Deno.removeSync(box.path("a.mkv"));
  },
  "gone, and only a cut was made of it": async (box) => {
    await box.expect(0, "convert a.mkv -v copy --cut 0.5 -o cuts");
    Deno.removeSync(box.path("a.mkv"));
  },
  "cut short": (box) => Deno.truncateSync(box.path("a.mkv"), 5000),
  "cut short, and then renamed": async (box) => {
    Deno.truncateSync(box.path("a.mkv"), 5000);
    await box.expect(0, "rename a.mkv --prefix x --episode 1");
  },
  "cut short, after a second run has retired its source": async (box) => {
    for (const option of [[], ["--replace"]]) await box.expect(0, "convert a.mkv -v copy -o lib", option);
    Deno.truncateSync(box.path("lib/a.mkv"), 5000);
  },
  "gone, and another episode has its name": async (box) => {
    await box.expect(0, "rename a.mkv --prefix x --episode 1");
    Deno.removeSync(box.path("x_S01E01.mkv"));
    box.write("b.mkv", Deno.readFileSync(episode()));
    await box.expect(0, "rename b.mkv --prefix x --episode 1");
  },
};

for (const [what, lose] of Object.entries(LOSSES)) {
  Deno.test(`JOUR-9 a purge asks where the replacement is ${what}`, async () => {
    const box = sandbox({ "a.mkv": episode() });
    await box.expect(0, "check a.mkv --fix --keep-audio de");
    await lose(box);
    assert.match((await box.expect(2, "history purge")).stderr, /may be the only copy.*needs your consent/s);
    assert.ok(box.list().includes(".ffx-trash/1/a.mkv"));
  });
}

Deno.test("JOUR-9 a purge follows an episode through later runs, and takes what a final run has left", async () => {
  const box = sandbox({ "a.s01e01.mkv": episode(), "lib/x_S01E01.mkv": plainMp4() });
  await box.expect(0, "check a.s01e01.mkv --fix --keep-audio de");
  Deno.symlinkSync(box.folder, `${box.home}/link`);
  await box.expect(0, "rename --prefix b", [`${box.home}/link/a.s01e01.mkv`]);
  await box.expect(0, "edit b_S01E01.mkv -s title=New");
  await box.expect(0, "convert b_S01E01.mkv -v copy --keep-subtitles none -l x -o lib --force --replace --no-trash");
  assert.match(
    (await box.expect(0, "history purge --older-than 1")).stderr,
    /nothing in the trash is older than 1 day/,
  );
  await box.expect(0, "history purge");
  assert.deepEqual(box.list(), ["lib/x_S01E01.mkv"]);
});

Deno.test("JOUR-4 what is named after a retired source follows its output, unless it was imported", async () => {
  const files = { "a.mp4": plainMp4(), "a.de.srt": srt(), "a.nfo": textFile("nfo", "x"), "a.en.mka": episode() };
  for (const [option, left] of [[[], []], [["--subtitle-directory", "."], ["a.de.srt"]]]) {
    const box = sandbox(files);
    const before = box.snapshot();
    await box.expect(0, "convert . -v copy -o lib --replace", option);
    assert.deepEqual(visible(box), [
      ...left,
      ...left.length ? [] : ["lib/a.de.srt"],
      "lib/a.en.mka",
      "lib/a.mkv",
      "lib/a.nfo",
    ]);
    await box.expect(0, "undo");
    assert.deepEqual(box.snapshot(), before);
  }
});

Deno.test("JOUR-2 undo says what it removed and restored", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await box.expect(0, "convert a.mp4 -v copy --replace");
  const { stdout } = await box.expect(0, "undo");
  assert.equal(stdout.replaceAll(`${box.folder}/`, ""), "done      removed a.mkv\n  restored a.mp4\n");
});

Deno.test("JOUR-3 a description that a media server has rewritten or deleted does not hold an undo back", async () => {
  const box = sandbox({ "a.s01e01.mkv": episode(), "a.s01e01.nfo": textFile("nfo", "x"), "a.s01e01.srt": srt() });
  assert.match((await box.expect(0, "rename . --prefix b")).stdout, /^ {2}a\.s01e01\.nfo -> b_S01E01\.nfo$/m);
  box.write("b_S01E01.nfo", "rewritten");
  Deno.removeSync(box.path("b_S01E01.srt"));
  await box.expect(0, "undo");
  assert.deepEqual([box.list(), new TextDecoder().decode(box.read("a.s01e01.nfo"))], [
    ["a.s01e01.mkv", "a.s01e01.nfo"],
    "rewritten",
  ]);
});

Deno.test("JOUR-4 a source that stays because of findings is not encoded again for a name that is taken", async () => {
  const box = sandbox({ "x_S01E01.mkv": episode() });
  const line = "convert x_S01E01.mkv -v copy -l x --keep-audio ja --replace --json";
  const statuses = [await box.expect(1, line), await box.expect(1, line)].map(({ records }) => records[0].status);
  assert.deepEqual([statuses, box.list()], [["done", "unchanged"], ["x_S01E01.mkv", "x_S01E01_ffx.mkv"]]);
});

Deno.test("JOUR-4 subtitles follow their own episodes in a chain, and one that cannot follow stops its episode", async () => {
  const text = (content) => textFile("srt", content);
  const box = sandbox({
    "hl_S01E01.mp4": plainMp4(),
    "hl_S01E01.srt": text("1"),
    "hl_S01E02.mp4": other(),
    "hl_S01E02.srt": text("2"),
    "hl_S01E03.srt": text("stale"),
  });
  await importHarbor(box, RETITLED, { show: { shifts: [{ season: 1, episodeOffset: 1 }] } });
  const [before, line] = [box.snapshot(), "convert . -v copy --show 4242 --no-pattern -l hl --replace"];
  for (const option of [["--dry-run"], []]) {
    assert.equal((await box.expect(2, line, option)).stderr.match(/exists already/g).length, 2);
  }
  assert.deepEqual(box.snapshot(), before);
  Deno.removeSync(box.path("hl_S01E03.srt"));
  await box.expect(0, line);
  assert.deepEqual(["hl_S01E02.srt", "hl_S01E03.srt"].map((name) => Deno.readTextFileSync(box.path(name))), ["1", "2"]);
});
