import assert from "node:assert/strict";
import { iso639, languageMatches, parseLanguage, storedLanguage } from "../../src/model/language.ts";

Deno.test("CLI-7 a language is read as a code, a tag or a name, in any letter case", () => {
  for (const text of ["de", "deu", "GER", "German", "deutsch", " De "]) assert.equal(parseLanguage(text), "de");
  const cases = {
    "PT-br": "pt-BR",
    "zh-hant": "zh-Hant",
    iw: "he",
    yue: "yue",
    francais: "fr",
    "日本語": "ja",
    und: "und",
  };
  for (const [text, tag] of Object.entries(cases)) assert.equal(parseLanguage(text), tag);
  for (const text of ["xx", "", "Klingonish", "de-"]) assert.equal(parseLanguage(text), null);
});

Deno.test("tags give their ISO 639-2 codes", () => {
  assert.deepEqual(["de", "pt-BR", "yue", "tw", null].map((tag) => iso639(tag)), ["ger", "por", "chi", "twi", "und"]);
  assert.equal(iso639("de", "T"), "deu");
  assert.equal(storedLanguage("und"), null);
});

Deno.test("a variety matches its language and no sibling", () => {
  assert.ok(languageMatches("pt-BR", "pt"));
  assert.ok(!languageMatches("pt-BR", "pt-PT"));
  assert.ok(languageMatches(null, "und"));
  assert.ok(!languageMatches("de", "und"));
});
