import assert from "node:assert/strict";
import { correctionOf, retimeSpan, SPEEDS } from "../../../src/model/timing.ts";
import { alignCues, cueYardstick } from "../../../src/plan/timing/align-cues.ts";
import { cuesFor, moved } from "../../support/timing.ts";

const right = cuesFor(3, 600);
const yardstick = cueYardstick(right);

Deno.test("TIME-1 each pair of frame rates is found, with one segment", () => {
  assert.equal(SPEEDS.length, 7);
  for (const speed of SPEEDS) {
    const given = moved(right, (time) => time / speed + 12);
    const { map } = alignCues(given, yardstick);
    assert.deepEqual([map.speed, map.segments.length], [speed, 1]);
    given.forEach((cue, at) => assert.ok(Math.abs(retimeSpan(map, cue).start - right[at].start) < 0.05));
  }
});

Deno.test("TIME-3 a few cues that fit elsewhere, as the lines of a song may, do not move right subtitles", () => {
  const song = moved(right.slice(20, 24), (time) => time + 560);
  const alignment = alignCues([...right, ...song], yardstick);
  assert.deepEqual([correctionOf(alignment), alignment.map.segments.length], [null, 1]);
});

Deno.test("TIME-3 cues that fit only in part, or equally well in several places, are not trusted", () => {
  const half = [...right.filter(({ end }) => end < 300), ...cuesFor(4, 600).filter(({ start }) => start > 300)];
  assert.match(alignCues(moved(half, (time) => time + 5), yardstick).doubt, /only a part/);
  const regular = Array.from({ length: 100 }, (_, at) => ({ start: 4 * at, end: 4 * at + 2 }));
  assert.match(alignCues(moved(regular, (time) => time + 5), cueYardstick(regular)).doubt, /several places/);
});
