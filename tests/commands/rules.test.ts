import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, PROGRAM, sandbox, waitFor } from "../support/cli.ts";
import { episode, generate, mkvmerged, once, picture, tone } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";
import { listFiles } from "../support/scratch.ts";
import { startTmdb } from "../support/tmdb.ts";
import { tool } from "../support/tools.ts";

const FIRST = "Harbor.Lights.S01E01.Arrival.mkv";

/** Two default audio tracks, statistics, and titles and tags that belong to the episode. */
const tagged = once(() =>
  mkvmerged([generate(
    "mkv",
    picture(),
    tone(),
    "-map 0 -map 1 -map 1 -c:a ac3 -disposition:v default -disposition:a default",
    "-metadata title=Arrival -metadata:s:v title=Arrival -metadata description=Ships -metadata comment=S01E01",
    "-metadata genre=Drama -metadata:s:a:0 language=eng -metadata:s:a:1 language=ger -metadata:s:a:1 mix=Cinema",
  )])
);

async function boxWithShow(files) {
  const box = sandbox(files);
  await box.expect(0, "show add 4242 --name", ["Harbor Lights"]);
  return box;
}

const record = async (box, ...parts) => (await box.expect(0, ...parts, "--json")).records[0];

Deno.test("RULE-1 reading, a dry run and a refused change create nothing", async () => {
  const box = sandbox();
  assert.deepEqual(await record(box, "export"), { version: 1, shows: [] });
  assert.equal((await record(box, "show add 1 --name A --dry-run")).status, "planned");
  assertOneError(await box.ffx("show add 1 --name A --quality 99"), /quality must be/);
  assert.deepEqual(listFiles(box.home), []);
});

Deno.test("RULE-1 dry runs leave an existing database as it is", async () => {
  const box = sandbox({ [FIRST]: episode() });
  await importHarbor(box, RETITLED);
  const bytes = () => Deno.readFileSync(join(box.home, ".local/var/ffx/ffx.db"));
  const before = bytes();
  for (
    const command of [
      `pattern add harbor --from ${FIRST}`,
      "shift add --pattern 1 --season 1",
      "show remove 4242",
      "export r.json",
    ]
  ) {
    assert.equal((await record(box, "--dry-run", command)).status, "planned");
  }
  assert.deepEqual([bytes(), box.list()], [before, [FIRST]]);
});

Deno.test("RULE-5 runs that make and change the database together lose nothing", async () => {
  const box = sandbox();
  await Promise.all([1, 2, 3].map((id) => box.expect(0, `show add ${id} --name Show${id}`)));
  await Promise.all([1, 2, 3].map((season) => box.expect(0, `shift add --show 1 --season ${season}`)));
  const { records } = await box.expect(0, "show list --json");
  assert.deepEqual(records.map(({ shifts }) => shifts.map(({ season }) => season).sort()), [[1, 2, 3], [], []]);
});

Deno.test("RULE-7 TMDB finds a show and names it, and without a key --name is asked for", async () => {
  const box = sandbox();
  assertOneError(await box.ffx("show add 4242"), /use --name/);
  await using tmdb = startTmdb();
  Object.assign(box.env, tmdb.env);
  assert.deepEqual(await record(box, "show search harbor lights"), { id: 4242, name: "Harbor Lights", year: 2019 });
  const { name, year } = await record(box, "show add 4242");
  assert.deepEqual([name, year], ["Harbor Lights", 2019]);
  assertOneError(await box.ffx("show add 4242 --name Twice"), /already exists/);
  assertOneError(await box.ffx("show add 7"), /TMDB has no show 7/);
});

Deno.test("RULE-7 a show's digit widths are printed as the numbers that they give", async () => {
  const { stdout } = await sandbox().expect(0, "show add 1 --name A --index-episode-digits 3");
  assert.match(stdout, /^Digits: 02001, S02E01$/m);
});

