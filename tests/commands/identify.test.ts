import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readNfo } from "../../src/formats/nfo.ts";
import { sandbox } from "../support/cli.ts";
import { downloads, FERRY, FILE } from "../support/downloads.ts";
import { terminal } from "../support/terminal.ts";

const HARBOR = "tv/Harbor Lights (2019) [tmdbid-4242]/Season 01/Harbor Lights (2019) - S01E0";
const idIn = (path) => path.startsWith("in/") ? null : `${path.split("/")[0]} ${/tmdbid-(\d+)/.exec(path)[1]}`;

/** `wanted` has `tv 11`, `movies 77`, or null for a file that must stay. */
async function assertFiled(wanted, code, prepare = () => {}) {
  await using box = downloads(Object.keys(wanted));
  await prepare(box);
  const result = await box.expect(code, FILE);
  const found = () => Object.fromEntries(Object.keys(wanted).map((name) => [name, idIn(box.places()[name])]));
  assert.deepEqual(found(), wanted);
  // What the first run has stored must not turn a doubt into a guess.
  await box.ffx(FILE);
  assert.deepEqual(found(), wanted);
  return result;
}

Deno.test("FIND-1 inspect --name-only says what a name holds", async () => {
  const none = { year: null, edition: null, part: null, ids: {} };
  const wanted = {
    "Night.Ferry.2011.Directors.Cut.1080p.BluRay.x264-GRP.cd2.mkv": {
      kind: "movie",
      title: "Night Ferry",
      year: 2011,
      edition: "Director's Cut",
      part: 2,
    },
    "Night Ferry (2011) {tmdb-77}/Night Ferry (2011) {edition-Fan Edit}.mkv": {
      kind: "movie",
      title: "Night Ferry",
      year: 2011,
      edition: "Fan Edit",
      ids: { tmdb: "77" },
    },
    "Night.Ferry.2011.720p.WEB/a1b2c3d4e5f6a7b8.mkv": { kind: "movie", title: "Night Ferry", year: 2011 },
    "Runner 2049 2017 2160p.mkv": { kind: "movie", title: "Runner 2049", year: 2017 },
    "Harbor Lights (2019) [tvdbid-900]/Season 1/02 Fog.mkv": {
      kind: "episode",
      title: "Harbor Lights",
      year: 2019,
      ids: { tvdb: "900" },
    },
    "Paper Cranes/Paper Cranes - Book II - Ep 3.mkv": { kind: "episode", title: "Paper Cranes" },
    "[Group] Paper Cranes - 03 [1080p].mkv": { kind: "episode", title: "Paper Cranes" },
    "The.Desk.US.S01E01.720p.mkv": { kind: "episode", title: "The Desk" },
  };
  for (const option of ["--name-only", "--shift"]) {
    const { records } = await sandbox().expect(0, "inspect", option, Object.keys(wanted));
    assert.deepEqual(records.map(({ parsed }) => parsed), Object.values(wanted).map((each) => ({ ...none, ...each })));
  }
});

