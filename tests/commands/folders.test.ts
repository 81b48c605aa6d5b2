import assert from "node:assert/strict";
import { findCompanions } from "../../src/analyze/companions.ts";
import { findPart } from "../../src/model/episode/part.ts";
import { inRenameOrder } from "../../src/plan/rename-order.ts";
import { sandbox } from "../support/cli.ts";
import { episode, generate, picture, tone } from "../support/media.ts";
import { startTmdb } from "../support/tmdb.ts";
import { tool } from "../support/tools.ts";

const RENAME = "--show 4242 --no-tmdb --layout jellyfin";
const SEASON = "Harbor (2019) [tmdbid-4242]/Season 01";

async function library(...names) {
  const box = sandbox();
  for (const name of names) box.write(name, name);
  await box.expect(0, "show add 4242 --name Harbor --year 2019");
  return box;
}

Deno.test("LIB-11 recycle bins, snapshots and Plex's copies are skipped", async () => {
  const skipped = [
    ...["@Recycle", "#Recycle", "$Recycle.Bin", "@Recently-Snapshot/1", "#snapshot/1", "@GMT-2024.01.01-00.00.00"],
    ...["Plex Versions/Optimized for TV", "System Volume Information", "a.trickplay"],
  ];
  const box = await library(...[...skipped, "Recycled", "Snapshots"].map((folder) => `tv/${folder}/S01E01.mkv`));
  const { records } = await box.expect(0, "inspect --shift tv");
  assert.deepEqual(records.map(({ path }) => path), ["tv/Recycled/S01E01.mkv", "tv/Snapshots/S01E01.mkv"]);
});

Deno.test("LIB-11 recordings are found by their usual extensions", async () => {
  const recording = (extension, format) =>
    generate(extension, picture(1, "64x64", 25), tone(), `-c:v mpeg2video -c:a ac3 -f ${format}`);
  const formats = { wtv: "wtv", m2t: "mpegts", TRP: "mpegts", mpe: "vob", qt: "mov" };
  const box = sandbox(
    Object.fromEntries(Object.entries(formats).map(([end, format]) => [`tv/${end}.${end}`, recording(end, format)])),
  );
  await box.expect(0, "convert tv -v h264 -p ultrafast -o out");
  assert.deepEqual(
    box.list().filter((name) => name.startsWith("out")),
    Object.keys(formats).map((end) => `out/${end}.mkv`).sort(),
  );
});

Deno.test("LIB-11 a file or folder whose name is not UTF-8 is explained, and the others are done", async () => {
  const box = sandbox({ "tv/good.mkv": episode() });
  tool("sh", ["-c", `cp tv/good.mkv "$(printf 'tv/H\\366hle.mkv')"; mkdir "$(printf 'tv/B\\344r')"`], {
    cwd: box.folder,
  });
  const { stderr, records } = await box.expect(2, "inspect tv");
  assert.equal(stderr.match(/the name is not UTF-8.*convmv/g).length, 2);
  assert.equal(records.filter(({ tracks }) => tracks).length, 1);
});

Deno.test("LIB-12 a show keeps a folder with another ID or Unicode form, and new episodes join it", async () => {
  for (
    const [folder, layout] of [
      ["Cafe\u0301 Noir (2020) [tmdbid-7]", "jellyfin"],
      ["Café Noir (2020) [tvdbid-99]", "jellyfin"],
      ["Cafe Noir [imdbid=tt0000099]", "jellyfin"],
      ["Café Noir (2020) [tmdbid=7]", "jellyfin"],
      ["Cafe\u0301 Noir (2020) {tvdb-99}", "plex"],
    ]
  ) {
    const box = await library(`tv/${folder}/Season 1/Disc 1/x.S01E01.mkv`, "new/x.S02E01.mkv");
    await box.expect(0, "show add 7 --year 2020 --name", ["Café Noir"]);
    await box.expect(0, `rename tv --show 7 --no-tmdb --layout ${layout}`);
    await box.expect(0, `rename new --show 7 --no-tmdb --layout ${layout} -o tv`);
    assert.deepEqual(box.list(), [1, 2].map((n) => `tv/${folder}/Season 0${n}/Café Noir (2020) - S0${n}E01.mkv`));
  }
});

Deno.test("LIB-12 a file in another show's folder moves to a folder beside it", async () => {
  for (const folder of ["Harbor (2019) [tmdbid-1]", "Harbor (1980) [tvdbid-5]", "Der Hafen {imdb-tt0000005}"]) {
    const box = await library(`tv/${folder}/Season 1/x.S01E01.mkv`);
    await box.expect(0, "rename tv", RENAME);
    assert.deepEqual(box.list(), [`tv/${SEASON}/Harbor (2019) - S01E01.mkv`]);
  }
});

Deno.test("LIB-13 parts keep their numbers in every layout, and a second run changes nothing", async () => {
  const sources = [
    "E01 - Pilot - pt1",
    "E01 - Pilot - pt2",
    "E02.CD2.XviD",
    "E03 Part A",
    "E03 Part B",
    "E04.Storm.Part.2",
  ];
  const endings = ["1 - pt1", "1 - pt2", "2 - cd2", "3 - part1", "3 - part2", "4"];
  for (const layout of ["jellyfin", "plex", "flat"]) {
    const box = await library(...sources.map((name) => `new/x.S01${name}.mkv`));
    await box.expect(0, `rename new --show 4242 --no-tmdb --layout ${layout} -o tv`);
    const renamed = box.list();
    assert.deepEqual(renamed.map((name) => /S01E0(.*)\.mkv$/.exec(name)[1]), endings);
    await box.expect(0, `rename tv --no-tmdb --layout ${layout}`);
    assert.deepEqual(box.list(), renamed);
  }
  for (const name of ["Show S01 Disc 2 E05", "Show.S01E01.DVD9", "Show S01E01 Departed", "Show Disc 1 - 05"]) {
    assert.equal(findPart(name), null, name);
  }
});

