import assert from "node:assert/strict";
import { assertOneError, PROGRAM, sandbox } from "../support/cli.ts";
import { episode, generate, mkvmerged, once, picture, srt, tone } from "../support/media.ts";
import { versionIn } from "../support/old-database.ts";
import { fixture } from "../support/promises.ts";
import { ffxService } from "../support/service.ts";
import { terminal } from "../support/terminal.ts";
import { startTmdb } from "../support/tmdb.ts";
import { identify } from "../support/tools.ts";

const [SHOW, FILM] = [
  "tv/Harbor Lights (2019)/Season 1/Harbor Lights - S01E01 - Pilot WEBDL-1080p.mkv",
  "films/Night Ferry (2011).mp4",
];
const film = once(() =>
  generate("mp4", picture(), tone(), "-map 0 -map 1 -map 1 -metadata:s:a:0 language=fre -metadata:s:a:1 language=ger")
);
const library = () => sandbox({ [SHOW]: episode(), [FILM]: film() });

/** Audio and subtitles, as `eng*` for a default track. */
const tracksOf = (box, name) =>
  identify(box.path(name)).tracks.slice(1).map(({ properties }) =>
    properties.language + (properties.default_track ? "*" : "")
  ).join(" ");

Deno.test("POL-1 POL-7 one policy fixes shows and movies of any name, names its reasons, and undo takes it back", async () => {
  const box = library();
  box.write("music/a.mka", Deno.readFileSync(generate("mka", ["-i", episode()], "-map 0:a -c copy")));
  const before = box.snapshot();
  assert.match((await box.expect(0, "check .")).stderr, /nothing was compared.*ffx init/);
  await box.expect(0, "policy set . --keep-audio de,und --keep-subtitles de,und --prefer-audio de");
  const { stdout, stderr } = await box.expect(1, "check .");
  assert.ok(stdout.includes(`track 1 (audio, eng) is not wanted (--keep-audio in ${box.folder})`), stdout);
  assert.ok(stdout.includes(`track 2 flags: none -> default (--prefer-audio in ${box.folder})`), stdout);
  assert.match(
    stderr,
    /audio removed \(2\), subtitles removed \(1\), flags \(\d\)\n.*remux \(2\)\n.*about [\d.]+ kB freed.*\n0 conform, 2 differ, 1 match no/,
  );
  for (const line of ["check --json", "inspect"]) {
    const [{ policy, differences }] = (await box.ffx(line, [SHOW])).records;
    assert.deepEqual([policy, differences[0].causes], [[box.folder], [{ setting: "keep-audio", folder: box.folder }]]);
  }
  assert.deepEqual((await box.expect(0, "check . --json --no-policy")).records.map(({ policy }) => policy), [
    null,
    null,
    null,
  ]);
  await box.expect(0, "check . --fix");
  assert.deepEqual([tracksOf(box, SHOW), tracksOf(box, FILM).replace("*", "")], ["ger* ger", "ger"]);
  assert.match((await box.expect(0, "check .")).stderr, /^2 conform/);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("POL-1 a subfolder, a pattern and the command line each override what is above them", async () => {
  const box = sandbox({ "tv/anime/a.mkv": episode(), "tv/anime/harbor.s01e01.mkv": episode() });
  await box.expect(0, "policy set tv --keep-audio en,und --keep-subtitles en,und --infer-flags");
  await box.expect(0, "policy set tv/anime --keep-audio de,und --no-infer-flags");
  const [{ settings }] = (await box.expect(0, "policy show tv/anime/a.mkv --json")).records;
  assert.deepEqual(settings, {
    keepAudio: { value: ["de", "und"], folder: box.path("tv/anime") },
    keepSubtitles: { value: ["en", "und"], folder: box.path("tv") },
    inferFlags: { value: false, folder: box.path("tv/anime") },
  });
  await box.expect(0, "show add 1 --name Harbor");
  await box.expect(0, "pattern add 1 --from tv/anime/harbor.s01e01.mkv");
  const dropped = async (options = "") =>
    (await box.ffx("check tv --json", options)).records.map(({ differences }) => differences.map(({ track }) => track));
  assert.deepEqual(await dropped(), [[1, 4], []]);
  assert.deepEqual(await dropped("--keep-audio all"), [[4], []]);
  await box.expect(0, "policy set tv/anime --unset keep-audio");
  assert.deepEqual(await dropped(), [[2, 4], []]);
});

Deno.test("POL-1 convert and watch follow the policy of the folder that a file goes to, or else that of its source", async () => {
  const box = sandbox({ "in/a.mkv": episode(), "tv/.keep": srt() });
  await box.expect(0, "policy set in --keep-audio en,und");
  await box.expect(0, "policy set tv --keep-audio de,und");
  for (const folder of ["tv/new", "other"]) await box.expect(0, "convert in -v copy -o", folder);
  assert.deepEqual([tracksOf(box, "tv/new/a.mkv"), tracksOf(box, "other/a.mkv")], ["ger eng ger", "eng* eng ger"]);
  await using watch = ffxService(box, "watch in --fix --settle 0 --prefer-subtitles de");
  await watch.says(/done/);
  assert.equal(tracksOf(box, "in/a.mkv"), "eng* eng ger*");
});

Deno.test("POL-1 original comes from TMDB for a known show, unless the policy says what it is", async () => {
  const box = sandbox({ "Harbor [tmdbid-4242]/s01e01.mkv": mkvmerged("--language 1:fre --language 2:ger", [film()]) });
  await using tmdb = startTmdb();
  Object.assign(box.env, tmdb.env);
  await box.expect(0, "show add 4242 --name Harbor");
  await box.expect(0, "policy set . --keep-audio original,und");
  const check = async () => (await box.ffx("check . --json")).records[0];
  assert.ok(!(await check()).findings.includes("original-language-unknown"));
  await box.expect(0, "policy set . --original-language fr");
  assert.deepEqual((await check()).differences.map(({ track }) => track), [2]);
});

Deno.test("POL-8 bad settings are refused with their cause, and nothing is stored", async () => {
  const box = library();
  for (
    const [options, message] of [
      [". --keep-audio klingonese", /Use a language/],
      [". --drop trailers", /commentary, visual-impaired/],
      [". --unset colour", /keep-audio/],
      [". --keep-audio en --prefer-audio ja", /--prefer-audio names ja, but --keep-audio removes/],
      [". --keep-subtitles none --prefer-subtitles en", /--prefer-subtitles names en/],
      [". --keep-audio none", /without audio/],
      [". --titles clean --unset titles", /both set and unset/],
      [".", /no option/],
      ["gone --titles clean", /gone: no such folder/],
    ]
  ) assertOneError(await box.ffx("policy set", options), message);
  assertOneError(await box.ffx("policy remove tv"), /no policy of its own/);
  await box.expect(0, "policy set . --titles clean --dry-run");
  assert.deepEqual((await box.expect(0, "policy list --json")).records, []);
  assert.match((await box.expect(0, "policy set . --keep-audio en")).stderr, /does not list und/);
  const shrinking = async (encoder) =>
    (await sandbox().expect(0, "policy set . --play-on tv --shrink", encoder)).stderr;
  assert.match(await shrinking("av1"), /--shrink av1 has no effect, because tv cannot play av1/);
  assert.doesNotMatch(await shrinking("h264"), /warning/);
  assertOneError(await box.ffx("policy set . --prefer-audio ja"), /--prefer-audio names ja/);
});

Deno.test("POL-8 a link, other accents and a trailing slash are the same folder, and a moved folder is marked", async () => {
  const [composed, decomposed] = ["NFC", "NFD"].map((form) => "Séries".normalize(form));
  const box = sandbox({ [`${decomposed}/anime/a.mkv`]: episode(), "disk2/b.mkv": episode() });
  Deno.symlinkSync(decomposed, box.path("link"));
  Deno.symlinkSync("../disk2", box.path(`${decomposed}/more`));
  await box.expect(0, `policy set ${composed}/ --titles clean`);
  await box.expect(0, "policy set link --keep-audio de,und");
  await box.expect(0, "policy set link/anime --infer-flags");
  const listed = async () => (await box.expect(0, "policy list --json")).records;
  assert.deepEqual((await listed())[0], {
    folder: box.path(decomposed),
    keepAudio: ["de", "und"],
    titles: "clean",
    exists: true,
  });
  assert.deepEqual((await box.expect(1, "check link --json")).records.map(({ policy }) => policy.length), [2, 1]);
  Deno.renameSync(box.path(decomposed), box.path("tv"));
  assert.match((await box.expect(0, "policy list")).stdout, /anime \(the folder is gone\)/);
  await box.expect(0, `policy move ${composed} tv`);
  await box.expect(0, "policy remove tv/");
  assert.deepEqual(await listed(), [{ folder: box.path("tv/anime"), inferFlags: true, exists: true }]);
});

Deno.test("POL-9 a released database is read as it is, and migrated at the first change, with a backup and no question", async () => {
  const box = sandbox({ "ffx.db": fixture("ffx.db"), "tv/a.mkv": episode() });
  const [before, database] = [box.snapshot(), "--database-file ffx.db"];
  const { stdout: rules } = await box.expect(0, database, "export");
  for (const line of ["check tv", "policy list", "show list", "policy set tv --titles clean --dry-run"]) {
    await box.expect(0, database, line);
  }
  assert.deepEqual(box.snapshot(), before);
  await box.expect(0, database, "policy set tv --titles clean --keep-audio pt-BR,original,und");
  assert.deepEqual([versionIn(box.path("ffx.db")), box.snapshot()["ffx.db.v4-to-v5.bak"]], ["5", before["ffx.db"]]);
  await box.expect(0, database, "export all.json");
  await box.expect(0, "import all.json");
  assert.deepEqual(JSON.parse((await box.expect(0, "export")).stdout), {
    ...JSON.parse(rules),
    policies: [{ folder: box.path("tv"), keepAudio: ["pt-BR", "original", "und"], titles: "clean" }],
  });
  box.write("bad.json", JSON.stringify({ policies: [{ folder: "/tv", keepAudio: ["en"], preferAudio: ["ja"] }] }));
  assertOneError(await box.ffx("import bad.json"), /policies\[0\].*--prefer-audio names ja/);
});

Deno.test("POL-10 init --yes saves its options after a preview, changes no media, and names the next command", async () => {
  const box = library();
  const before = box.snapshot();
  assertOneError(await box.ffx("init ."), /needs a terminal; give --yes/);
  const { stdout } = await box.expect(0, "init . --yes --keep-audio de,und");
  assert.match(stdout, /German \(de\) +2 +1\n[^]*2 of 2 videos would change[^]*freed[^]*run: ffx check \. --fix\n$/);
  assert.deepEqual((await box.expect(0, "policy list --json")).records, [{
    folder: box.folder,
    keepAudio: ["de", "und"],
    exists: true,
  }]);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("POL-10 init asks five questions, whose defaults keep each file's first language", async () => {
  const box = library();
  using term = terminal(box, "init");
  for (const question of ["audio languages", "by default", "subtitle languages", "What else"]) {
    await term.leave(question, "Enter");
  }
  await term.see(/videos would change/);
  await term.leave("Save this policy", "Enter");
  assert.equal(await term.ended(), 0);
  const [{ keepAudio, preferAudio, preferSubtitles, inferFlags }] = (await box.expect(0, "policy list --json")).records;
  assert.deepEqual([keepAudio, preferAudio, preferSubtitles, inferFlags], [["en", "fr", "und"], ["en"], ["en"], true]);
});

Deno.test("POL-10 the shell's editor previews a policy and saves it, and the inspector fixes a file by it", async () => {
  const box = sandbox({ "tv/a.mkv": episode() });
  {
    using term = terminal(box, "policies");
    for (
      const [title, text] of [["Policies", "add"], ["Folder", "tv"], ["/tv", "keep audio"], ["Keep audio", "de,und"], [
        "/tv",
        "preview",
      ]]
    ) {
      await term.answer(title, text);
    }
    await term.see(/1 of 1 videos would change/);
    await term.answer("/tv", "save");
    await term.see(/added: /);
  }
  using term = terminal(box, "inspect -i tv/a.mkv");
  await term.see(/track 1 \(audio, eng\) is not wanted/);
  await term.answer("a.mkv", "fix");
  await term.see(/follows its folder's policy/);
  assert.equal(tracksOf(box, "tv/a.mkv"), "ger eng ger");
});

Deno.test("POL-3 an MP4 track title that ffprobe does not show still protects the main audio", async () => {
  const labels = "-metadata:s:a:0 language=jpn -metadata:s:a:1 language=eng -metadata:s:a:1 title=Commentary";
  const box = sandbox({ "a.mp4": generate("mp4", picture(), tone(), "-map 0 -map 1 -map 1", labels) });
  await box.expect(0, "policy set . --keep-audio en,und");
  const [{ differences, findings }] = (await box.ffx("check . --json")).records;
  assert.deepEqual([differences, findings], [[], ["kept-unlisted-audio"]]);
});

Deno.test("POL-8 a link to a file follows the real file's policy, and the two are fixed once", async () => {
  const box = sandbox({ "anime/a.mkv": episode(), "favourites/x.txt": srt() });
  Deno.symlinkSync("../anime/a.mkv", box.path("favourites/a.mkv"));
  await box.expect(0, "policy set . --keep-audio en,und");
  await box.expect(0, "policy set anime --keep-audio de,und --prefer-audio de");
  assert.match((await box.expect(0, "check . --fix")).stderr, /1 done, 1 unchanged/);
  await box.expect(0, "check . favourites/a.mkv");
  assert.equal(tracksOf(box, "anime/a.mkv"), "ger* eng ger");
});

Deno.test("POL-10 init suggests keeping audio that is flagged as the original, and shows why", async () => {
  const labels = "-metadata:s:a:0 language=rus -metadata:s:a:1 language=jpn -disposition:a:1 original";
  const dub = "-map 1 -metadata:s:a:2 language=fre";
  const box = sandbox({ "a.mkv": generate("mkv", picture(), tone(), "-map 0 -map 1 -map 1", dub, labels) });
  using term = terminal(box, "init .");
  await term.see(/Japanese \(ja\) +files: 1, first or original audio in 1/);
  await term.see(/French \(fr\) +files: 1 *$/m);
  assert.deepEqual((await box.expect(0, "init . --yes --json")).records[0].keepAudio, ["ru", "ja", "und"]);
});

Deno.test("POL-10 an answer of nothing in init switches off what a parent folder's policy sets", async () => {
  const box = sandbox({ "tv/a.mkv": episode() });
  await box.expect(0, "policy set . --keep-audio en,und --drop commentary");
  await box.expect(0, "policy set tv --prefer-subtitles en");
  using term = terminal(box, "init tv");
  for (const question of ["audio languages", "subtitle languages", "What else", "Save this policy"]) {
    await term.leave(question, "Enter");
  }
  assert.equal(await term.ended(), 0);
  const [, own] = (await box.expect(0, "policy list --json")).records;
  assert.deepEqual(own, { folder: box.path("tv"), keepAudio: ["all"], drop: [], exists: true });
});

Deno.test("POL-10 init is readable on a terminal that reports no size", async () => {
  const box = library();
  using term = terminal({ ...box, program: "sh" }, "-c", ['stty rows 0 cols 0; exec "$0" init', PROGRAM]);
  await term.see("Which audio languages do you want to keep?");
});
