/** Renames that could give an episode another's number. */
import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { episode, textFile } from "../support/media.ts";
import { GERMAN_FIRST, importHarbor, RETITLED } from "../support/rules.ts";

const ONE_UP = { shifts: [{ season: 1, episodeOffset: 1 }] };
/** `rename` reads no file, so each can hold its own first name. */
const named = (...names) => sandbox(Object.fromEntries(names.map((name) => [name, textFile("txt", name)])));
const origins = (box) => Object.fromEntries(box.list().map((name) => [name, new TextDecoder().decode(box.read(name))]));

Deno.test("LIB-10 a chain of renames is done in one run, and one undo takes it back", async () => {
  const box = named("hl_S01E01.mkv", "hl_S01E01.srt", "hl_S01E02.mkv", "hl_S01E02.srt", "hl_S01E03.mkv");
  const before = box.snapshot();
  await importHarbor(box, RETITLED, { show: ONE_UP });
  const line = "rename . --show harbor --label hl --json";
  assert.deepEqual(
    (await box.expect(1, line, "--dry-run")).records.map(({ status }) => status),
    Array(3).fill("planned"),
  );
  const { records } = await box.expect(1, line);
  assert.deepEqual(records.map(({ findings }) => findings), Array(3).fill(["shifts-again"]));
  assert.deepEqual(origins(box), {
    "hl_S01E02.mkv": "hl_S01E01.mkv",
    "hl_S01E02.srt": "hl_S01E01.srt",
    "hl_S01E03.mkv": "hl_S01E02.mkv",
    "hl_S01E03.srt": "hl_S01E02.srt",
    "hl_S01E04.mkv": "hl_S01E03.mkv",
  });
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("LIB-10 files that want each other's names both stay", async () => {
  const box = named("hl_S01E01.mkv", "hl_S01E02.mkv");
  const before = box.snapshot();
  const shifts = [{ season: 1, lastEpisode: 1, episodeOffset: 1 }, { season: 1, firstEpisode: 2, episodeOffset: -1 }];
  await importHarbor(box, RETITLED, { show: { shifts } });
  assert.equal((await box.expect(2, "rename . --show 4242 --label hl")).stderr.match(/already exists/g).length, 2);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("LIB-10 check refuses a name that its next run would shift again", async () => {
  const box = sandbox({ "harbor_s01e01_web.mkv": episode() });
  await importHarbor(box, RETITLED, { show: ONE_UP, pattern: { regex: "^harbor_(s\\d+e\\d+)" } });
  assertOneError(
    await box.ffx("check . --fix --rename --label harbor"),
    /would read harbor_S01E02.mkv .* shift it again to S01E03/,
  );
  assert.deepEqual(box.list(), ["harbor_s01e01_web.mkv"]);
});

Deno.test("MATCH-8 a flat name is not shifted again after its show's year is corrected", async () => {
  const box = named("Harbor Lights (2018) - 0102 Fog - S01E02.mkv");
  await importHarbor(box, RETITLED, { show: ONE_UP });
  await box.expect(0, "rename . --show 4242");
  assert.deepEqual(box.list(), ["Harbor Lights (2019) - 0102 Fog - S01E02.mkv"]);
});

Deno.test("MATCH-10 samples and extras do not become episodes, unless --episode says so", async () => {
  const extras = [
    "Sample/harbor.s01e01.mkv",
    "harbor.s01e01-trailer.mkv",
    "harbor.s01e01.sample.mkv",
    "extras/harbor.s01e02.mkv",
    "Trailer 03.mkv",
  ];
  const box = named(
    ...extras,
    "extras/harbor.s00e01.mkv",
    "harbor.s01e04.Blood.Sample.mkv",
    "Extras/Extras.s01e05.mkv",
  );
  await importHarbor(box, RETITLED);
  const { stderr } = await box.expect(0, "rename . --show 4242 -l hl -o out");
  assert.equal(stderr.match(/looks like a sample or an extra/g).length, extras.length);
  await box.expect(0, "rename -l hl -o out --season 0 --episode 9", [extras[4]]);
  assert.deepEqual(
    box.list(),
    [...extras.slice(0, 4), ...["S00E01", "S00E09", "S01E04", "S01E05"].map((each) => `out/hl_${each}.mkv`)].sort(),
  );
});

Deno.test("LIB-5 external sound moves with its video and keeps its language, as do subtitles in another letter case", async () => {
  const endings = [".de.forced.srt", ".de.mka", ".de.srt", ".en.ac3", ".mkv"];
  const box = named(...endings.map((ending) => `harbor.s01e01${ending}`), "Harbor.S01E01.fr.srt");
  await importHarbor(box, RETITLED);
  await box.expect(0, "rename . -l hl");
  assert.deepEqual(box.list(), [...endings, ".fr.srt"].map((ending) => `hl_S01E01${ending}`).sort());
});

Deno.test("LIB-9 a show's folder is made beside its old one, and not inside it", async () => {
  for (const folder of ["Harbor Lights", "Harbor Lights (2019)", "Harbor Lights (2019) {tmdb-4242}"]) {
    const box = named(`tv/${folder}/Season 01/harbor.s01e01.mkv`);
    await importHarbor(box, RETITLED);
    await box.expect(0, "rename tv --layout jellyfin");
    assert.deepEqual(box.list(), ["tv/Harbor Lights (2019) [tmdbid-4242]/Season 01/Harbor Lights (2019) - S01E01.mkv"]);
  }
});

Deno.test("MATCH-9 --pattern holds a file with a library name against a pattern, without its shift", async () => {
  const name = "Harbor Lights (2019) - 0102 - S01E02.mkv";
  const box = sandbox({ [name]: episode() });
  await importHarbor(box, GERMAN_FIRST, { show: ONE_UP });
  assert.match((await box.expect(0, "check .")).stderr, /no policy or pattern applies.*--pattern/);
  assert.match((await box.expect(0, "convert . -v copy --dry-run")).stderr, /no pattern of Harbor Lights matches/);
  assertOneError(await box.ffx("check . --pattern 9"), /there is no pattern 9/);
  const { records } = await box.expect(0, "check . --pattern 1 --fix --rename --json");
  assert.deepEqual(records.map(({ target, route }) => [target, route]), [[name, "remux"]]);
  assert.match((await box.expect(0, "check . --pattern 1")).stderr, /^1 conform/);
});

Deno.test("LIB-4 correcting a language that a pattern gave warns of the files that were mended", async () => {
  const box = sandbox({ "harbor.s01e01.mkv": episode() });
  await importHarbor(box, RETITLED);
  assert.equal((await box.expect(0, "pattern set 1 --audio-language fr")).stderr, "");
  assert.match(
    (await box.expect(0, "pattern set 1 --audio-language it")).stderr,
    /files that were already fixed keep their old languages/,
  );
});

Deno.test("MATCH-10 convert passes over a known show's sample, and converts any other under its own name", async () => {
  const box = sandbox({ "Sample/harbor.s01e01.mkv": episode(), "other.s01e01-trailer.mkv": episode() });
  await importHarbor(box, RETITLED);
  await box.expect(0, "convert . -v copy -l x -o lib --replace");
  assert.deepEqual(box.list().filter((name) => !name.startsWith(".")), [
    "Sample/harbor.s01e01.mkv",
    "lib/x_other.s01e01-trailer.mkv",
  ]);
});

Deno.test("MATCH-9 --pattern refuses another show's file, and --show takes a name that is a number", async () => {
  const name = "1883 (2021) - 0102 - S01E02.mkv";
  const box = sandbox({ [name]: episode() });
  await importHarbor(box, GERMAN_FIRST);
  await box.expect(0, "show add 7 --name 1883 --year 2021");
  assertOneError(await box.ffx("check . --pattern 1 --fix"), /the file belongs to 1883 \(2021\) \[7\]/);
  assert.equal((await box.expect(0, "check . --show 1883 --json")).records[0].match.show, 7);
});

Deno.test("LIB-5 a subtitle that is a relative link is not moved into another folder", async () => {
  const box = named("harbor.s01e01.mkv", "store/x.srt");
  Deno.symlinkSync("store/x.srt", box.path("harbor.s01e01.srt"));
  assertOneError(await box.ffx("rename . -l hl -o out"), /moving this relative link would break it/);
  await box.expect(0, "rename . -l hl");
  assert.equal(Deno.readTextFileSync(box.path("hl_S01E01.srt")), "store/x.srt");
});