Deno.test("LIB-14 files and folders named after a video move with it, and come back", async () => {
  const own = [".en.ttml", ".chapters.xml", "-320-10.bif", "-clearlogo.png", "_3_deu.vtt", ".mkv.vsmeta", ".DE.srt"];
  const nested = (stem) => [`${stem}.trickplay/320 - 10x10/0.jpg`, `Subs/${stem}/2_English.srt`, `Subs/${stem}.fr.srt`];
  const staying = ["x.S01E01.rar", "x.S01E01-E02.nfo", "x.S01E010.srt", "x.S01E01.mkv.part", "Subs/other.srt"];
  const box = await library(
    ...["x.S01E01.mkv", ...own.map((end) => `X.s01e01${end}`), ...nested("x.S01E01"), ...staying].map((name) =>
      `new/${name}`
    ),
  );
  const before = box.snapshot();
  await box.expect(0, "rename new -o tv", RENAME);
  const stem = "Harbor (2019) - S01E01";
  const moved = [...[".mkv", ...own].map((end) => stem + end), ...nested(stem)].map((name) => `tv/${SEASON}/${name}`);
  assert.deepEqual(box.list(), [...staying.map((name) => `new/${name}`), ...moved].sort());
  assert.throws(() => Deno.statSync(box.path("new/x.S01E01.trickplay")), Deno.errors.NotFound);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
  assert.throws(() => Deno.statSync(box.path("tv")), Deno.errors.NotFound);
});

Deno.test("LIB-14 a companion whose new name would be too long is named before any work", async () => {
  const stem = `${"x".repeat(240)}.S01E01`;
  const box = sandbox({ [`${stem}.mkv`]: episode() });
  box.write(`${stem}.en.srt`, "x");
  const { stderr } = await box.expect(2, "convert . -v copy --replace");
  assert.match(stderr, /the new name of x+\.S01E01\.en\.srt would be longer than 255 bytes/);
  assert.equal(box.list().length, 2);
});

Deno.test("LIB-10 the work for one folder grows with the number of its files, and not with its square", () => {
  const planOf = (number) => ({
    source: { media: { path: `/no/e${number}.mkv` } },
    target: `/no/e${number + 1}.mkv`,
    inPlace: true,
    tracks: [],
  });
  let reads = 0;
  const counted = (value) => new Proxy(value, { get: (target, key) => (reads++, target[key]) });
  const readsFor = (count) => {
    const names = counted(Array.from({ length: count }, (_, at) => [`e${at}.mkv`, `e${at}.en.srt`]).flat());
    const { following } = findCompanions(() => names);
    reads = 0;
    const rounds = inRenameOrder(Array.from({ length: count }, (_, at) => counted(following(planOf(at)))));
    const total = reads;
    assert.deepEqual([rounds.length, rounds[0][0].companions[0].to], [count, `/no/e${count}.en.srt`]);
    return total;
  };
  assert.ok(readsFor(1000) <= 10.5 * readsFor(100));
});

Deno.test("LIB-15 titles and numbers that Jellyfin would misread are written so that it does not", async () => {
  const titles = ["Trailer", "Long-Short", "Blood Sample 2", "E3 Expo", "Recap S1 E5", "4x4x4", "Trailer Park"];
  const written = [
    "(Trailer)",
    "(Long-Short)",
    "(Blood Sample 2)",
    "(E3 Expo)",
    "Recap S1 E5",
    "4×4x4",
    "Trailer Park",
  ];
  const seasons = { 1: titles.map((en) => ({ en, date: "2019-01-01" })) };
  await using tmdb = startTmdb([{ id: 4242, name: "Harbor", language: "en", seasons }]);
  const box = await library(
    ...titles.map((_, at) => `new/x.S01E0${at + 1}.mkv`),
    "new/x - 100-101.mkv",
    "new/x.2019.01.01.mkv",
  );
  Object.assign(box.env, tmdb.env);
  const { stderr } = await box.expect(0, "rename new --show 4242 --layout jellyfin -o tv");
  assert.match(stderr, /no episode of Harbor for 2019-01-01, or several/);
  const wanted = [...written.map((title, at) => `S01E0${at + 1} - ${title}`), "S01E100-E101"]
    .map((name) => `tv/${SEASON}/Harbor (2019) - ${name}.mkv`);
  assert.deepEqual(box.list().slice(1), wanted);
  await box.expect(0, "rename tv --no-tmdb --layout jellyfin");
  assert.deepEqual(box.list().slice(1), wanted);
});

Deno.test("LIB-16 a template name that the pattern matches too is shifted once", async () => {
  for (const first of ["rename", "convert -v copy --replace"]) {
    const box = await library();
    Deno.copyFileSync(episode(), box.path("Harbor.S01E01.web.mkv"));
    box.configure({ outputFilenameTemplate: "{{ show }}.{{ indicator }}" });
    await box.expect(0, "pattern add 4242 ^harbor --from Harbor.S01E01.web.mkv");
    await box.expect(0, "shift add --show 4242 --season 1 --episode-offset 1");
    for (const command of [first, "rename", "check --fix --rename"]) {
      await box.expect(0, command, ". --no-tmdb");
      assert.deepEqual(box.list().filter((name) => !name.startsWith(".")), ["Harbor.S01E02.mkv"], command);
    }
  }
});
