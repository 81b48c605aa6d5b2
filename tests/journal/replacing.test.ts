/** One output over another, and what the trash then holds. */
import assert from "node:assert/strict";
import { assertOneError, sandbox, sha256 } from "../support/cli.ts";
import { episode, generate, picture, plainMp4, srt, textFile, tone } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";

const visible = (box) => box.list().filter((name) => !name.includes(".ffx-trash"));
const other = () => generate("mp4", picture(2));

for (const first of [["--replace"], ["", "--replace"]]) {
  Deno.test(`JOUR-8 another file under a removed source's name does not displace its output (${first.length} runs)`, async () => {
    const box = sandbox({ "rip/title.mp4": plainMp4() });
    for (const option of first) await box.expect(0, `convert rip -o lib -v copy ${option}`.trim());
    const only = sha256(box.path("lib/title.mkv"));
    box.write("rip/title.mp4", Deno.readFileSync(other()));
    assertOneError(
      await box.ffx("convert rip -o lib -v copy --replace"),
      /may be the only copy of an earlier file.*--force/,
    );
    assert.equal(sha256(box.path("lib/title.mkv")), only);
  });
}

Deno.test("JOUR-8 a cut does not displace a whole output, and every displacement is told", async () => {
  const box = sandbox({ "a.mp4": other() });
  const line = "convert a.mp4 -o lib -v h264 -p ultrafast";
  await box.expect(0, line);
  assertOneError(await box.ffx(line, "--cut 1"), /refusing to overwrite a full episode with a --cut sample; --force/);
  assert.match(
    (await box.expect(0, line, "-q 30 --dry-run")).stdout,
    /the existing file with that name is moved to the trash/,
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
  assert.match((await box.expect(0, "convert real", line)).stderr, /all these files are ffx outputs/);
});

const lasting = (seconds, hertz = 440) => generate("mp4", picture(seconds), tone(seconds, hertz));

Deno.test("JOUR-8 a new source under an old name displaces the earlier output only if it is plausibly the same episode", async () => {
  for (
    const [name, seconds, option, refusal] of [
      ["show.s01e01", 4, "", null],
      ["show.s01e01", 6, "", null],
      ["show.s01e01", 4, "--replace", null],
      ["Night Ferry (2011)", 3.9, "", null],
      ["ferry", 4, "", null],
      ["show.s01e01", 3, "", /it is shorter/],
      ["show.s01e01", 6, "--replace", /it is longer/],
      ["ferry", 5, "", /it is longer/],
      ["title_t00", 4, "", /its name does not say which episode it is/],
      ["00001", 4, "", /its name does not say which episode it is/],
    ]
  ) {
    const box = sandbox({ [`in/${name}.mp4`]: lasting(4) });
    const line = `convert in -v copy -o lib ${option}`;
    await box.expect(0, line);
    const earlier = sha256(box.path(`lib/${name}.mkv`));
    box.write(`in/${name}.mp4`, Deno.readFileSync(lasting(seconds, 880)));
    if (refusal) assertOneError(await box.ffx(line), refusal);
    await box.expect(0, line, refusal ? "--force" : "");
    assert.equal(sha256(box.path(`lib/.ffx-trash/2/${name}.mkv`)), earlier);
  }
});

Deno.test("JOUR-8 a source with a reused name that was only touched is still the same source", async () => {
  const box = sandbox({ "title_t00.mp4": plainMp4() });
  await box.expect(0, "convert . -v copy");
  Deno.utimeSync(box.path("title_t00.mp4"), 1, 1);
  await box.expect(0, "convert . -v copy");
});

Deno.test("JOUR-8 a file that mux put in an output's place does not count as that output", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": lasting(1, 880) });
  await box.expect(0, "convert a.mp4 -v copy");
  await box.expect(0, "mux -o a.mkv b.mp4");
  assertOneError(await box.ffx("convert a.mp4 -v copy --replace --no-trash"), /a\.mkv exists.*--force/);
});

Deno.test("JOUR-4 what is named after a removed source follows its output, unless it was imported", async () => {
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
    assert.equal((await box.expect(2, line, option)).stderr.match(/already exists/g).length, 2);
  }
  assert.deepEqual(box.snapshot(), before);
  Deno.removeSync(box.path("hl_S01E03.srt"));
  await box.expect(0, line);
  assert.deepEqual(["hl_S01E02.srt", "hl_S01E03.srt"].map((name) => Deno.readTextFileSync(box.path(name))), ["1", "2"]);
});
