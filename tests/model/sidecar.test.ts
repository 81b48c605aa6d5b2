import assert from "node:assert/strict";
import { parseIndexedSidecar, parseLibrarySidecar, sidecarName } from "../../src/model/sidecar.ts";

Deno.test("TEXT-13 an indexed sidecar's name is written and read back", () => {
  const cases = [
    ["hl_S02E01_3_deu_FOR.vtt", "de", ["forced"]],
    ["hl_S02E01_3_fra_DEF_FOR.vtt", "fr", ["default", "forced"]],
    ["hl_S02E01_3_und.vtt", null, []],
  ];
  for (const [name, language, flags] of cases) {
    assert.equal(sidecarName("hl_S02E01", { index: 3, language, flags }, "vtt"), name);
    assert.deepEqual(parseIndexedSidecar(name, "hl_S02E01"), { format: "vtt", sourceIndex: 3, language, flags });
  }
});

Deno.test("TEXT-13 letter case, accents and the language's spelling do not matter", () => {
  const wanted = { format: "ass", sourceIndex: 12, language: "de", flags: ["default"] };
  for (const name of ["KÜSTE (1)_s02e01_12_GER_def.SSA", "Ku\u0308ste (1)_S02E01_12_Deutsch_DEF.ass"]) {
    assert.deepEqual(parseIndexedSidecar(name, "Küste (1)_S02E01"), wanted);
  }
  assert.equal(parseIndexedSidecar("a_1_pt_BR_FOR.srt", "a").language, "pt-BR");
});

Deno.test("TEXT-13 another episode's files are not taken", () => {
  for (const rest of ["0_3_deu.srt", "-E02_3_deu.srt", "_3_deu.ac3", "_3.srt", "_deu.srt", "_3_notes.srt"]) {
    assert.equal(parseIndexedSidecar(`hl_S02E01${rest}`, "hl_S02E01"), null, rest);
  }
});

Deno.test("TEXT-14 a library sidecar gives its language and flags", () => {
  const cases = {
    "": [null],
    ".en": ["en"],
    ".German.FORCED": ["de", "forced"],
    ".default.pt-BR.sdh": ["pt-BR", "default", "hearing-impaired"],
    ".sdh": [null, "hearing-impaired"],
    ".hi": ["hi"],
    ".hi.forced": ["hi", "forced"],
    ".en.hi": ["en", "hearing-impaired"],
  };
  for (const [words, [language, ...flags]] of Object.entries(cases)) {
    const found = parseLibrarySidecar(`Harbor.S01E01${words}.srt`, "Harbor.S01E01");
    assert.deepEqual(found, { format: "srt", sourceIndex: null, language, flags });
  }
});

Deno.test("TEXT-14 a name with other words is not taken", () => {
  for (const name of ["Harbor 10.en.srt", "Harbor 1.Part2.en.srt", "Harbor 1.en.de.srt", "Harbor 1.nfo", "Harbor 1"]) {
    assert.equal(parseLibrarySidecar(name, "Harbor 1"), null, name);
  }
});
