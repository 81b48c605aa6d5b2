import assert from "node:assert/strict";
import { episode, plainMp4, srt } from "../../support/media.ts";
import { tool } from "../../support/tools.ts";
import {
  accessOf,
  canMount,
  canPlayUsers,
  MEMBER,
  mounted,
  OWNER,
  ownerOf,
  SERVER,
  sharedLibrary,
  smallDisk,
} from "../../support/users.ts";

const ignore = !canPlayUsers || !canMount();
const FIX = "check a.s01e01.mkv --fix --keep-audio de";
const library = (options) => sharedLibrary({ "a.s01e01.mkv": episode() }, options);

function withAcl(box, name) {
  tool("setfacl", ["-m", `u:${SERVER}:r`, box.path(name)]);
  tool("setfattr", ["-n", "user.watched", "-v", "1", box.path(name)]);
  return accessOf(box.path(name));
}

Deno.test("SAFE-10 owner, group, mode, ACL and attributes survive every route, and its undo", { ignore }, async () => {
  for (
    const [line, result] of [
      ["edit a.s01e01.mkv -s title=x", "a.s01e01.mkv"],
      [FIX, "a.s01e01.mkv"],
      [`${FIX} --rename -l x -o other`, "other/x_S01E01.mkv"],
      ["rename a.s01e01.mkv --prefix x -o other", "other/x_S01E01.mkv"],
      ["convert a.s01e01.mkv -v h264 -p ultrafast --replace -o other", "other/a.s01e01.mkv"],
      [["mux", "-o", "a.s01e01.mkv", plainMp4()], "a.s01e01.mkv"],
      [["convert", plainMp4(), ..."-v copy -l a --season 1 --episode 1 -o . --force".split(" ")], "a_S01E01.mkv"],
    ]
  ) {
    const name = result === "a_S01E01.mkv" ? result : "a.s01e01.mkv";
    const box = sharedLibrary({ [name]: episode() }, { fileMode: 0o640 });
    const image = `${box.home}/disk.img`;
    tool("mkfs.ext4", ["-q", image, "4M"]);
    using _disk = mounted(box.path("other"), `-o loop ${image}`);
    const before = withAcl(box, name);
    await box.expect(0, line);
    assert.deepEqual([accessOf(box.path(result)), box.canRead(SERVER, result)], [before, true], line);
    await box.expect(0, "undo");
    assert.equal(accessOf(box.path(name)), before, line);
  }
});

Deno.test("SAFE-10 a remux does not gain the folder's default ACL", { ignore }, async () => {
  const box = library();
  tool("setfacl", ["-d", "-m", `u:${SERVER}:rw`, box.folder]);
  const before = accessOf(box.path("a.s01e01.mkv"));
  await box.as(OWNER, 0, FIX);
  assert.equal(accessOf(box.path("a.s01e01.mkv")), before);
});

Deno.test("SAFE-10 another user keeps all but the owner, which is a finding only if the owner may lose access", {
  ignore,
}, async () => {
  const box = library({ fileMode: 0o660 });
  const before = withAcl(box, "a.s01e01.mkv");
  const { records, stderr } = await box.as(MEMBER, 1, FIX, "--no-trash --json");
  assert.deepEqual(records[0].findings, ["access-lost"]);
  assert.match(stderr, /user 4001 may have lost access to the file \(4001:4100 660 became 4002:4100 660\)/);
  assert.equal(accessOf(box.path("a.s01e01.mkv")), before.replace("4001:", "4002:"));
  await box.as(MEMBER, 0, "undo");
  assert.equal(accessOf(box.path("a.s01e01.mkv")), before);
  await library({ fileMode: 0o666 }).as(MEMBER, 0, FIX);
});

