import assert from "node:assert/strict";
import { join } from "node:path";
import { readRulesFile } from "../../src/formats/rules/rules-file.ts";
import { rulesFile } from "../../src/formats/rules/rules-json.ts";
import { findShow, importShows, newShow, putShow, without } from "../../src/model/rules/edits.ts";
import { DEFAULT_DIGITS } from "../../src/model/settings.ts";
import { fileStore } from "../../src/store/rules.ts";
import { encoded, saved } from "../support/saved.ts";
import { query } from "../support/old-database.ts";
import { scratchFolder } from "../support/scratch.ts";

const shift = (season, firstEpisode, lastEpisode) => ({
  season,
  firstEpisode,
  lastEpisode,
  seasonOffset: 1,
  episodeOffset: -12,
});

const fullFile = () => ({
  version: 1,
  shows: [{
    ...{
      id: 4242,
      name: "Häfen'); DROP TABLE shows;--",
      year: 2019,
      quality: 0,
      notes: "a\nb 灯",
      episodeGroup: "5f00dd",
    },
    digits: { indexSeason: 0, indexEpisode: 3, indicatorSeason: 1, indicatorEpisode: 4 },
    shifts: [shift(1, 13, null), shift(1, null, 12)],
    patterns: [{
      ...{
        regex: "^harbor\\.(?P<episode>\\d+)",
        quality: 30,
        tags: { TITLE: "", YEAR: "007" },
        shifts: [shift(1, 13, 14)],
      },
      tracks: [
        { source: { type: "video" } },
        {
          source: { type: "audio", index: 2, language: "und", title: "", flags: [], codec: "ac3", channels: 6 },
          ...{ language: "pt-BR", title: "", flags: ["default", "original"], tags: { A: "b" }, audioLayout: "stereo" },
        },
        { source: { type: "audio", language: "ger" }, flags: [], optional: true },
      ],
    }],
  }],
});

const read = (content, warn = assert.fail) => readRulesFile(saved("rules.json", content), DEFAULT_DIGITS, warn);
const showsOf = (file) => read(JSON.stringify(file)).shows;

function stored(file = fullFile()) {
  const path = join(scratchFolder(), "ffx.db");
  const store = fileStore(path);
  return { path, store, ...store.change((shows) => importShows(shows, showsOf(file))) };
}

Deno.test("RULE-2 RULE-15 every value comes back from the database as the file gave it", () => {
  const { store, after } = stored();
  assert.deepEqual(store.read(), after);
  assert.deepEqual(rulesFile(store.read()), fullFile());
});

Deno.test("RULE-2 a removed show leaves no rows, and its IDs are not given out again", () => {
  const { path, store } = stored();
  store.change((shows) => without(shows, 4242));
  assert.deepEqual(query(path, "SELECT 1 FROM patterns UNION SELECT 1 FROM tracks UNION SELECT 1 FROM shifts"), []);
  const [show] = store.change((shows) => importShows(shows, showsOf(fullFile()))).after;
  assert.deepEqual([show.patterns[0].id, show.shifts[0].id], [2, 4]);
});

Deno.test("RULE-15 an import replaces the shows that it names, and a pattern that stays keeps its ID", () => {
  const { store } = stored();
  store.change((shows) => putShow(shows, newShow(1, "Other", DEFAULT_DIGITS)));
  const [old] = fullFile().shows[0].patterns;
  const file = { shows: [{ id: 4242, name: "Anew", patterns: [{ ...old, regex: "new" }, old] }] };
  store.change((shows) => importShows(shows, showsOf(file)));
  const [other, show] = store.read();
  assert.deepEqual([other.name, show.name, show.year, show.shifts], ["Other", "Anew", null, []]);
  assert.deepEqual([show.digits, show.patterns.map(({ id }) => id)], [DEFAULT_DIGITS, [2, 1]]);
});

Deno.test("RULE-4 tracks are stored by kind, and within a kind as given", () => {
  const tracks = ["subtitle", "audio", "video", "audio"].map((type, index) => ({ source: { type, index } }));
  const { store } = stored({ shows: [{ id: 1, name: "A", patterns: [{ regex: "a", tracks }] }] });
  assert.deepEqual(store.read()[0].patterns[0].tracks.map(({ source }) => source.index), [2, 1, 3, 0]);
});

