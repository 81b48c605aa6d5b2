/** A USB disk's file system: letter case does not count, there are no hard links, and FUSE invents the inodes. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, sandbox, sha256 } from "../../support/cli.ts";
import { episode, srt } from "../../support/media.ts";
import { tryTool } from "../../support/tools.ts";

/** Null without the right to mount. */
function onExfat() {
  const box = sandbox();
  const image = join(box.home, "disk.img");
  Deno.writeFileSync(image, new Uint8Array(8 << 20));
  const succeeds = (program, ...args) => tryTool("env", [program, ...args]).code === 0;
  if (!succeeds("mkfs.exfat", image) || !succeeds("mount", "-o", "loop", "-t", "exfat-fuse", image, box.folder)) {
    return null;
  }
  Deno.writeFileSync(box.path("hl_s01e02.mkv"), Deno.readFileSync(episode()));
  Deno.writeFileSync(box.path("hl_s01e02.srt"), Deno.readFileSync(srt()));
  return { ...box, [Symbol.dispose]: () => succeeds("umount", box.folder) };
}

function canMount() {
  using box = onExfat();
  return box !== null;
}

const ignore = !canMount();

Deno.test({
  name: "SAFE-9 on exFAT a name can change its case alone, and another spelling of a source is no output",
  ignore,
  fn: async () => {
    using box = onExfat();
    const before = box.snapshot();
    assertOneError(await box.ffx("mux -o HL_S01E02.MKV hl_s01e02.mkv"), /the file is a source/);
    await box.expect(0, "rename . --prefix HL");
    assert.deepEqual(box.list(), ["HL_S01E02.mkv", "HL_S01E02.srt"]);
    await box.expect(0, "check . --fix --keep-audio de");
    for (const _ of [1, 2]) await box.expect(0, "undo");
    assert.deepEqual([box.snapshot(), [...Deno.readDirSync(box.folder)].length], [before, 2]);
  },
});

Deno.test({
  name: "SAFE-9 on exFAT a remux with a change of case that is killed at any point is finished by the next run",
  ignore,
  fn: async () => {
    const line = "check . --fix --keep-audio de --rename -l HL";
    for (let point = 1;; point++) {
      using box = onExfat();
      const before = box.snapshot();
      const { stderr } = await box.withFault("kill", point, line);
      if (!stderr.includes("fault in ")) return assert.ok(point > 3);
      assert.ok(Object.values(box.snapshot()).includes(sha256(episode())), `after fault ${point}`);
      await box.expect(0, line);
      assert.deepEqual(
        box.list().filter((name) => !name.startsWith(".")),
        ["HL_S01E02.mkv", "HL_S01E02.srt"],
        `after fault ${point}`,
      );
      for (const _run of (await box.expect(0, "history --json")).records) await box.expect(0, "undo");
      assert.deepEqual(box.snapshot(), before, `after fault ${point}`);
    }
  },
});