Deno.test("RULE-7 each setting can be set and cleared, and widths fall back on the configuration", async () => {
  const box = sandbox();
  box.configure({ digits: { indexEpisode: 3 } });
  const settings = (
    { name, year, quality, notes, episodeGroup, digits },
  ) => [name, year, quality, notes, episodeGroup, Object.values(digits)];
  const given = "--year 2019 -q 0 --notes n --episode-group g --index-episode-digits 4 --indicator-season-digits 1";
  assert.deepEqual(settings(await record(box, "show add 1 --name A", given)), ["A", 2019, 0, "n", "g", [2, 4, 1, 2]]);
  await box.expect(
    0,
    "show set a --name B --year none -q none --notes= --episode-group none --index-episode-digits none",
  );
  assert.deepEqual(settings(await record(box, "show list")), ["B", null, null, "", null, [2, 3, 1, 2]]);
});

Deno.test("RULE-8 a removal names what goes with it and waits for consent", async () => {
  const box = sandbox();
  await importHarbor(box, RETITLED, { show: { shifts: [{ season: 1 }] }, pattern: { shifts: [{ season: 2 }] } });
  assertOneError(await box.ffx("show remove harbor"), /patterns: 1, shifts: 2.*use --yes/);
  assertOneError(await box.ffx("pattern remove 1"), /tracks: 5, shifts: 1.*use --yes/);
  await box.expect(0, "pattern remove 1 --yes");
  await box.expect(0, "shift remove 1 --yes");
  const { patterns, shifts } = await record(box, "show remove harbor --yes");
  assert.deepEqual([patterns, shifts, await record(box, "show list")], [[], [], undefined]);
});

Deno.test("RULE-10 RULE-11 a learnt pattern states every label, and nothing of the one episode", async () => {
  const box = await boxWithShow({ [FIRST]: tagged() });
  const { records: [{ tags, tracks }], stderr } = await box.expect(0, "pattern add harbor --json --from", FIRST);
  assert.match(stderr, /2 audio tracks are default; only audio track 1/);
  const audio = (index, language) => ({
    type: "audio",
    index,
    language,
    title: "",
    flags: ["default"],
    codec: "ac3",
    channels: 1,
  });
  assert.deepEqual(tags, { GENRE: "Drama" });
  assert.deepEqual(tracks, [
    {
      source: { type: "video", index: 0, language: "und", flags: ["default"], codec: "h264" },
      language: "und",
      flags: ["default"],
    },
    { source: audio(1, "eng"), language: "eng", title: "", flags: ["default"] },
    { source: audio(2, "ger"), language: "ger", title: "", flags: [], tags: { MIX: "Cinema" } },
  ]);
});

Deno.test("RULE-11 on a terminal the user picks the default track", async () => {
  const box = await boxWithShow({ [FIRST]: tagged() });
  const tmux = (...args) => tool("tmux", ["-S", join(box.home, "tmux"), ...args]);
  const environment = Object.entries({ ...box.env, TERM: "xterm" }).map((entry) => entry.join("="));
  tmux(
    "new",
    "-d",
    "-c",
    box.folder,
    "env",
    "-i",
    ...environment,
    PROGRAM,
    "pattern",
    "add",
    "4242",
    "--from",
    FIRST,
    ";",
    "set",
    "remain-on-exit",
    "on",
  );
  try {
    await waitFor(() => /1: ger/.test(tmux("capture-pane", "-p")), "the question");
    tmux("send-keys", "Down", "Enter");
    await waitFor(() => /Regex/.test(tmux("capture-pane", "-p", "-S", "-")), "the pattern");
  } finally {
    tmux("kill-server");
  }
  assert.deepEqual((await record(box, "pattern list")).tracks.map(({ flags }) => flags), [["default"], [], [
    "default",
  ]]);
});

Deno.test("RULE-12 options given while learning shape another episode", async () => {
  const other = "Harbor.Lights.S02E05.Salt.mkv";
  const box = await boxWithShow({ [FIRST]: episode(), [other]: episode() });
  await box.expect(
    0,
    "pattern add harbor --track-order 4,2,0,1 --default-audio de --audio-title German --tag a=b=c --from",
    FIRST,
  );
  await box.expect(0, "check --fix", other);
  const { tracks, tags } = await record(box, "inspect", other);
  assert.deepEqual(tracks.slice(1).map(({ language, title, flags }) => [language, title, flags]), [
    ["ger", "German", ["default"]],
    ["eng", null, []],
    ["ger", null, []],
  ]);
  assert.equal(tags.A, "b=c");
});

