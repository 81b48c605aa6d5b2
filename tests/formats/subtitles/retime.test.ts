import assert from "node:assert/strict";
import iconv from "iconv-lite";
import { retimeFile, retimeText } from "../../../src/formats/subtitles/retime.ts";

const by = (offset, speed = 1) => ({ speed, segments: [{ start: 0, end: 10, offset }] });

Deno.test("TIME-2 every encoding and line end keeps all its other bytes", () => {
  const text = (from, to) => `1\n${from} --> ${to}  X1:1\n表 at 00:00:01,000\n\n\n`;
  for (const encoding of ["utf8", "shift_jis", "gbk", "utf16le", "utf16be", "utf32le", "utf32be"]) {
    for (const lineEnd of ["\n", "\r\n", "\r", "\r\r\n"]) {
      const saved = (content) =>
        new Uint8Array(iconv.encode(content.replaceAll("\n", lineEnd), encoding, { addBOM: true }));
      const retimed = retimeFile(saved(text("0:0:1,5", "00:00:02.000")), "srt", by(3600));
      assert.deepEqual(retimed, saved(text("01:00:01,500", "01:00:02.000")), `${encoding} ${JSON.stringify(lineEnd)}`);
    }
  }
});

Deno.test("TIME-2 WebVTT's word times move with their cue, and ASS comments with their events", () => {
  const vtt = (start, word, end) =>
    `WEBVTT\n\nSTYLE\n::cue { color: red }\n\nid\n${start} --> ${end} line:0\nOne <${word}>two\n`;
  assert.equal(
    retimeText(vtt("00:01.000", "00:02.000", "00:03.000"), "vtt", by(1, 2)),
    vtt("00:03.000", "00:05.000", "00:07.000"),
  );
  const ass = (times) =>
    `[Events]\nComment: 0,0:00:00.00,0:00:00.00,A,,0,0,0,template,x\nComment: 0,${times},A,,0,0,0,,y\nDialogue: 0,${times},A,,0,0,0,,a,0:00:01.00,b\n`;
  assert.equal(retimeText(ass("0:00:01.00,0:00:02.00"), "ass", by(0.257)), ass("0:00:01.26,0:00:02.26"));
});

Deno.test("TIME-2 no time goes below 0", () => {
  const srt = "1\n00:00:01,000 --> 00:00:02,000\nA\n\n2\n00:00:04,000 --> 00:00:06,000\nB\n";
  assert.equal(
    retimeText(srt, "srt", by(-5)),
    "1\n00:00:00,000 --> 00:00:00,001\nA\n\n2\n00:00:00,000 --> 00:00:01,000\nB\n",
  );
});
