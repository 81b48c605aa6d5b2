import assert from "node:assert/strict";
import { applyShifts } from "../../../src/model/episode/shift.ts";
import { describeNumbering } from "../../../src/plan/names/names.ts";
import { shiftOf } from "../../support/shows.ts";

const SECOND_HALF = shiftOf({ firstEpisode: 13, seasonOffset: 1, episodeOffset: -12 });
const shifted = (season, episodes, ofShow, ofPattern = []) =>
  describeNumbering(applyShifts({ season, episodes }, { shifts: ofShow }, { shifts: ofPattern }, "a.mkv"));

Deno.test("MATCH-6 a shift covers its season and its range, either end open", () => {
  const shifts = [SECOND_HALF, shiftOf({ lastEpisode: 2, episodeOffset: -1 })];
  assert.deepEqual([[1, [1]], [1, [3]], [1, [13, 14]], [1, [900]], [2, [13]]].map((n) => shifted(...n, shifts)), [
    "S01E01 -> S01E00 (shifted by the show)",
    "S01E03",
    "S01E13-E14 -> S02E01-E02 (shifted by the show)",
    "S01E900 -> S02E888 (shifted by the show)",
    "S02E13",
  ]);
});

Deno.test("MATCH-6 a pattern's shift wins, even with zero offsets, and nothing stacks", () => {
  const show = [SECOND_HALF, shiftOf({ season: 2, episodeOffset: 50 })];
  assert.equal(shifted(1, [13], show, [shiftOf()]), "S01E13 -> S01E13 (shifted by the pattern)");
  assert.equal(shifted(1, [13], show, [shiftOf({ seasonOffset: 1 })]), "S01E13 -> S02E13 (shifted by the pattern)");
  assert.equal(shifted(1, [13], show, [shiftOf({ lastEpisode: 12 })]), "S01E13 -> S02E01 (shifted by the show)");
});

Deno.test("MATCH-6 a shift of season 1 gives an absolute number its season", () => {
  assert.equal(shifted(null, [14], [SECOND_HALF]), "E14 -> S02E02 (shifted by the show)");
  assert.equal(shifted(null, [12], [SECOND_HALF]), "E12");
});

Deno.test("MATCH-7 a result below zero or in two seasons is an error", () => {
  assert.throws(() => shifted(1, [1], [shiftOf({ id: 7, episodeOffset: -2 })]), /a\.mkv: shift 7 .* episode -1/);
  assert.throws(() => shifted(1, [1], [shiftOf({ seasonOffset: -2 })]), /season -1/);
  assert.throws(() => shifted(1, [12, 13], [SECOND_HALF]), /episodes across seasons/);
});
