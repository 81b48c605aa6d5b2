import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { cuesOf, episode, generate, mkvmerged, picture, srt, tone } from "../support/media.ts";
import { GERMAN_FIRST, importHarbor, RETITLED } from "../support/rules.ts";
import { ffprobe, identify } from "../support/tools.ts";

const SHIFT = { season: 1, firstEpisode: 13, seasonOffset: 1, episodeOffset: -12 };
const labelsOf = (path) =>
  identify(path).tracks.map(({ properties: p }) =>
    [p.language, p.track_name, p.default_track && "default", p.forced_track && "forced"].filter(Boolean).join(" ")
  );
const GERMAN_LABELS = ["und default", "ger German default", "eng English", "ger forced"];

Deno.test("LIB-1 convert applies the pattern's tracks, tags, quality and shift, and reports their origin", async () => {
  const box = sandbox({ "harbor.s01e13.mkv": episode() });
  await importHarbor(box, GERMAN_FIRST, {
    show: { quality: 45, shifts: [SHIFT] },
    pattern: { quality: 50, tags: { SOURCE: "web" } },
  });
  const { stderr } = await box.expect(0, "convert . --layout jellyfin -o tv");
  const target = "tv/Harbor Lights (2019) [tmdbid-4242]/Season 02/Harbor Lights (2019) - S02E01.webm";
  assert.deepEqual([box.list(), labelsOf(box.path(target))], [["harbor.s01e13.mkv", target], GERMAN_LABELS]);
  const { SOURCE, ENCODING_QUALITY } = ffprobe(box.path(target)).format.tags;
  assert.deepEqual([SOURCE, ENCODING_QUALITY], ["web", "50"]);
  assert.match(stderr, /S01E13 -> S02E01 \(shifted by the show\).*quality 50 \(from the pattern\)/);
  assert.match(
    (await box.expect(0, "convert harbor.s01e13.mkv -q 20 --dry-run")).stdout,
    /quality 20 \(from the command line\)/,
  );
});

Deno.test("LIB-2 inspect shows the match and the differences; --shift needs no file", async () => {
  const box = sandbox({ "harbor.s01e13.mkv": episode() });
  await importHarbor(box, RETITLED, { show: { shifts: [SHIFT] } });
  const numbering = { source: { season: 1, episodes: [13] }, target: { season: 2, episodes: [1] }, shiftedBy: "show" };
  const match = { show: 4242, pattern: 1 };
  const { records: [record] } = await box.expect(0, "inspect .");
  assert.deepEqual([record.numbering, record.match], [numbering, match]);
  assert.deepEqual(record.differences, [{ track: 2, field: "title", actual: "Deutsch", wanted: "German" }]);
  assert.deepEqual((await box.expect(0, "inspect --shift Harbor.S01E13.avi")).records, [{
    path: "Harbor.S01E13.avi",
    numbering,
    match,
    parsed: { kind: "episode", title: "Harbor", year: null, edition: null, part: null, ids: {} },
  }]);
  assert.match(
    (await box.expect(0, "inspect . --table")).stdout,
    /Differences\n {2}track 2 title: "Deutsch" -> "German"/,
  );
});

