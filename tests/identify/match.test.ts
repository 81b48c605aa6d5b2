import assert from "node:assert/strict";
import fc from "fast-check";
import { compileNameTemplate } from "../../src/formats/rules/name-template.ts";
import { createMatcher } from "../../src/identify/match.ts";
import { UNKNOWN_EPISODE } from "../../src/model/episode/episode.ts";
import { compileExpression } from "../../src/model/expression/compile.ts";
import { DEFAULT_DIGITS } from "../../src/model/settings.ts";
import { describeNumbering, targetPath } from "../../src/plan/names/names.ts";
import { patternOf, shiftOf, showOf } from "../support/shows.ts";

const LOOSE = String.raw`harbor.*(s\d+e\d+)`;
const matcherOf = (regex, values = {}) => createMatcher([showOf({ patterns: [patternOf(regex)], ...values })]);
const summary = ({ show, pattern, numbering }) => [show?.id, pattern?.id, describeNumbering(numbering)];

Deno.test("MATCH-2 the groups give the numbers", () => {
  const cases = [
    [String.raw`^harbor\.(s\d+e\d+)`, "Harbor.S01E02.720p.mkv", "S01E02"],
    [String.raw`(s\d+e\d+)`, "harbor.S01E01E02.mkv", "S01E01-E02"],
    [String.raw`(s\d+e\d+)`, "harbor_S01E01-03_x.mkv", "S01E01-E03"],
    [String.raw`(s\d+e\d+)`, "harbor.S01E01-720p.mkv", "S01E01"],
    [String.raw`(s\d\de\d\d)`, "harbor.S01E100.mkv", "S01E100"],
    [String.raw`(s\d+e\d+)`, "harbor.S01E24-S02E01.mkv", "unknown"],
    [String.raw` - (\d+)`, "harbor - 07.5.mkv", "unknown"],
    [String.raw`(?P<episode>\d+) of year (?P<season>\d+)`, "3 of year 2.mkv", "S02E03"],
    [String.raw`s(?P<season>\d+)e(?P<episode>\d+)`, "harbor.s02e03e04.mkv", "S02E03-E04"],
    [String.raw`\.(?P<season>\d)(?P<episode>\d\d)\.`, "harbor.204.mkv", "S02E04"],
    [String.raw`s(\d+)e(\d+)`, "harbor.s02e03.mkv", "S02E03"],
    [String.raw`(\d+)x\d+`, "harbor.2x03.mkv", "S02E03"],
    [String.raw`s02e(\d+)`, "harbor.s02e03.mkv", "S02E03"],
    [String.raw`^harbor (\d+)`, "harbor 19.mkv", "E19"],
    [String.raw`^harbor(\d+)`, "Season 3/harbor19.mkv", "S03E19"],
    [String.raw`^harbor - (\d+)`, "Season 3/harbor - 131.mkv", "E131"],
    [String.raw`^harbor\.([\d.]{10})`, "harbor.2024.05.01.mkv", "2024-05-01"],
    ["^harbor", "harbor.1x02.mkv", "S01E02"],
    ["^harbor.(web|dvd)", "harbor.web.1x02.mkv", "S01E02"],
    [String.raw`^möwe\w (s\d+e\d+)`, "Mo\u0308weß s01e02.mkv", "S01E02"],
  ];
  for (const [regex, name, numbers] of cases) {
    assert.deepEqual(summary(matcherOf(regex)(`/tv/${name}`)), [4242, 1, numbers], `${regex} on ${name}`);
  }
});

Deno.test("MATCH-2 only the file name is matched, and one without a pattern still has numbers", () => {
  assert.deepEqual(summary(matcherOf(LOOSE)("/harbor/other.s01e02.mkv")), [undefined, undefined, "S01E02"]);
});

