import assert from "node:assert/strict";
import fc from "fast-check";
import { bestTrial, nextQuality } from "../../src/plan/tuning.ts";

Deno.test("TUNE-1 the search ends on the highest quality that meets the target, in few trials", () => {
  const curves = fc.record({
    slope: fc.double({ min: 0.1, max: 0.6, noNaN: true }),
    bend: fc.double({ min: 0, max: 0.004, noNaN: true }),
  });
  fc.assert(
    fc.property(curves, fc.integer({ min: 5, max: 60 }), ({ slope, bend }, value) => {
      const scoreAt = (quality) => 55 - slope * quality - bend * quality ** 2;
      const [target, trials] = [{ metric: "xpsnr", value }, []];
      for (let quality = 32; quality !== null; quality = nextQuality(trials, target, [0, 63])) {
        trials.push({ quality, score: scoreAt(quality) });
      }
      assert.equal(
        bestTrial(trials, target)?.quality,
        [...Array(64).keys()].findLast((quality) => scoreAt(quality) >= value),
      );
      assert.ok(trials.length <= 7);
    }),
    { seed: 8, numRuns: 500 },
  );
});