Deno.test(
  "SAFE-10 an ACL that the other file system cannot store is a finding, and undo restores it",
  { ignore },
  async () => {
    const box = library({ fileMode: 0o640 });
    using _disk = mounted(box.path("other"), "-t ramfs ramfs");
    const before = withAcl(box, "a.s01e01.mkv");
    assert.match(
      (await box.expect(1, "rename a.s01e01.mkv --prefix x -o other")).stderr,
      /access-lost: the users in the ACL/,
    );
    assert.equal(ownerOf(box.path("other/x_S01E01.mkv")), "4001:4100 640");
    await box.expect(0, "undo");
    assert.equal(accessOf(box.path("a.s01e01.mkv")), before);
  },
);

Deno.test("SAFE-11 what root creates belongs to the library's owner", { ignore }, async () => {
  const box = sharedLibrary({ "a.s01e01.mkv": episode(), "b.mkv": episode() }, { folderMode: 0o2770 });
  await box.expect(0, FIX);
  await box.expect(0, "convert b.mkv -v copy -o new/deep");
  await box.expect(0, "unmux b.mkv --subtitles-only -o subtitles");
  for (const folder of [".ffx-trash", ".ffx-trash/1", "new", "new/deep", "subtitles"]) {
    assert.equal(ownerOf(box.path(folder)), "4001:4100 2770", folder);
  }
  await box.as(OWNER, 0, "check b.mkv new --fix --keep-audio de");
});

Deno.test("SAFE-11 a trash folder or a work folder that root left behind blocks nobody", { ignore }, async () => {
  const box = library();
  await box.withFault("kill", 2, FIX);
  assert.ok(box.list().some((name) => name.startsWith(".ffx-work-")));
  box.write(".ffx-trash/1/old.mkv", "left by version 0.1.0");
  await box.as(OWNER, 0, FIX);
  assert.deepEqual(box.list(), [".ffx-trash-4001/1/a.s01e01.mkv", ".ffx-trash/1/old.mkv", "a.s01e01.mkv"]);
  await box.as(OWNER, 0, "history purge");
  assert.deepEqual(box.list(), [".ffx-trash/1/old.mkv", "a.s01e01.mkv"]);
});

Deno.test("SAFE-12 a write-protected file is refused on every route, also in a dry run", { ignore }, async () => {
  for (const [uid, fileMode] of [[OWNER, 0o444], [MEMBER, 0o644]]) {
    const box = library({ fileMode });
    const before = box.snapshot();
    for (
      const line of [
        "edit . -s title=x",
        FIX,
        `${FIX} --dry-run`,
        "rename . --prefix x",
        "convert . -v copy -o out --replace",
        `mux -o a.s01e01.mkv ${box.home}/b.mkv`,
      ]
    ) {
      Deno.copyFileSync(episode(), `${box.home}/b.mkv`);
      assert.match((await box.as(uid, 2, line)).stderr, /the file is write-protected/, line);
    }
    assert.deepEqual(box.snapshot(), before);
    await box.as(uid, 0, "convert . -v copy -o out");
  }
});

Deno.test(
  "SAFE-12 a rename that is not permitted leaves one name, and no run that is running",
  { ignore },
  async () => {
    const files = { "in/a.s01e01.mkv": episode(), "in/a.s01e01.srt": srt() };
    const SETUPS = {
      "sticky folder": (box) => Deno.chmodSync(box.path("in"), 0o1777),
      "only the subtitle is another user's": (box) => {
        Deno.chmodSync(box.path("in"), 0o1777);
        Deno.chownSync(box.path("in/a.s01e01.mkv"), MEMBER, null);
      },
      "read-only folder": (box) => Deno.chmodSync(box.path("in"), 0o555),
    };
    for (const [what, setUp] of Object.entries(SETUPS)) {
      for (const options of [[], ["-o", "."], ["-o", "other"]]) {
        const box = sharedLibrary(files, { folderMode: 0o1777, fileMode: 0o666 });
        using _disk = smallDisk(box.path("other"), "1m");
        Deno.chmodSync(box.path("other"), 0o1777);
        setUp(box);
        assert.match((await box.as(MEMBER, 2, "rename in --prefix x", options)).stderr, /permission denied/, what);
        assert.deepEqual(
          [box.list(), (await box.as(MEMBER, 0, "history --json")).records],
          [Object.keys(files), []],
          what,
        );
      }
    }
  },
);
