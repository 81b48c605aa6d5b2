import assert from "node:assert/strict";
import { statfsSync } from "node:fs";
import { blockCounts } from "../../../src/platform/files/libc.ts";
import { scratchFolder } from "../../support/scratch.ts";

Deno.test({
  name: "SAFE-13 the C library gives a disk the same size as node:fs does",
  ignore: Deno.build.os !== "linux",
  fn() {
    const folder = scratchFolder();
    const [ours, theirs] = [blockCounts(folder), statfsSync(folder)];
    assert.equal(ours.blocks * ours.bsize, theirs.blocks * theirs.bsize);
    // Other tests write to this disk meanwhile.
    assert.ok(Math.abs(ours.bavail * ours.bsize - theirs.bavail * theirs.bsize) < 2 ** 30);
    assert.equal(blockCounts(`${folder}/missing`), null);
  },
});