Deno.test("LIB-3 check lists what differs; --fix takes the cheapest route, leaves nothing for a second run, and can be undone", async () => {
  const copyWith = (options) => mkvmerged(options, [episode()]);
  const box = sandbox({
    "harbor.s01e01.mkv": copyWith("--track-name 2:German"),
    "harbor.s01e02.mkv": episode(),
    "harbor.s01e03.mkv": copyWith("--track-order 0:0,0:2,0:1"),
    "other.mkv": episode(),
  });
  await importHarbor(box, RETITLED);
  const before = box.snapshot();
  const listed = await box.expect(1, "check .");
  assert.match(
    listed.stdout,
    /^harbor\.s01e02\.mkv \(edit\)\n {2}track 2 title: "Deutsch" -> "German"\nharbor\.s01e03\.mkv \(remux\)/,
  );
  assert.match(listed.stderr, /1 conform, 2 differ, 1 match no pattern, 0 failed/);
  const { records } = await box.expect(0, "check . --fix --json");
  assert.deepEqual(records.map(({ source, route }) => `${source} ${route}`).sort(), [
    "harbor.s01e01.mkv none",
    "harbor.s01e02.mkv edit",
    "harbor.s01e03.mkv remux",
    "other.mkv none",
  ]);
  assert.deepEqual(labelsOf(box.path("harbor.s01e03.mkv")), labelsOf(box.path("harbor.s01e01.mkv")));
  await box.expect(0, "check .");
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("LIB-3 --fix mends an MP4 in its own container, and --rename covers the names", async () => {
  const languages = "-metadata:s:a:0 language=eng -metadata:s:a:1 language=ger";
  const box = sandbox({
    "harbor.s01e01.mp4": generate("mp4", picture(), tone(), "-map 0 -map 1 -map 1", languages),
    "harbor.s01e01.de.srt": srt(),
  });
  await importHarbor(box, GERMAN_FIRST.slice(0, 3));
  await box.expect(0, "check . --fix");
  assert.deepEqual((await box.expect(0, "inspect .")).records[0].tracks.map(({ title }) => title), [
    null,
    "German",
    "English",
  ]);
  await box.expect(0, "check .");
  await box.expect(1, "check . --rename");
  await box.expect(0, "check . --rename --fix");
  assert.deepEqual(box.list().slice(1), [
    "Harbor Lights (2019) - 0101 - S01E01.de.srt",
    "Harbor Lights (2019) - 0101 - S01E01.mp4",
  ]);
  await box.expect(0, "check . --rename");
});

Deno.test("LIB-4 tracks that swapped places are found by their properties; an ambiguous or missing one stops that file", async () => {
  const box = sandbox({
    "harbor.s01e01.mkv": mkvmerged("--track-order 0:0,0:2,0:1,0:4,0:3", [episode()]),
    "harbor.s01e02.mkv": mkvmerged(
      "-s 3 --language 3:ger",
      [episode()],
      "--language 0:eng",
      [srt()],
      "--language 0:ger",
      [srt()],
    ),
    "harbor.s01e03.mkv": mkvmerged("-a 1", [episode()]),
  });
  await importHarbor(box, GERMAN_FIRST);
  const { records } = await box.expect(2, "convert . -v copy -l x --json");
  assert.match(records[0].error, /s01e02\.mkv: ambiguous tracks: tracks 3 and 5 match/);
  assert.match(records[1].error, /s01e03\.mkv: the pattern's audio track \(de, index 2\) is missing/);
  assert.deepEqual(labelsOf(box.path("x_S01E01.mkv")), GERMAN_LABELS);
});

Deno.test("LIB-5 rename moves sidecars along, is stable in every layout, and never overwrites", async () => {
  const box = sandbox({ "harbor.s01e13.mkv": episode(), "harbor.s01e13.en.forced.srt": srt(), "other.mkv": episode() });
  await importHarbor(box, RETITLED, { show: { shifts: [SHIFT, { season: 2, episodeOffset: 5 }] } });
  const stem = "Harbor Lights (2019) {tmdb-4242}/Season 02/Harbor Lights (2019) - S02E01";
  // A copy with the same size and time must not be taken for the renamed file.
  for (const name of ["harbor.s01e13.mkv", "other.mkv"]) Deno.utimeSync(box.path(name), 1e9, 1e9);
  for (let run = 0; run < 2; run++) {
    await box.expect(0, "rename . --layout plex");
    assert.deepEqual(box.list(), [`${stem}.en.forced.srt`, `${stem}.mkv`, "other.mkv"]);
  }
  box.write("harbor.s01e13.mkv", "another");
  assertOneError(await box.ffx("rename harbor.s01e13.mkv --layout plex --no-tmdb"), /already exists/);
  await box.expect(0, "convert harbor.s01e13.mkv --rename-only -o flat");
  assert.ok(box.list().includes("flat/Harbor Lights (2019) - 0201 - S02E01.mkv"));
});

Deno.test("LIB-5 rename --prefix uses the name's own numbers", async () => {
  const box = sandbox({ "harbor.s01e13.mkv": episode(), "Harbor - 07.avi": srt(), "notes.mkv": srt() });
  await importHarbor(box, RETITLED, { show: { shifts: [SHIFT] } });
  await box.expect(0, "rename . --prefix hl --suffix web");
  assert.deepEqual(box.list(), ["hl_S01E07_web.avi", "hl_S01E13_web.mkv", "notes.mkv"]);
  await box.expect(0, "rename hl_S01E07_web.avi --prefix hl --season 3");
  assert.ok(box.list().includes("hl_S03E07.avi"));
});

Deno.test("LIB-6 a sidecar is found by the shifted number; its language wins, and its flags unless the pattern sets them", async () => {
  const box = sandbox({ "harbor.s01e13.mkv": episode(), "subs/hl/hl_S02E01_3_spa_FOR.srt": srt() });
  box.write("subs/hl/hl_S02E01_4_fra_DEF.vtt", "WEBVTT\n\n00:00.100 --> 00:00.900\nSalut\n");
  box.configure({ subtitlesDirectory: box.path("subs") });
  await importHarbor(box, RETITLED.with(4, { ...RETITLED[4], flags: [] }), { show: { shifts: [SHIFT] } });
  await box.expect(0, "convert harbor.s01e13.mkv -l hl -v copy");
  assert.deepEqual([labelsOf(box.path("hl_S02E01.mkv")).slice(3), cuesOf(box.path("hl_S02E01.mkv"), "s:1")], [[
    "spa forced",
    "fre",
  ], ["Salut"]]);
});

Deno.test("LIB-7 under a pattern, of several default tracks of a kind the first stays, with a notice", async () => {
  const box = sandbox({ "harbor.s01e01.mkv": mkvmerged("--default-track-flag 2:1", [episode()]) });
  await importHarbor(box, RETITLED);
  assert.match(
    (await box.expect(0, "check . --fix")).stderr,
    /2 audio tracks are default; only audio track 1 \(ac3\) keeps the flag/,
  );
  assert.deepEqual(labelsOf(box.path("harbor.s01e01.mkv")).slice(1, 3), ["eng default", "ger German"]);
});

Deno.test("LIB-8 tags to remove are differences, unless they are ignored; the signature is none", async () => {
  const box = sandbox({
    "harbor.s01e01.mkv": generate("mkv", picture(), "-metadata X_SITE=spam -metadata X_MINE=kept"),
  });
  box.configure({ metadata: { signature: { BY: "ffx" }, remove: ["X_*"], ignore: ["X_MINE"] } });
  await importHarbor(box, RETITLED.slice(0, 1));
  const { records: [{ differences }] } = await box.expect(1, "check . --json");
  assert.deepEqual(differences, [{ track: null, field: "tags.X_SITE", actual: "spam", wanted: null }]);
});
