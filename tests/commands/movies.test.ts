import assert from "node:assert/strict";
import { waitFor } from "../support/cli.ts";
import { downloads, FERRY, FILE } from "../support/downloads.ts";
import { episode } from "../support/media.ts";
import { ffxService } from "../support/service.ts";
import { identify } from "../support/tools.ts";

const RELEASE = "Night.Ferry.2011.1080p.BluRay-GRP";

Deno.test("FIND-6 editions, parts and versions get stable names in every layout", async () => {
  const names = [
    "Night.Ferry.2011.1080p.mkv",
    "Night.Ferry.2011.2160p.mkv",
    "Night.Ferry.2011.Directors.Cut.mkv",
    "Night.Ferry.2011.XviD.cd1.avi",
    "Night.Ferry.2011.XviD.cd2.avi",
    "z/Night Ferry (2011) {edition-Fan Edit}.mkv",
  ];
  const labels = [
    ".mkv",
    " - 2160p.mkv",
    " - Director's Cut.mkv",
    " - Version 2 - cd1.avi",
    " - Version 2 - cd2.avi",
    " - Fan Edit.mkv",
  ];
  const plex = (label) => label.replace(/ - (Director's Cut|Fan Edit)/, " {edition-$1}");
  for (
    const [layout, name] of Object.entries({
      flat: (label) => `Night Ferry (2011)${label}`,
      jellyfin: (label) => `${FERRY}/${FERRY}${label}`,
      plex: (label) => `Night Ferry (2011) {tmdb-77}/Night Ferry (2011)${plex(label)}`,
    })
  ) {
    await using box = downloads(names);
    await box.expect(0, "rename in --identify -o out --layout", layout);
    const wanted = Object.fromEntries(names.map((source, at) => [source, `out/${name(labels[at])}`]));
    assert.deepEqual(box.places(), wanted);
    await box.expect(0, "rename out --identify --layout", layout);
    box.write("in/Night.Ferry.2011.720p.mkv", "later");
    await box.expect(0, "rename in --identify -o out --layout", layout);
    assert.deepEqual(box.places(), { ...wanted, later: `out/${name(" - 720p.mkv")}` });
  }
});

Deno.test("FIND-6 subtitles and artwork move along, and extras and other movies' artwork stay", async () => {
  const moved = {
    [`${RELEASE}/${RELEASE}.mkv`]: `${FERRY}.mkv`,
    [`${RELEASE}/${RELEASE}.de.srt`]: `${FERRY}.de.srt`,
    [`${RELEASE}/Subs/2_English.srt`]: `${FERRY}.2.English.srt`,
    [`${RELEASE}/poster.jpg`]: "poster.jpg",
  };
  const extras = [
    "Sample/a.mkv",
    `${RELEASE}.sample.mkv`,
    "Featurettes/Salt.2003.mkv",
    "Boats-scene.mkv",
    "Cast.mkv",
    "VIDEO_TS/VTS_01_1.VOB",
    "A long interview with the whole cast of Night Ferry.mkv",
  ];
  const staying = [...extras.map((name) => `${RELEASE}/${name}`), "Salt.2003.Trailer.1080p.mkv", "poster.jpg"];
  await using box = downloads([...Object.keys(moved), ...staying, "Salt.2003.mkv"]);
  const before = box.snapshot();
  await box.expect(0, FILE);
  assert.deepEqual(box.places(), {
    ...Object.fromEntries(Object.entries(moved).map(([from, to]) => [from, `movies/${FERRY}/${to}`])),
    ...Object.fromEntries(staying.map((name) => [name, `in/${name}`])),
    "Salt.2003.mkv": "movies/Salt (2003) [tmdbid-83]/Salt (2003) [tmdbid-83].mkv",
  });
  const filed = box.snapshot();
  await box.expect(0, FILE);
  assert.deepEqual(box.snapshot(), filed, "the extras are still extras when the movie has left");
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("FIND-4 FIND-6 another movie in a movie's folder does not get the folder's name", async () => {
  const names = {
    "a/Night Ferry (2011)/Night Ferry.mkv": `movies/${FERRY}/${FERRY}.mkv`,
    "a/Night Ferry (2011)/Night Ferry Returns.mkv": null,
    [`b/${FERRY}/Night Ferry IMAX.mkv`]: `movies/${FERRY}/${FERRY} - IMAX.mkv`,
    [`b/${FERRY}/Night Ferry Returns.mkv`]: null,
    "c/Night Ferry (2011)/Night.Ferry.Returns.720p.mkv":
      "movies/Night Ferry Returns (2014) [tmdbid-85]/Night Ferry Returns (2014) [tmdbid-85].mkv",
    "c/Night Ferry (2011)/poster.jpg": null,
    "d/Night Ferry (2011)/Nachtfähre Extended.mkv": `movies/${FERRY}/${FERRY} - Extended.mkv`,
    "e/Night Ferry (2011)/My own rip Unrated.mkv": `movies/${FERRY}/${FERRY} - Unrated.mkv`,
    "Salt.2003.DVDRip/salt-cd1.avi": "movies/Salt (2003) [tmdbid-83]/Salt (2003) [tmdbid-83] - cd1.avi",
  };
  await using box = downloads(Object.keys(names));
  assert.match((await box.expect(2, FILE)).stderr, /use --movie 85 for Night Ferry Returns \(2014\)/);
  assert.deepEqual(
    box.places(),
    Object.fromEntries(Object.entries(names).map(([from, to]) => [from, to ?? `in/${from}`])),
  );
});

Deno.test("FIND-8 a copy of a download that was completed later is not called up to date", async () => {
  await using box = downloads([]);
  const [path, bytes] = ["in/Harbor.Lights.S01E01.mkv", new Uint8Array(8 << 20).fill(1)];
  const writeLater = (content, seconds) => (box.write(path, content), Deno.utimeSync(box.path(path), seconds, seconds));
  writeLater(bytes.slice().fill(0, 3 << 20, 5 << 20), 1e9);
  await box.expect(0, FILE, "--copy");
  writeLater(bytes, 1.1e9);
  assert.match((await box.expect(2, FILE, "--copy")).stderr, /has changed since it was copied.*remove the copy/);
  Deno.removeSync(box.path("tv"), { recursive: true });
  await box.expect(0, FILE, "--copy");
  writeLater(bytes, 1.2e9);
  assert.equal((await box.expect(0, FILE, "--copy --json")).records[0].status, "unchanged");
});

Deno.test("FIND-6 parts keep the numbers of their folders, and of names that differ in nothing else", async () => {
  await using box = downloads([
    "Salt (2003)/CD1/s-a.avi",
    "Salt (2003)/CD2/s-b.avi",
    "Birthday 2009 Part 1.mkv",
    "Birthday 2009 Part 2.mkv",
  ]);
  await box.expect(0, "rename in --identify -o .");
  assert.deepEqual(box.list(), [
    "Birthday (2009) - part1.mkv",
    "Birthday (2009) - part2.mkv",
    "Salt (2003) - cd1.avi",
    "Salt (2003) - cd2.avi",
  ]);
});

Deno.test("FIND-6 --movie names any file, and a folder from Radarr is kept", async () => {
  await using box = downloads(["title00.mkv"]);
  const folder = "Night Ferry (2011) [imdbid-tt0000077]";
  box.write(`movies/${folder}/poster.jpg`, "poster");
  assert.match((await box.expect(2, "rename in --movie 5")).stderr, /TMDB has no movie 5/);
  await box.expect(0, "rename in --movie 77 --layout jellyfin -o movies");
  assert.equal(box.places()["title00.mkv"], `movies/${folder}/${folder}.mkv`);
});

Deno.test("FIND-7 FIND-5 convert, check and watch identify files, and original is the movie's or the show's language", async () => {
  const sources = ["Night.Ferry.2011.mkv", "Night.Ferry.2011.720p.mkv", "Harbor.Lights.S01E01.mkv"];
  await using box = downloads([], Object.fromEntries(sources.map((name) => [`in/${name}`, episode()])));
  const audioIn = (folder) =>
    box.list().filter((path) => path.startsWith(folder) && !path.includes("/.ffx")).map((path) =>
      identify(box.path(path)).tracks.filter(({ type }) => type === "audio").map((track) => track.properties.language)
        .join()
    );
  await box.expect(1, "check in --rename --identify");
  assert.equal((await box.expect(0, "show list --json")).stdout, "");
  const options = "in --identify -v copy --layout plex -o tv --movie-directory movies --keep-audio original --json";
  for (const status of ["done", "unchanged"]) {
    assert.deepEqual(
      (await box.expect(0, "convert", options)).records.map((each) => each.status),
      Array(3).fill(status),
    );
    assert.deepEqual([audioIn("movies"), audioIn("tv")], [["ger", "ger"], ["eng"]]);
  }
  {
    await using _watch = ffxService(box, "watch in --fix --rename --identify --layout jellyfin -o library --settle 0");
    await waitFor(() =>
      box.list().filter((path) => /^library.*mkv$/.test(path)).length === 3 &&
      !box.list().some((path) => path.startsWith("in/"))
    );
  }
  await box.expect(0, "check library --keep-audio original --fix");
  assert.deepEqual(audioIn("library"), ["eng", "ger", "ger"]);
});

Deno.test("FIND-8 hardlinks and copies leave the download alone, are made once, and can be undone", async () => {
  const names = [`${RELEASE}.mkv`, `${RELEASE}.nfo`, "Subs/2_English.srt"].map((name) => `${RELEASE}/${name}`);
  for (const [option, links] of [["--hardlink", 2], ["--copy", 1]]) {
    await using box = downloads([...names, "Night.Ferry.2011.mkv", "Harbor.Lights.S01E01.mkv"]);
    const before = box.snapshot();
    await box.expect(0, FILE, option);
    const after = box.snapshot();
    assert.deepEqual(Object.values(after).sort(), Object.values(before).flatMap((sum) => [sum, sum]).sort());
    assert.deepEqual(names.map((name) => Deno.statSync(box.path(`in/${name}`)).nlink), [links, 1, links]);
    const { records } = await box.expect(0, FILE, option, "--json");
    assert.deepEqual([records.map(({ status }) => status), box.snapshot()], [Array(3).fill("unchanged"), after]);

    const nfo = box.list().find((path) => /^movies.*nfo$/.test(path));
    box.write(nfo, "rewritten by the server");
    Deno.removeSync(box.path("in/Harbor.Lights.S01E01.mkv"));
    assert.match((await box.expect(2, "undo")).stderr, /may be the only copy/);
    assert.deepEqual(box.list().filter((path) => !path.startsWith("in/")).map((path) => path.split(".").at(-1)), [
      "nfo",
      "mkv",
    ]);
    for (const name of names) assert.equal(box.snapshot()[`in/${name}`], before[`in/${name}`]);
  }
});

Deno.test("FIND-8 a download is not filed again after the library's file was fixed", async () => {
  await using box = downloads([], { "in/Night.Ferry.2011.mkv": episode(), "in/Harbor.Lights.S01E01.mkv": episode() });
  await box.expect(0, FILE, "--hardlink");
  const linked = box.snapshot();
  await box.expect(0, "check movies tv --keep-audio de --fix --hardlinks copy");
  const fixed = box.snapshot();
  assert.deepEqual(Object.keys(linked).map((path) => fixed[path] === linked[path]), [true, true, false, false]);
  await box.expect(0, FILE, "--hardlink");
  assert.deepEqual(box.snapshot(), fixed);
});

Deno.test("FIND-8 another file at the target is never replaced, and another file system needs --copy", async () => {
  await using box = downloads(["Harbor.Lights.S01E01.mkv"]);
  await box.expect(0, FILE, "--copy");
  box.write("in/Harbor.Lights.S01E01.mkv", "Another.Video.S01E01.mkv");
  const before = box.snapshot();
  assert.match((await box.expect(2, FILE, "--hardlink")).stderr, /already exists/);
  assert.deepEqual(box.snapshot(), before);
  const elsewhere = Deno.makeTempDirSync({ dir: "/dev/shm" });
  try {
    const { stderr } = await box.expect(2, "rename in --identify --hardlink -o", [elsewhere]);
    assert.match(stderr, /another file system; use --copy/);
    assert.deepEqual([...Deno.readDirSync(elsewhere)], []);
  } finally {
    Deno.removeSync(elsewhere, { recursive: true });
  }
});

Deno.test("FIND-6 artwork above the folders of a movie's discs moves along, but not from a folder of downloads", async () => {
  const moved = {
    [`${RELEASE}/CD1/Night.Ferry.2011.cd1.avi`]: `${FERRY} - cd1.avi`,
    [`${RELEASE}/CD2/Night.Ferry.2011.cd2.avi`]: `${FERRY} - cd2.avi`,
    [`${RELEASE}/CD2/English.srt`]: `${FERRY} - cd2.English.srt`,
    [`${RELEASE}/poster.jpg`]: "poster.jpg",
  };
  const staying = [`${RELEASE}/English.srt`, "fanart.jpg"];
  await using box = downloads([...Object.keys(moved), ...staying, "CD1/Salt.2003.mkv"]);
  const before = box.snapshot();
  await box.expect(0, FILE);
  assert.deepEqual(box.places(), {
    ...Object.fromEntries(Object.entries(moved).map(([from, to]) => [from, `movies/${FERRY}/${to}`])),
    ...Object.fromEntries(staying.map((name) => [name, `in/${name}`])),
    "CD1/Salt.2003.mkv": "movies/Salt (2003) [tmdbid-83]/Salt (2003) [tmdbid-83] - cd1.mkv",
  });
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});
