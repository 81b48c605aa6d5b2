import { textFile } from "./media.ts";

/** For `episode()`: German first and default, English second, and only the German subtitles, forced. */
export const GERMAN_FIRST = [
  { source: { type: "video", index: 0 } },
  { source: { type: "audio", index: 2, language: "ger" }, title: "German", flags: ["default"] },
  { source: { type: "audio", index: 1, language: "eng" }, title: "English", flags: [] },
  { source: { type: "subtitle", index: 4, language: "ger" }, flags: ["forced"] },
];

/** For `episode()`: every track stays where it is, and the German audio gets another title. */
export const RETITLED = [
  { source: { type: "video", index: 0 } },
  { source: { type: "audio", index: 1, language: "eng" } },
  { source: { type: "audio", index: 2, language: "ger" }, title: "German" },
  { source: { type: "subtitle", index: 3, language: "eng" } },
  { source: { type: "subtitle", index: 4, language: "ger" } },
];

/** Gives a sandbox the show Harbor Lights, whose pattern matches `harbor.s01e02…`. */
export async function importHarbor(box, tracks, { show = {}, pattern = {} } = {}) {
  const patterns = [{ regex: "^harbor\\.(s\\d+e\\d+)", tracks, ...pattern }];
  const rules = { version: 1, shows: [{ id: 4242, name: "Harbor Lights", year: 2019, patterns, ...show }] };
  await box.expect(0, "import --yes", [textFile("json", JSON.stringify(rules))]);
}
