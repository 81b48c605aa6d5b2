import assert from "node:assert/strict";
import fc from "fast-check";
import { matchTracks } from "../../../src/plan/tracks/match-tracks.ts";

const NO_SOURCE = { type: "audio", index: null, language: null, title: null, flags: null, codec: null, channels: null };
const target = (source, wanted = {}) => ({
  source: { ...NO_SOURCE, ...source },
  language: null,
  title: null,
  flags: null,
  optional: false,
  ...wanted,
});
const fileOf = (tracks) => ({
  path: "a.mkv",
  tracks: tracks.map((track, index) => ({ type: "audio", language: null, title: null, flags: [], ...track, index })),
});
const indexes = (tracks, targets, inPlace = true) =>
  matchTracks(fileOf(tracks), targets, inPlace).map(({ track }) => track.index);

Deno.test("LIB-4 title and flags tell tracks of one language apart, and the index breaks a tie", () => {
  const [full, forced] = [{ language: "en", flags: [] }, { language: "en", flags: ["forced"] }];
  assert.deepEqual(indexes([forced, full], [target({ ...full, index: 0 }), target({ ...forced, index: 1 })]), [1, 0]);
  assert.deepEqual(indexes([{ ...full, title: "b" }, { ...full, title: "A" }], [target({ index: 0, title: "a" })]), [
    1,
  ]);
  assert.deepEqual(indexes([full, full], [target({ language: "en", index: 1 })]), [1]);
});

Deno.test("LIB-4 a track without a language is taken only at the expected index", () => {
  assert.deepEqual(indexes([{}, {}], [target({ language: "de", index: 1 })]), [1]);
  assert.throws(() => indexes([{}], [target({ language: "de", index: 1 })]), /is missing/);
});

Deno.test("LIB-4 a commentary does not stand in for the main track, nor another track for an optional one", () => {
  assert.throws(
    () => indexes([{ language: "en", flags: ["commentary"] }], [target({ language: "en", flags: [] })]),
    /is missing/,
  );
  assert.deepEqual(
    indexes([{ language: "en", title: "Full" }], [target({ language: "en", title: "Signs" }, { optional: true })]),
    [],
  );
});

Deno.test("LIB-3 whatever a pattern does to a file, doing it again changes nothing", () => {
  const labels = fc.record({
    language: fc.constantFrom("en", "de", "und"),
    title: fc.constantFrom("", "A", "B"),
    flags: fc.subarray(["default", "forced", "commentary"]),
  });
  const asTrack = ({ language, title, flags }) => ({
    language: language === "und" ? null : language,
    title: title || null,
    flags,
  });
  const cases = fc.array(labels, { minLength: 1, maxLength: 4 }).chain((sources) =>
    fc.tuple(
      fc.constant(sources),
      fc.shuffledSubarray([...sources.keys()], { minLength: 1 }),
      fc.array(labels, { minLength: 4, maxLength: 4 }),
    )
  );
  fc.assert(
    fc.property(cases, ([sources, order, wanted]) => {
      const targets = order.map((index, at) => target({ ...sources[index], index }, wanted[at]));
      assert.deepEqual(indexes(sources.map(asTrack), targets, false), order);
      try {
        assert.deepEqual(indexes(targets.map(asTrack), targets), [...order.keys()]);
      } catch (error) {
        assert.match(error.message, /look the same before and after/);
      }
    }),
    { seed: 4, numRuns: 2000 },
  );
});