Deno.test("MATCH-3 two matching patterns are both named", () => {
  const other = showOf({ id: 2, name: "Other", patterns: [patternOf("720p", { id: 9 })] });
  const match = createMatcher([showOf({ patterns: [patternOf(LOOSE)] }), other]);
  assert.throws(
    () => match("harbor.s01e01.720p.mkv"),
    /720p\.mkv: the name matches pattern 1 of Harbor Lights \(harbor.* and pattern 9 of Other \(720p\)/,
  );
});

Deno.test("MATCH-4 exponential and polynomial expressions fail by name, and still serve other files", () => {
  for (const regex of ["^(a+)+b$", "a.*.*.*.*.*.*b$"]) {
    const match = matcherOf(regex);
    for (let file = 0; file < 20; file++) {
      assert.throws(() => match(`${"a".repeat(240)}cb${file}.mkv`), /pattern 1 of Harbor Lights .* takes too long/);
    }
    assert.equal(match("ab").pattern.id, 1);
  }
});

Deno.test("MATCH-1 a stored expression that is invalid is named", () => {
  assert.throws(() => matcherOf("harbor\\q")("harbor.mkv"), /pattern 1 of Harbor Lights .* is not valid/);
});

Deno.test("MATCH-5 a pattern matches exactly where its expression does", () => {
  const atoms = String.raw`a b ab B ß ſ é \. . \w \b \d [ab] \x61 \u0062 ^ $`.split(" ");
  const { regex } = fc.letrec((tie) => ({
    regex: fc.array(fc.oneof({ maxDepth: 2 }, fc.constantFrom(...atoms, "|"), tie("repeated")), { maxLength: 4 })
      .map((parts) => parts.join("")),
    repeated: fc.tuple(
      fc.oneof(
        fc.constantFrom("a", "ab", "\\."),
        fc.tuple(fc.constantFrom("(", "(?:", "(?=", "(?!", "(?<!", "(?<="), tie("regex"))
          .map(([open, inner]) => `(?:${open}${inner}))`),
      ),
      fc.constantFrom("", "", "?", "*", "+", "{0,2}", "{2}", "{,1}", "+?"),
    ).map((parts) => parts.join("")),
  }));
  const name = fc.string({ unit: fc.constantFrom(..."aabbABsSẞÉ1."), minLength: 1, maxLength: 6 })
    .filter((text) => !/^\.+$/.test(text));
  fc.assert(
    fc.property(regex, fc.array(name, { minLength: 10 }), (regex, names) => {
      const [match, expression] = [matcherOf(regex), compileExpression(regex)];
      for (const name of names) assert.equal(match(`/${name}`).pattern !== null, expression.test(name), name);
    }),
    { seed: 1, numRuns: 400 },
  );
});

/** A marker in a title is broken up unless the episode's own marker comes first. */
const asWritten = (title, path) =>
  title && (/S\d\dE\d\d.* 1 Day/i.test(path.replace(".1 Day", " 1 Day")) ? title : title.replace("S09E09", "S09, E09"));

Deno.test("MATCH-8 every library name is read back with its show, numbers and title", () => {
  const shifts = [1, 2].map((season) => shiftOf({ season, episodeOffset: 5 }));
  const shows = [
    showOf({ shifts, patterns: [patternOf(LOOSE)] }),
    showOf({ id: 1, name: "Harbor Lights - After: Dark", year: null, shifts, patterns: [patternOf("dark")] }),
    showOf({ id: 2, name: "24", year: null, shifts, digits: { ...DEFAULT_DIGITS, indexSeason: 0, indexEpisode: 0 } }),
  ];
  const match = createMatcher(shows);
  const targets = [[2, [1]], [0, [1, 2, 3]], [1, [1, 3]], [null, [100]]]
    .map(([season, episodes]) => ({ season, episodes }))
    .concat({ season: null, episodes: [], date: "2024-05-01" });
  const naming = { directory: "/tv", label: null, digits: DEFAULT_DIGITS, template: null };
  for (const show of shows) {
    for (const target of targets) {
      for (const title of [null, "The Tide", "1 Day - S09E09 & Mr. Big"]) {
        for (const [layout, suffix] of [["flat", ""], ["flat", "_q30_pslow"], ["jellyfin", "_ffx"], ["plex", ""]]) {
          const episode = { ...UNKNOWN_EPISODE, show, numbering: { target }, titles: title ? [title] : [] };
          const path = targetPath("/in/a.mkv", episode, { ...naming, layout, suffix }, ".webm", false);
          const found = match(path);
          assert.deepEqual(
            [found.show?.id, found.numbering, found.libraryTitle],
            [show.id, { source: target, target, shiftedBy: null }, asWritten(title, path)],
            path,
          );
        }
      }
    }
  }
});

Deno.test("MATCH-8 a name from the template is read back, and not shifted by a pattern that matches it too", () => {
  const show = showOf({
    shifts: [1, 2].map((season) => shiftOf({ season, episodeOffset: 5 })),
    patterns: [patternOf("harbor")],
  });
  const templates = [
    "{{show}} ({{year}})/Season {{season}}/{{indicator}} - {{title}}",
    "{{show | replace: ' ', '.' | downcase}}.{{year}}.{{indicator}}.{{title}}",
    "{{show}} {{index}} {{title}}",
    "{{showId}}/{{season}}/{{episode}} - {{title}}",
    "{{show}} [{{year}}] - {{title}} - {{season}}x{{episode | prepend: '0' | slice: -2, 2}}",
  ];
  for (const text of templates) {
    const template = compileNameTemplate(text);
    const naming = { directory: "/tv", layout: "flat", suffix: "", label: null, digits: DEFAULT_DIGITS, template };
    for (const target of [{ season: 2, episodes: [1] }, { season: 1, episodes: [45] }]) {
      for (const title of [null, "The Tide", "1 Day - S09E09 & Mr. Big"]) {
        const episode = { ...UNKNOWN_EPISODE, show, numbering: { target }, titles: title ? [title] : [] };
        const path = targetPath("/in/a.mkv", episode, naming, ".webm", false);
        const found = createMatcher([show], null, template)(path);
        assert.deepEqual([found.show?.id, found.numbering.target, found.libraryTitle], [
          4242,
          target,
          asWritten(title, path),
        ], path);
      }
    }
  }
});

Deno.test("MATCH-8 a template that is how releases are named, or that leaves a number out, does not stop a shift", () => {
  const show = showOf({ shifts: [shiftOf({ episodeOffset: 1 })], patterns: [patternOf(LOOSE)] });
  for (
    const [text, path] of [
      ["{{show}} {{indicator}}", "/tv/Harbor Lights S01E02.mkv"],
      ["{{show}}/{{show}}.{{indicator}}.{{title}}", "/tv/Harbor Lights/Harbor Lights.S01E02.720p.WEB-GRP.mkv"],
      ["{{show}}/{{source}}", "/tv/Harbor Lights/harbor.s01e02.mkv"],
      ["{{show}}/{{title}}", "/tv/Harbor Lights/harbor.s01e02.mkv"],
    ]
  ) {
    assert.deepEqual(createMatcher([show], null, compileNameTemplate(text))(path).numbering.target.episodes, [3], text);
  }
});

Deno.test("MATCH-8 a name from the template that can be read in two ways is not read", () => {
  const showOfName = (text, name) =>
    createMatcher([showOf({})], null, compileNameTemplate(text))(`/tv/${name}.mkv`).show?.id;
  assert.deepEqual(
    [
      showOfName("{{show}} - {{index}}", "Harbor Lights - 0180"),
      showOfName("{{show}} - {{index}}", "Harbor Lights - 10100"),
      showOfName("{{show}} - {{season}}{{episode}} ({{year}})", "Harbor Lights - 111 (2019)"),
    ],
    [4242, undefined, undefined],
  );
});

Deno.test("MATCH-8 a loose pattern applies to a library name without its shift", () => {
  const match = matcherOf(LOOSE, { shifts: [shiftOf({ episodeOffset: 1 })] });
  assert.deepEqual(summary(match("Harbor Lights (2019) - 0102 Fog - S01E02.mkv")), [4242, 1, "S01E02"]);
  assert.deepEqual(summary(match("Harbor Lights (2019) - S01E02 - Fog.mkv")), [4242, 1, "S01E02"]);
  assert.deepEqual(summary(match("/Old {tmdb-4242}/Season 01/Harbor - S01E02.mkv")), [4242, 1, "S01E02"]);
});

Deno.test("MATCH-8 a release is shifted, also in the library's folder or with the show's bare name", () => {
  const match = matcherOf(LOOSE, { year: null, shifts: [shiftOf({ episodeOffset: 1 })] });
  for (const path of ["/H [tmdbid-4242]/Season 01/harbor.s01e02.mkv", "/in/Harbor Lights - S01E02.mkv"]) {
    assert.deepEqual(summary(match(path)), [4242, 1, "S01E02 -> S01E03 (shifted by the show)"]);
  }
});

Deno.test("MATCH-8 a show's folder claims its episodes, but not its extras", () => {
  const match = createMatcher([showOf({ shifts: [shiftOf({ episodeOffset: 1 })] })]);
  assert.deepEqual(summary(match("/H [tmdbid-4242]/Season 01/02 Fog.mkv")), [4242, undefined, "S01E02"]);
  for (const name of ["Extras/Making S01E02.mkv", "trailer.mkv"]) {
    assert.equal(match(`/H [tmdbid-4242]/${name}`).show, null);
  }
});

Deno.test("MATCH-8 shows of one name are told apart by the folder, and never guessed", () => {
  const match = createMatcher([showOf(), showOf({ id: 7 })]);
  assert.equal(match("/H [tmdbid-7]/Season 01/Harbor Lights (2019) - S01E02.mkv").show.id, 7);
  assert.throws(() => match("Harbor Lights (2019) - 0102 - S01E02.mkv"), /shows 4242 and 7/);
});