const FAULTS = [
  ["name", " ", /needs a name/],
  ["year", 19, /year must be/],
  ["quality", 64, /from 0 to 63, not 64/],
  ["digits.indexSeason", 10, /digit width/],
  ["shifts.1", shift(1, null, 13), /overlaps/],
  ["shifts.0", shift(2, 5, 4), /ends before it starts/],
  ["shifts.0.seasonOffset", 0.5, /whole number/],
  ["patterns.0.regex", "(a", /not valid/],
  ["patterns.0.tags.YEAR", "\0", /contains a NUL/],
  ["patterns.0.tracks", [], /at least one track/],
  ["patterns.0.tracks.2.flags", ["default"], /only one audio track can be default/],
  ["patterns.0.tracks.1.source.index", -1, /source index/],
  ["patterns.0.tracks.1.audioLayout", "9.1", /one of mono/],
  ["patterns.0.tracks.1.tags.TITLE", "x", /a field, not a tag/],
];

function spoil(show, place, value) {
  const keys = place.split(".");
  keys.slice(0, -1).reduce((parent, key) => parent[key], show)[keys.at(-1)] = value;
  return show;
}

Deno.test("RULE-3 the store refuses a draft that is not valid, and saves nothing of that change", () => {
  const { store, after } = stored();
  for (const [place, value, message] of FAULTS) {
    const drafts = [newShow(1, "Fine", DEFAULT_DIGITS), spoil(structuredClone(after[0]), place, value)];
    assert.throws(() => store.change(() => drafts), message);
  }
  assert.deepEqual(store.read(), after);
});

Deno.test("RULE-3 RULE-16 a wrong value in a file is reported with its line and its keys", () => {
  const shapes = [["patterns.0.tracks.1.language", "Klingonic", /a language/], ["year", "2019", /expected a number/]];
  for (const [place, value, message] of [...FAULTS, ...shapes]) {
    const text = JSON.stringify({ shows: [spoil(fullFile().shows[0], place, value)] }, null, 1);
    const keys = RegExp.escape(`shows[0].${place.replace(/\.(\d)/g, "[$1]")}: `);
    assert.throws(() => read(text), new RegExp(`line \\d+, column \\d+, ${keys}.*${message.source}`));
  }
  assert.throws(() => showsOf({ shows: [{ id: 1, name: "A" }, { id: 1, name: "B" }] }), /shows\[1\]\.id: .* twice/);
  assert.throws(() => showsOf({ version: 2, shows: [] }), /only version 1/);
});

Deno.test("RULE-16 a BOM, UTF-16 and CRLF read like a clean file", () => {
  const text = JSON.stringify(fullFile(), null, 2);
  for (const content of [`\ufeff${text}`, encoded(text, "UTF-16"), text.replaceAll("\n", "\r\n")]) {
    assert.deepEqual(read(content), read(text));
  }
});

Deno.test("RULE-16 a misspelt key is a warning that suggests the right one", () => {
  const warnings = [];
  read(JSON.stringify(fullFile()).replace("optional", "optinal"), (warning) => warnings.push(warning));
  assert.match(warnings.join(), /tracks\[2\]\.optinal: unknown key; did you mean "optional"/);
});

Deno.test("RULE-6 an ID wins over a name, and a whole name over a part of one", () => {
  const shows = [[1, "Harbor"], [2, "Harbor Lights"], [3, "24"], [4, "The 100"], [5, "1"]]
    .map(([id, name]) => ({ ...newShow(id, name, DEFAULT_DIGITS), year: 2019 }));
  const found = ["1", "harbor", "LIGHTS", "Harbor Lights (2019)", "24"].map((text) => findShow(shows, text).id);
  assert.deepEqual(found, [1, 1, 2, 2, 3]);
  assert.throws(() => findShow(shows, "harb"), /several shows: Harbor \(2019\) \[1\], Harbor Lights/);
  assert.throws(() => findShow(shows, "100"), /no show "100"/);
});
