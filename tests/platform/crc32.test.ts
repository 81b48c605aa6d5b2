import assert from "node:assert/strict";
import { crc32 as zlib } from "node:zlib";
import { crc32 } from "../../src/platform/crc32.ts";

Deno.test("SCAN-7 a checksum is zlib's, before and after the first megabyte", () => {
  const bytes = Uint8Array.from({ length: 300_001 }, (_, at) => at * 7919 >> 3);
  let [ours, theirs] = [0, 0];
  for (const data of Array(5).fill([bytes, "Größe 🌊 \ud800", "", bytes.subarray(5, 5)]).flat()) {
    [ours, theirs] = [crc32(data, ours), zlib(data, theirs)];
    assert.equal(ours, theirs);
  }
});
