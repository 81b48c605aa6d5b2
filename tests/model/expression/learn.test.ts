import assert from "node:assert/strict";
import { compileExpression } from "../../../src/model/expression/compile.ts";
import { learnExpression } from "../../../src/model/expression/learn.ts";
import { patternNumbers } from "../../../src/model/expression/numbers.ts";

/** The name learnt from, other names of the release with their numbers, and names of other shows. */
const RELEASES = [
  ["Harbor.Lights.S01E01.The.Tide.1080p.WEB-GRP.mkv", {
    "harbor.lights.s10e105.Salt.720p.WEB-GRP.mp4": "10/105",
    "Harbor.Lights.S02E01E02.mkv": "2/1,2",
  }, ["Harbor.Lights.UK.S01E01.mkv", "Old.Harbor.Lights.S01E01.mkv", "HarborxLights.S01E01.mkv"]],
  ["Harbor Lights (2019) S01E01-E02.mkv", { "Harbor Lights (2019) S02E03.mkv": "2/3" }, [
    "Harbor Lights (1987) S01E01.mkv",
  ]],
  ["[Sub+] Harbor Lights - 05 [1080p][ABCD1234].mkv", {
    "[Sub+] Harbor Lights - 112v2 [720p][0F0F0F0F].mkv": "null/112",
  }, [
    "[Sub+] Paper Cranes - 05 [1080p][ABCD1234].mkv",
    "[Sub+] Harbor Lights - 20th Night - 05.mkv",
  ]],
  ["[Sub] Harbor Lights 2nd Season - 05.mkv", { "[Sub] Harbor Lights 3rd Season - 11.mkv": "3/11" }, []],
  ["[Sub][1080p] Harbor Lights 1x02.mkv", { "[Sub][720p] Harbor Lights 12x10 Fog.mkv": "12/10" }, []],
  ["Harbor Lights (2019) - 0201 The Tide - S02E01.mkv", { "Harbor Lights (2019) - 0302 A - B - S03E02.mkv": "3/2" }, [
    "Harbor Nights (2019) - 0201 The Tide - S02E01.mkv",
  ]],
  ["Harbor - Lights - S01E01.mkv", { "Harbor - Lights - S01E02.mkv": "1/2" }, ["Harbor - Nights - S01E01.mkv"]],
  ["S01E01 Arrival - Harbor Lights.mkv", { "S02E02 Salt - Harbor Lights.mkv": "2/2" }, ["S01E01 Arrival - Cranes.mkv"]],
  ["Ha\u0308fen_S01E01.mkv", { "Häfen_S01E02_x.mkv": "1/2" }, ["Hafen_S01E01.mkv"]],
  ["Harbor.Lights.2024.05.01.Guest.mkv", { "Harbor.Lights.2025.12.31.mkv": "2025-12-31" }, [
    "Harbor.Lights.2019.S01E01.mkv",
  ]],
];

for (const [sample, others, strangers] of RELEASES) {
  Deno.test(`RULE-9 the expression from ${sample} fits its release alone`, () => {
    const expression = compileExpression(learnExpression(sample, "Harbor Lights"));
    assert.match(sample.normalize("NFC"), expression);
    for (const [name, wanted] of Object.entries(others)) {
      const { season, episodes, date } = patternNumbers(expression.exec(name), name);
      assert.equal(date ?? `${season}/${episodes}`, wanted);
    }
    for (const name of strangers) assert.doesNotMatch(name, expression);
  });
}

Deno.test("RULE-9 a name without an episode or without a show gives no expression", () => {
  for (const name of ["Harbor Lights.mkv", "S01E01 Arrival.mkv", "[Sub] S01E01.mkv"]) {
    assert.equal(learnExpression(name, "Harbor Lights"), null);
  }
});
