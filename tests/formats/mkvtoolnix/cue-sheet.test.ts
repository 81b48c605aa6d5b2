import assert from "node:assert/strict";
import { isCueSheet, parseCueSheet } from "../../../src/formats/mkvtoolnix/cue-sheet.ts";
import { childNodes, childText } from "../../../src/model/exchange.ts";

Deno.test("MUX-18 a cue sheet counts 75 frames a second, in any letter case and with or without quotes", () => {
  const text =
    '\n rem made by hand\nfile a.wav wave\n\ttrack 1 audio\n\t\ttitle Ebbe "und" Flut\n\t\tindex 1 101:02:15';
  assert.ok(isCueSheet(text) && !isCueSheet("CHAPTER01=00:00:00.000"));
  const [atom] = childNodes(parseCueSheet(text, "a.cue", null).editions[0], "ChapterAtom");
  assert.equal(childText(atom, "ChapterTimeStart"), "6062200000000");
  assert.equal(childText(childNodes(atom, "ChapterDisplay")[0], "ChapterString"), 'Ebbe "und" Flut');
});

Deno.test("MUX-18 a malformed cue sheet is reported with its line", () => {
  const cases = {
    "TRACK 01 AUDIO\nINDEX 01 00:00:75": /line 2: expected INDEX/,
    "TITLE x\nTRACK 01 AUDIO\nTITLE y": /line 2: this TRACK has no INDEX/,
    "INDEX 01 00:00:00": /line 1: this INDEX has no TRACK before it/,
    "FILE a WAVE\nFILE b WAVE": /line 2: a second FILE is not supported/,
    "TITLE x\nTRAK 01": /line 2: expected a cue sheet's command/,
    "TITLE x": /has no TRACK/,
  };
  for (const [text, message] of Object.entries(cases)) assert.throws(() => parseCueSheet(text, "a.cue", null), message);
});
