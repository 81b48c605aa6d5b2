import assert from "node:assert/strict";
import { compileNameTemplate } from "../../../src/formats/rules/name-template.ts";
import { DEFAULT_DIGITS } from "../../../src/model/settings.ts";
import { targetPath } from "../../../src/plan/names/names.ts";

const SHOW = { id: 4242, name: "Harbor Lights", year: 2019, digits: DEFAULT_DIGITS };
const NAMING = {
  directory: null,
  layout: "flat",
  label: null,
  suffix: "",
  digits: DEFAULT_DIGITS,
  template: null,
  replacesSource: false,
};

function nameOf({ titles = ["The Tide"], season = 2, episodes = [1], show = {}, ...naming } = {}) {
  const episode = { show: { ...SHOW, ...show }, numbering: { target: { season, episodes } }, titles };
  return targetPath("a.mkv", episode, { ...NAMING, ...naming }, ".webm", false);
}

Deno.test("LIB-9 each layout gives its library name", () => {
  assert.equal(nameOf(), "Harbor Lights (2019) - 0201 The Tide - S02E01.webm");
  assert.equal(
    nameOf({ layout: "jellyfin" }),
    "Harbor Lights (2019) [tmdbid-4242]/Season 02/Harbor Lights (2019) - S02E01 - The Tide.webm",
  );
  assert.equal(
    nameOf({ layout: "plex", titles: [], season: 0 }),
    "Harbor Lights (2019) {tmdb-4242}/Season 00/Harbor Lights (2019) - S00E01.webm",
  );
  assert.equal(nameOf({ episodes: [1, 2], titles: ["A", "B"] }), "Harbor Lights (2019) - 0201 A & B - S02E01-E02.webm");
  const digits = { indexSeason: 0, indexEpisode: 3, indicatorSeason: 1, indicatorEpisode: 3 };
  assert.equal(nameOf({ show: { digits, year: null } }), "Harbor Lights - 001 The Tide - S2E001.webm");
});

Deno.test("LIB-9 a title leaves no folder, holds nothing that Windows forbids, and is what shrinks", () => {
  assert.equal(nameOf({ titles: ['../a: b\\c?*"<>|\x1b'] }), "Harbor Lights (2019) - 0201 -a; b-c - S02E01.webm");
  const long = nameOf({ titles: ["潮".repeat(200)] });
  assert.match(long, /^Harbor Lights \(2019\) - 0201 潮+ - S02E01\.webm$/);
  assert.ok(new TextEncoder().encode(long.replace(".webm", ".pt-BR.forced.sdh.default.srt")).length <= 255);
});

Deno.test("LIB-9 a template makes folders, and drops an unknown title with its separator", () => {
  const template = compileNameTemplate("{{ show }}/S{{ season }}/{{ show | upcase }} - {{ title }} - {{ indicator }}");
  assert.equal(nameOf({ template, titles: ["a/b"] }), "Harbor Lights/S2/HARBOR LIGHTS - a-b - S02E01.webm");
  assert.equal(nameOf({ template, titles: [] }), "Harbor Lights/S2/HARBOR LIGHTS - S02E01.webm");
  assert.throws(() => compileNameTemplate("{{ shw }}"), /undefined variable: shw/);
});
