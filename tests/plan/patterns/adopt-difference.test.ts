import assert from "node:assert/strict";
import { readHeader } from "../../../src/analyze/header.ts";
import { UNKNOWN_EPISODE } from "../../../src/model/episode/episode.ts";
import { patternProblems } from "../../../src/model/rules/problems.ts";
import { mergeLayers } from "../../../src/model/rules/resolved.ts";
import { differencesOf } from "../../../src/pipeline/plan-files.ts";
import { makePlan } from "../../../src/plan/plan.ts";
import { adoptDifference, learnTracks } from "../../../src/plan/patterns/adopt-difference.ts";
import { episode } from "../../support/media.ts";
import { patternOf } from "../../support/shows.ts";

const RULES = { signature: {}, remove: ["ENCODER"], ignore: [], tracks: { remove: [], ignore: [] } };
const { source } = await readHeader(episode());
function differences({ tracks, tags }) {
  const rules = mergeLayers([{ kind: "pattern" }, { patternTracks: tracks, tags, tagRules: RULES }]);
  try {
    return differencesOf({ source, plans: [makePlan(source, UNKNOWN_EPISODE, rules)] });
  } catch (misfit) {
    return differencesOf({ source, plans: [], misfit });
  }
}

const [video, english, german, , germanText] = learnTracks(source.media, null, RULES);

Deno.test("SHELL-8 each difference that is taken into a pattern goes, and the others stay", () => {
  const pattern = patternOf("x", {
    tags: { TITLE: "Pilot", GENRE: "Drama" },
    tracks: [
      video,
      { ...german, title: "German", tags: { MIX: "new" } },
      { ...english, language: "fr", flags: [] },
      germanText,
    ],
  });
  const names = (found) => found.map(({ track, field }) => `${track} ${field}`);
  const found = differences(pattern);
  assert.deepEqual(names(found), [
    ...["1 language", "1 flags", "2 title", "2 tags.MIX", "3 track"],
    ...["null order", "null title", "null tags.ENCODER", "null tags.GENRE"],
  ]);
  for (const difference of found) {
    const adopted = adoptDifference(pattern, source.media, difference, RULES);
    assert.deepEqual(patternProblems(adopted), []);
    assert.deepEqual(names(differences(adopted)), names(found.filter((each) => each !== difference)));
  }
});

Deno.test("SHELL-8 tracks that do not fit at all are learnt from the file", () => {
  const pattern = patternOf("x", {
    tracks: [{ ...german, source: { ...german.source, language: "ja" }, language: "ja" }],
  });
  const [misfit] = differences(pattern);
  assert.equal(misfit.field, "tracks");
  assert.deepEqual(adoptDifference(pattern, source.media, misfit, RULES).tracks.map(({ source }) => source.index), [
    0,
    1,
    2,
    3,
    4,
  ]);
});