Deno.test("RULE-12 pattern set changes only what its options name", async () => {
  const box = sandbox({ "harbor.s01e01.mkv": episode() });
  await importHarbor(box, RETITLED, { pattern: { quality: 30, tags: { A: "1", B: "2" } } });
  const options = "--track-order 0,2,1,4 --forced-subtitle 0 --audio-language de-AT --optional 4 --forget-tag a";
  const { tracks, tags, quality } = await record(box, "pattern set 1", options);
  const [video, english, german, , subtitle] = RETITLED;
  assert.deepEqual(tracks, [video, { ...german, language: "de-AT" }, english, {
    ...subtitle,
    flags: ["forced"],
    optional: true,
  }]);
  assert.deepEqual([tags, quality], [{ B: "2" }, 30]);
  assertOneError(await box.ffx("pattern set 1 --optional 3"), /no track with source index 3/);
  const again = await record(box, "pattern set 1 --from harbor.s01e01.mkv --regex ^harbor -q none");
  assert.deepEqual([again.tracks.length, again.regex, again.quality, again.tags], [5, "^harbor", null, { B: "2" }]);
});

Deno.test("RULE-13 a second pattern for the same names is warned of, and pattern test tells the cases apart", async () => {
  const box = await boxWithShow({ [FIRST]: episode() });
  assert.match((await box.expect(0, "pattern add harbor arrivals --from", FIRST)).stderr, /pattern 1 does not match/);
  await box.expect(0, "pattern add harbor --from", FIRST);
  assert.match(
    (await box.expect(0, "pattern add harbor arrival --from", FIRST)).stderr,
    /warning: .* pattern 2 .* pattern 3/,
  );
  const { records } = await box.expect(1, "pattern test --json Harbor.Lights.S02E03.mkv other.mkv");
  assert.deepEqual(records.map(({ match }) => match), [{ show: 4242, pattern: 2 }, null]);
  assert.deepEqual(records[0].numbering.target, { season: 2, episodes: [3] });
  assertOneError(await box.ffx("pattern test", FIRST), /pattern 2 .* pattern 3/);
});

Deno.test("RULE-14 a shift has one owner, and only that owner's shifts can overlap it", async () => {
  const box = sandbox();
  await importHarbor(box, RETITLED);
  assertOneError(await box.ffx("shift add --show 4242 --pattern 1 --season 1"), /either --show or --pattern/);
  await box.expect(0, "shift add --show harbor --season 1 --first 13 --season-offset 1 --episode-offset -12");
  await box.expect(0, "shift add --pattern 1 --season 1 --last 20");
  assertOneError(await box.ffx("shift add --show 4242 --season 1 --last 13"), /overlaps/);
  assert.deepEqual((await box.expect(0, "shift list --json")).records, [
    {
      id: 1,
      show: 4242,
      pattern: null,
      season: 1,
      firstEpisode: 13,
      lastEpisode: null,
      seasonOffset: 1,
      episodeOffset: -12,
    },
    {
      id: 2,
      show: 4242,
      pattern: 1,
      season: 1,
      firstEpisode: null,
      lastEpisode: 20,
      seasonOffset: 0,
      episodeOffset: 0,
    },
  ]);
});

Deno.test("RULE-15 RULE-17 an export reads back as itself, and replaces only an earlier export unasked", async () => {
  const box = await boxWithShow({ [FIRST]: episode() });
  await box.expect(0, "export rules.json");
  await box.expect(0, "pattern add harbor --from", FIRST);
  await box.expect(0, "export rules.json");
  await box.expect(0, "--database-file other.db import rules.json");
  const before = box.snapshot();
  const { stdout } = await box.expect(0, "--database-file other.db export");
  assert.equal(stdout, new TextDecoder().decode(box.read("rules.json")));
  assert.equal(JSON.parse(stdout).shows[0].patterns.length, 1);
  assertOneError(await box.ffx("export", FIRST), /not a rules file.*use --yes/);
  assert.deepEqual(box.snapshot(), before);
});
