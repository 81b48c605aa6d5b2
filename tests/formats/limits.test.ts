import assert from "node:assert/strict";
import { readChapterFile } from "../../src/formats/mkvtoolnix/chapters.ts";
import { parseCueSheet } from "../../src/formats/mkvtoolnix/cue-sheet.ts";
import { readOptionFile } from "../../src/formats/mkvtoolnix/option-file.ts";
import { readSubtitles } from "../../src/formats/subtitles/subtitles.ts";
import { readTagFile } from "../../src/formats/mkvtoolnix/tags.ts";
import { readTimestampFile } from "../../src/formats/mkvtoolnix/timestamps.ts";
import { textFile } from "../support/media.ts";

Deno.test("every reader refuses a text of too many lines, with any line ends", () => {
  const readers = [readChapterFile, readOptionFile, readTimestampFile, (path) => readSubtitles(path, "srt")];
  for (const end of ["\n", "\r"]) {
    const path = textFile("txt", end.repeat(2_000_000) + "x");
    for (const read of readers) assert.throws(() => read(path), /more than 2000000 lines/);
  }
  const longest = "# timestamp format v2\r\n0" + "\r\n".repeat(1_999_998) + "40";
  assert.equal(readTimestampFile(textFile("txt", longest)).timeOf(1), 40e6);
});

Deno.test("JSON with too many values is refused", () => {
  assert.throws(() => readOptionFile(textFile("json", `[${"1,".repeat(2_000_000)}1]`)), /more than 2000000 values/);
});

Deno.test("EDIT-11 too many elements are refused before the XML is parsed, and those in comments do not count", () => {
  const many = "<Tag/>".repeat(50_001);
  assert.throws(
    () => readTagFile(textFile("xml", `<Tags>\n${many}</Unclosed>`)),
    /line 2: .* more than 50000 elements/,
  );
  assert.deepEqual(readTagFile(textFile("xml", `<Tags><!-- ${many} --></Tags>`)), []);
});

Deno.test("EDIT-11 Base64 with a long run of blanks before a fault is refused", () => {
  const binary = `<Binary>a${" ".repeat(1 << 20)}!</Binary>`;
  const path = textFile("xml", `<Tags><Tag><Simple><Name>A</Name>${binary}</Simple></Tag></Tags>`);
  assert.throws(() => readTagFile(path), /should contain Base64/);
});

Deno.test("a cue sheet with more chapters than a header can hold is refused", () => {
  const track = "TRACK 01 AUDIO\nINDEX 01 00:00:00\n";
  assert.equal(parseCueSheet(track.repeat(2500), "a.cue", null).editions[0].content.length, 2500);
  assert.throws(() => parseCueSheet(track.repeat(2501), "a.cue", null), /line 5001: .*more than 5000/);
});