Deno.test("FIND-3 FIND-5 one command files a mixed folder, stores the show, and can be undone", async () => {
  await using box = downloads([
    "harbor.lights.s01e02.720p.mkv",
    "harbor.lights.s01e02.720p.en.mka",
    "Night.Ferry.2011.1080p.mkv",
  ]);
  const before = box.snapshot();
  await box.expect(0, FILE, "--dry-run");
  assert.deepEqual([box.snapshot(), [...Deno.readDirSync(box.home)]], [before, []]);
  await box.expect(0, FILE);
  assert.deepEqual(box.list(), [`movies/${FERRY}/${FERRY}.mkv`, `${HARBOR}2 - Fog.en.mka`, `${HARBOR}2 - Fog.mkv`]);
  assert.deepEqual((await box.expect(0, "show list --json")).records.map(({ id, year }) => [id, year]), [[4242, 2019]]);
  const again = await box.expect(0, "rename tv movies --identify --layout jellyfin --json");
  assert.deepEqual(again.records.map(({ status }) => status), ["unchanged", "unchanged", "unchanged"]);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("FIND-3 titles match in any spelling and language, and the year, country and episode decide", async () => {
  await assertFiled({
    "Orizuru.S01E01.mkv": "tv 5151",
    "折り鶴 S01E02.mkv": "tv 5151",
    "Die.Hoehle.und.der.Fluss.S01E01.mkv": "tv 78",
    "Orbit.1999.S01E01.mkv": "tv 77",
    "The.Desk.2001.S01E01.mkv": "tv 12",
    "The.Desk.US.S01E02.mkv": "tv 11",
    "The.Desk.UK.S01E03.mkv": "tv 12",
    "The.Desk.S02E01.mkv": "tv 11",
    "Night.Ferry.1958.mkv": "movies 80",
    "Nachtfahre.2011.mkv": "movies 77",
    "Le.Gardien.du.Phare.2016.FRENCH.mkv": "movies 81",
    "Salt.2003.mkv": "movies 83",
    "Saga Episode 4 (1977).mkv": "movies 84",
  }, 0);
});

Deno.test("FIND-3 FIND-4 a doubtful file fails and stays, and the message has the options", async () => {
  const { stderr } = await assertFiled({
    "The.Desk.US.S01E02.mkv": "tv 11",
    "The.Desk.S02E01.mkv": "tv 11",
    "The.Desk.S01E01.mkv": null,
    "The.Desk.AU.S01E01.mkv": null,
    "Harbor.S01E01.mkv": null,
    "Harbor.Lights.1984.S01E01.mkv": null,
    "Paper.Cranes.S09E01.mkv": null,
    "Night.Ferry.1080p.mkv": null,
    "Night.Ferry.1990.mkv": null,
    "Birthday.mp4": null,
    "Night Ferry (2011) [tmdbid-99999].mkv": null,
  }, 2);
  assert.match(stderr, /2 shows on TMDB fit "The Desk"; use --show 11 for The Desk \(2005\) \[US\], or --show 12 for/);
  assert.match(stderr, /--movie 77 for Night Ferry \(2011\), or --movie 80 for Night Ferry \(1958\)/);
});

Deno.test("FIND-10 unfinished downloads, samples, extras and specials do not get an episode's name", async () => {
  const skipped = [
    "Harbor.Lights.S01E01.mkv",
    "Harbor.Lights.S01E01.mkv.aria2",
    "_UNPACK_Harbor.Lights.S01E02/Harbor.Lights.S01E02.mkv",
    "Harbor.Lights.S01E02.SAMPLE.720p.x264-GRP.mkv",
    "harbor.lights.s01e01.720p.sample-grp.mkv",
    "Harbor Lights/Season 1 - Extras/03 - Bloopers.mkv",
    "Harbor Lights/Season 1/Harbor.Lights.S01.Extras.02.mkv",
    "Harbor Lights/NC/Harbor Lights - 02 NCED.mkv",
  ];
  await using box = downloads(skipped);
  const before = box.snapshot();
  assert.equal((await box.expect(0, FILE)).stderr.match(/skipped, because/g).length, skipped.length - 1);
  assert.deepEqual(box.snapshot(), before);

  const specials = [
    "Harbor Lights/Season 1/Harbor Lights Christmas Special 2.mkv",
    "Harbor Lights/OVA/Harbor Lights - 01.mkv",
    "[Group] Harbor Lights - 03 (OVA).mkv",
    "[Group] Harbor Lights OVA - 01.mkv",
    "Harbor Lights Special 01.mkv",
  ];
  const episodes = ["Harbor.Lights.S01E03.Blood.Sample.720p.mkv", "OVA/Harbor Lights S00E01.mkv"];
  for (const name of [...specials, ...episodes]) box.write(`in/${name}`, name);
  assert.equal((await box.expect(2, FILE)).stderr.match(/use --season 0 --episode N/g).length, specials.length);
  assert.deepEqual(Object.keys(box.places()).filter((name) => box.places()[name].startsWith("tv/")).sort(), episodes);
  await box.expect(0, "rename in/Harbor.Lights.S01E01.mkv --identify -o tv");
  assert.match(box.places()[skipped[0]], /^tv\//);
});

Deno.test("FIND-10 with --season, the number after OVA or Special is the episode", async () => {
  const names = ["[Group] Harbor Lights OVA - 01.mkv", "Harbor Lights Special 02.mkv"];
  await using box = downloads(names);
  await box.expect(0, "show add 5 --name Harbor");
  await box.expect(2, "rename in --show 5 --no-tmdb -o tv");
  await box.expect(0, "rename in --show 5 --no-tmdb --season 0 -o tv");
  assert.deepEqual(names.map((name) => box.places()[name]), [
    "tv/Harbor - 0001 - S00E01.mkv",
    "tv/Harbor - 0002 - S00E02.mkv",
  ]);
});

Deno.test("FIND-2 an ID decides, from a name, a folder or an NFO file", async () => {
  await assertFiled(
    {
      "Wrong [tvdbid-900]/Season 1/The.Desk.S01E01.mkv": "tv 4242",
      "The.Desk.S01E02 {imdb-tt0000900}.mkv": "tv 4242",
      "a/hl.s01e03.mkv": "tv 4242",
      "b/Season 1/x.s01e01.mkv": "tv 12",
      "Wrong (1999) {tmdb-80}/film.mkv": "movies 80",
      "c/Night Ferry.mkv": "movies 77",
      "Night.Ferry.DVDRip-GRP/Night.Ferry.DVDRip-GRP.avi": "movies 80",
      "mixed/Salt.2003.mkv": "movies 83",
      "mixed/Birthday.mkv": "movies 82",
      "Orbit 1999 (1975) [tmdbid-77]/Orbit 1999 Reunion.mkv": null,
    },
    2,
    (box) => {
      box.write("in/a/hl.s01e03.nfo", "Links: https://www.imdb.com/title/tt0000901/");
      box.write(
        "in/b/tvshow.nfo",
        '<tvshow><actor><tmdbid>11</tmdbid></actor><uniqueid type="tmdb">12</uniqueid></tvshow>',
      );
      box.write("in/c/Night Ferry.nfo", "<movie><imdbid>tt0000077</imdbid></movie>");
      box.write("in/Night.Ferry.DVDRip-GRP/grp-nf.nfo", "https://www.themoviedb.org/movie/80-night-ferry");
      box.write("in/mixed/movie.nfo", "<movie><tmdbid>82</tmdbid></movie>");
    },
  );
});

Deno.test("FIND-2 an NFO file is read in any encoding, and other works' IDs in it are ignored", () => {
  const text = '<?xml version="1.0"?>\r\n<Movie>\r\n<set><tmdbid>5</tmdbid></set><!-- <tmdbid>6</tmdbid> -->' +
    "<uniqueid default='true' type='tmdb'> 77 </uniqueid></Movie>";
  for (const bytes of [Buffer.from(`\ufeff${text}`), Buffer.from(`\ufeff${text}`, "utf16le").swap16()]) {
    assert.deepEqual(readNfo(bytes), { ids: { tmdb: "77" }, kind: "movie" });
  }
  for (const other of ["imdb.com/title/tt0000001 imdb.com/title/tt0000002", "<episodedetails><tvdbid>5</tvdbid>", ""]) {
    assert.deepEqual(readNfo(Buffer.from(other)).ids, {});
  }
});

Deno.test("FIND-2 a movie is not an episode of the stored show with its number", async () => {
  const name = "Rocket 013 (1995) [tmdbid-4242]";
  await using box = downloads([`${name}/${name}.mkv`]);
  await box.expect(0, "show add 4242");
  await box.expect(0, "rename in --layout jellyfin -o tv");
  assert.deepEqual(box.list(), [`in/${name}/${name}.mkv`]);
  await box.expect(0, FILE);
  assert.deepEqual(box.list(), [`movies/${name}/${name}.mkv`]);
});

Deno.test("FIND-4 FIND-5 a terminal asks once for each title, and the answer can be listed and corrected", async () => {
  await using box = downloads(["Night.Ferry.1080p.mkv", "The.Desk.S01E01.mkv", "the desk 1x02.mkv"]);
  {
    using term = terminal(box, FILE);
    await term.leave("Which ", "C-c");
    assert.equal(await term.ended(), 130);
  }
  assert.ok(box.list().every((path) => path.startsWith("in/")));
  {
    using term = terminal(box, FILE);
    // The title whose search is answered first is asked about first.
    const isMovieFirst = (await term.asked("Which ")).includes("Which movie");
    if (isMovieFirst) await term.answer("Which movie", "none of");
    assert.match(await term.asked('Which show is "'), /The Desk \(2001\) \[GB\] +A paper company in Kent/);
    await term.answer("Which show", "2001");
    if (!isMovieFirst) await term.answer("Which movie", "none of");
    assert.equal(await term.ended(), 2);
  }
  assert.deepEqual(box.list().map(idIn), [null, "tv 12", "tv 12"]);
  const [{ title, ...answer }] = (await box.expect(0, "answer list --json")).records;
  assert.deepEqual([title.toLowerCase(), answer], ["the desk", { kind: "show", id: 12, name: "The Desk", year: 2001 }]);

  await box.expect(0, "answer set", ["The Desk"], "--show 11");
  await box.expect(0, "answer set night.ferry --movie 80");
  box.write("in/The.Desk.S01E03.mkv", "third");
  await box.expect(0, FILE);
  assert.deepEqual([box.places().third, box.places()["Night.Ferry.1080p.mkv"]].map(idIn), ["tv 11", "movies 80"]);

  const other = sandbox();
  other.write("rules.json", (await box.expect(0, "export")).stdout);
  await other.expect(0, "import rules.json");
  assert.equal((await other.expect(0, "answer list")).stdout, (await box.expect(0, "answer list")).stdout);

  await box.expect(0, "answer remove", ["the desk"]);
  box.write("in/The.Desk.S01E01.mkv", "fourth");
  await box.expect(2, FILE);
  await box.expect(0, FILE, "--show 11");
  box.write("in/The.Desk.S01E02.mkv", "fifth");
  await box.expect(0, FILE);
  assert.equal(idIn(box.places().fifth), "tv 11");
});

Deno.test("FIND-3 a stored show's shifts apply to a file that is found by its title", async () => {
  await using box = downloads(["Harbor.Lights.S01E04.mkv"]);
  await box.expect(0, "show add 4242");
  await box.expect(0, "shift add --show 4242 --season 1 --first 4 --season-offset 1 --episode-offset -3");
  await box.expect(0, "rename in --identify --label hl");
  assert.deepEqual(box.list(), ["in/hl_S02E01.mkv"]);
});

Deno.test("FIND-5 an answer that is stored already is not written again", async () => {
  await using box = downloads(["The.Desk.S02E01.mkv"]);
  const databaseAfter = async (line) => (await box.expect(0, line), Deno.statSync(`${box.home}/ffx.db`).mtime);
  for (const options of ["", "--show 11"]) {
    const line = `${FILE} --copy --database-file ${box.home}/ffx.db ${options}`.trim();
    assert.deepEqual(await databaseAfter(line), await databaseAfter(line));
  }
});

Deno.test("FIND-9 500 episodes make one search, and one request for each season", async () => {
  const names = Array.from({ length: 500 }, (_, at) => `Long.Road.S0${1 + at % 5}E${1 + Math.floor(at / 5)}.mkv`);
  await using box = downloads(names);
  const season = Array.from({ length: 100 }, () => ({ en: "Miles", date: "2010-01-01" }));
  box.tmdb.shows.push({
    id: 5,
    name: "Long Road",
    language: "en",
    seasons: { 1: season, 2: season, 3: season, 4: season, 5: season },
  });
  await box.expect(0, FILE);
  assert.deepEqual(box.tmdb.requests.sort(), [
    "/search/tv en-US",
    ...[1, 2, 3, 4, 5].map((n) => `/tv/5/season/${n} en-US`),
  ]);
  assert.equal(box.list().filter((path) => idIn(path) === "tv 5").length, 500);
});

Deno.test("FIND-9 without a key, stored shows and TMDB IDs work, and the rest is explained", async () => {
  const { stderr } = await assertFiled(
    {
      "harbor.lights.s01e01.mkv": "tv 4242",
      "Paper Cranes (2021) [tmdbid-5151]/S01E01.mkv": "tv 5151",
      "Night Ferry (2011) {tmdb-77}.mkv": "movies 77",
      "Salt (2003) [imdbid-tt0000083].mkv": null,
      "The.Desk.S01E01.mkv": null,
    },
    2,
    async (box) => {
      await box.expect(0, "show add 4242");
      delete box.env.TMDB_API_KEY;
    },
  );
  assert.match(stderr, /cannot look up IMDb ID tt0000083/);
  assert.match(stderr, /cannot search for the show "The Desk".*TMDB_API_KEY/);
});
