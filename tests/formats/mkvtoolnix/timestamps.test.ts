import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readTimestampFile } from "../../../src/formats/mkvtoolnix/timestamps.ts";
import { textFile } from "../../support/media.ts";

const timesOf = (content) =>
  [0, 1, 2, 3, 4].map(readTimestampFile(textFile("txt", content)).timeOf).map((ns) => ns / 1e6);

Deno.test("MUX-18 timestamp files read the same as people save them", () => {
  const v2 = "# timestamp format v2\n0\n\n# note\n41.5\n 83 \n100\n";
  for (const content of [v2, `\uFEFF${v2.replaceAll("\n", "\r\n")}`, Buffer.from(`\uFEFF${v2}`, "utf16le")]) {
    assert.deepEqual(timesOf(content), [0, 41.5, 83, 100, 141.5]);
  }
  assert.deepEqual(timesOf("# timecode format v1\nAssume 25\n3,3,50\n1, 1, 10"), [0, 40, 140, 180, 200]);
  assert.deepEqual(timesOf("# timestamp format v4\n0\n20\n10"), [0, 10, 20, 30, 40]);
});

Deno.test("MUX-18 a malformed timestamp file is reported with its line", () => {
  const cases = {
    "0\n40": /line 1: expected # timestamp format/,
    "# timestamp format v2\n0\n41,5": /line 3: expected milliseconds/,
    "# timestamp format v2\n40\n\n0": /line 4: this timestamp is earlier than/,
    "# timestamp format v1\nassume 0": /line 2: expected a frame rate/,
    "# timestamp format v1\nassume 25\n1,5,10\n5,6,10": /line 4: this range overlaps/,
    "# timestamp format v3\nassume 25": /v3 is not supported/,
    "# timestamp format v2\n": /has no timestamps/,
  };
  for (const [content, message] of Object.entries(cases)) assert.throws(() => timesOf(content), message);
});
