import assert from "node:assert/strict";
import { parseEpisodeName } from "../../src/model/episode/name.ts";

/** Each case is a season and its episodes, a date, or null. */
export function check(cases, parse = parseEpisodeName) {
  const written = (found) => found && (found.date ?? [found.season, ...found.episodes]);
  assert.deepEqual(Object.fromEntries(Object.keys(cases).map((name) => [name, written(parse(name))])), cases);
}
