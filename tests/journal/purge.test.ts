import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { assertOneError, sandbox } from "../support/cli.ts";
import { episode, generate, once, picture, plainMp4, textFile, tone } from "../support/media.ts";
import { terminal } from "../support/terminal.ts";
import { tool, words } from "../support/tools.ts";

const FIX = "check a.mkv --fix --keep-audio de";
const trash = (box) => box.list().filter((name) => name.includes(".ffx-trash"));
const journalOf = (box) => join(box.home, ".local/var/ffx/ffx.history.db");
const dubbed = (...video) =>
  generate(
    "mkv",
    ...video,
    tone(),
    "-map 0 -map 1 -map 1 -c:a ac3 -metadata:s:a:0 language=ger -metadata:s:a:1 language=eng",
  );
const large = once(() => dubbed(picture(1, "640x480")));
/** Large enough that a purge trusts the file's times while they are unchanged. */
const raw = once(() => generate("mkv", ["-i", large()], "-map 0 -c copy -c:v rawvideo"));

/** Keeps the size and the modification time. */
function overwriteMiddle(path) {
  const [bytes, times] = [Deno.readFileSync(path), `${path}.times`];
  tool("touch", ["-r", path, times]);
  Deno.writeFileSync(path, bytes.fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 50));
  tool("touch", ["-r", times, path]);
}

/** Removes from the journal what version 0.1.0 did not record. */
function asReleased(box) {
  using journal = new DatabaseSync(journalOf(box));
  for (const { id, steps } of journal.prepare("SELECT id, steps FROM actions").all()) {
    const old = JSON.stringify(JSON.parse(steps).map(({ replacement: _, ...step }) => step));
    journal.prepare("UPDATE actions SET steps = ? WHERE id = ?").run(old, id);
  }
}

const LOSSES = {
  "gone, and only a subtitle was taken from it": async (box) => {
    await box.expect(0, "unmux a.mkv --subtitles-only");
    Deno.removeSync(box.path("a.mkv"));
  },
  "gone, and only a cut was made of it": async (box) => {
    await box.expect(0, "convert a.mkv -v copy --cut 0.5 -o cuts");
    Deno.removeSync(box.path("a.mkv"));
  },
  "cut short": (box) => Deno.truncateSync(box.path("a.mkv"), 5000),
  "cut short, and then renamed": async (box) => {
    Deno.truncateSync(box.path("a.mkv"), 5000);
    await box.expect(0, "rename a.mkv --prefix x --episode 1");
  },
  "cut short, after a second run has removed its source": async (box) => {
    for (const option of [[], ["--replace"]]) await box.expect(0, "convert a.mkv -v copy -o lib", option);
    Deno.truncateSync(box.path("lib/a.mkv"), 5000);
  },
  "gone, and another episode has its name": async (box) => {
    await box.expect(0, "rename a.mkv --prefix x --episode 1");
    Deno.removeSync(box.path("x_S01E01.mkv"));
    box.write("b.mkv", Deno.readFileSync(episode()));
    await box.expect(0, "rename b.mkv --prefix x --episode 1");
  },
  "overwritten with zeros": (box) => box.write("a.mkv", new Uint8Array(200_000)),
  "overwritten by another episode, which was then fixed": async (box) => {
    box.write("a.mkv", Deno.readFileSync(large()));
    await box.expect(0, FIX, "--no-trash");
  },
  "displaced by a mux": (box) => box.expect(0, "mux -o a.mkv", [plainMp4()]),
  "a link to the original": (box) => {
    Deno.removeSync(box.path("a.mkv"));
    Deno.symlinkSync(".ffx-trash/1/a.mkv", box.path("a.mkv"));
  },
};

for (const [what, lose] of Object.entries(LOSSES)) {
  Deno.test(`JOUR-9 a purge asks where the replacement is ${what}`, async () => {
    const box = sandbox({ "a.mkv": episode() });
    await box.expect(0, FIX);
    await lose(box);
    for (const prepare of [() => {}, asReleased]) {
      prepare(box);
      assert.match((await box.expect(2, "history purge")).stderr, /may be the only copy.*needs confirmation/s);
      assert.ok(box.list().includes(".ffx-trash/1/a.mkv"));
    }
  });
}

Deno.test("JOUR-9 a purge notices a few changed bytes in the replacement, although its size and time are the same", async () => {
  for (const [source, line] of [[episode(), FIX], [raw(), FIX], [raw(), `${FIX} --no-trash`]]) {
    const box = sandbox({ "a.mkv": source });
    await box.expect(0, "check a.mkv --fix --track-order 0,2,1");
    assert.equal((await box.expect(0, "history purge --dry-run --json")).records[0].status, "planned");
    overwriteMiddle(box.path("a.mkv"));
    await box.expect(2, "history purge");
    if (source !== raw()) continue;
    // The damage lies within a frame, so a second remux copies it.
    await box.expect(0, line);
    await box.expect(2, "history purge");
    assert.deepEqual(trash(box), [".ffx-trash/1/a.mkv"]);
  }
});

Deno.test("JOUR-9 a purge keeps an original whose replacement lacks the video, or that was changed in the trash", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": episode() });
  await box.expect(0, "check a.mkv --fix --track-order 1");
  await box.expect(0, "check b.mkv --fix --keep-audio de");
  box.write(".ffx-trash/2/b.mkv", "something else");
  const { records } = await box.expect(2, "history purge --json");
  assert.deepEqual(records.map(({ status, reason }) => [status, reason]), [
    ["kept", "its replacement lacks the video"],
    ["kept", "the file has changed since ffx moved it to the trash"],
  ]);
});

Deno.test("JOUR-9 a file that was only displaced is kept and listed, and the safe ones are purged", async () => {
  const box = sandbox({ "a.mkv": episode(), "out/a.mkv": plainMp4(), "m.mkv": plainMp4(), "s.srt": plainMp4() });
  await box.expect(0, "mux -o m.mkv a.mkv");
  await box.expect(0, "extract a.mkv tracks 3:s.srt");
  await box.expect(0, "convert a.mkv -v copy -o out --force --replace");
  const { records } = await box.expect(2, "history purge --json");
  assert.deepEqual(records.map(({ status }) => status), ["done", "kept", "kept", "kept"]);
  assert.deepEqual(trash(box), [".ffx-trash/1/m.mkv", ".ffx-trash/2/s.srt", "out/.ffx-trash/3/a.mkv"]);
  for (const [answer, left] of [["no", 3], ["yes", 0]]) {
    using term = terminal(box, "history purge");
    await term.answer("Delete these too", answer);
    assert.deepEqual([await term.ended(), trash(box).length], [0, left]);
  }
});

const propedit = (box, name, ...parts) => tool("mkvpropedit", words("-q", [box.path(name)], ...parts));

const HARMLESS = {
  "edited by mkvpropedit": (box) => {
    propedit(box, "a.mkv", `-e track:a1 -s name=${"x".repeat(6000)} --add-track-statistics-tags --add-attachment`, [
      plainMp4(),
    ]);
  },
  "edited by ffx": (box) => box.expect(0, "edit a.mkv -s title=New --add-attachment", [plainMp4()]),
  "renamed by another program": (box) => Deno.renameSync(box.path("a.mkv"), box.path("Show - S01E01.mkv")),
  "edited and renamed by other programs, and then remuxed without the trash": async (box) => {
    propedit(box, "a.mkv", "-s title=New");
    Deno.renameSync(box.path("a.mkv"), box.path("b.mkv"));
    await box.expect(0, "check b.mkv --fix --track-order 1,0 --no-trash --rename -l x -o far --season 1 --episode 1");
  },
};

for (const [what, change] of Object.entries(HARMLESS)) {
  Deno.test(`JOUR-9 a purge does not ask where the replacement was ${what}`, async () => {
    for (const line of [FIX, "convert a.mp4 -v h264 -p ultrafast --replace"]) {
      const box = sandbox(line === FIX ? { "a.mkv": episode() } : { "a.mp4": plainMp4() });
      await box.expect(0, line);
      await change(box);
      await box.expect(0, "history purge");
      assert.deepEqual(trash(box), []);
    }
  });
}

Deno.test("JOUR-9 a purge accepts an MP4 whose header another program has rewritten", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await box.expect(0, "edit a.mp4 -s title=New");
  Deno.writeFileSync(box.path("a.mp4"), new TextEncoder().encode("\0\0\0\x0cfreetags"), { append: true });
  await box.expect(0, "history purge");
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("JOUR-9 a purge follows an episode through later runs, also in a journal of version 0.1.0", async () => {
  for (const prepare of [() => {}, asReleased]) {
    const box = sandbox({ "a.s01e01.mkv": episode(), "lib/x_S01E01.mkv": plainMp4(), "c.mp4": plainMp4() });
    await box.expect(0, "check a.s01e01.mkv --fix --keep-audio de");
    Deno.symlinkSync(box.folder, `${box.home}/link`);
    await box.expect(0, "rename --prefix b", [`${box.home}/link/a.s01e01.mkv`]);
    await box.expect(0, "edit b_S01E01.mkv -s title=New");
    await box.expect(0, "convert b_S01E01.mkv -v copy --keep-subtitles none -l x -o lib --force --replace --no-trash");
    for (const option of [[], ["--replace"]]) await box.expect(0, "convert c.mp4 -v copy", option);
    prepare(box);
    assert.match(
      (await box.expect(0, "history purge --older-than 1")).stderr,
      /nothing in the trash is older than 1 day/,
    );
    await box.expect(2, "history purge");
    assert.deepEqual(trash(box), ["lib/.ffx-trash/4/x_S01E01.mkv"]);
    await box.expect(0, "history purge --yes");
    assert.deepEqual(box.list(), ["c.mkv", "lib/x_S01E01.mkv"]);
  }
});

Deno.test("JOUR-10 a purge says that an original has moved, and finds it below PATH", async () => {
  for (const prepare of [() => {}, asReleased]) {
    const box = sandbox({ "tv/x/a.mkv": episode(), "tv/y/a.mkv": episode(), "other/a.mkv": episode() });
    await box.expect(0, "check . --fix --keep-audio de");
    prepare(box);
    Deno.renameSync(box.path("tv"), box.path("moved"));
    Deno.removeSync(box.path("moved/y/a.mkv"));
    box.write("moved/x/.ffx-trash/9/foreign.mkv", "not in this journal");
    const { records, stderr } = await box.expect(0, "history purge --dry-run --json");
    assert.deepEqual(records.map(({ status }) => status).sort(), ["missing", "missing", "planned"]);
    assert.match(
      stderr,
      /tv\/x\/\.ffx-trash\/1\/a\.mkv: this file of run 1 is no longer where ffx put it.*purge FOLDER/s,
    );
    assert.match(
      (await box.expect(0, "history purge moved/x")).stdout,
      /^deleted .*moved\/x\/\.ffx-trash\/1\/a\.mkv$/m,
    );
    assert.match(
      (await box.expect(2, "history purge moved/y")).stderr,
      /y\/\.ffx-trash\/1\/a\.mkv: this may be the only copy/,
    );
    await box.expect(0, "history purge moved --yes");
    assert.deepEqual(trash(box), ["moved/x/.ffx-trash/9/foreign.mkv", "other/.ffx-trash/1/a.mkv"]);
    assertOneError(await box.ffx("history purge tv"), /tv: no such folder/);
  }
});

Deno.test("JOUR-10 --yes forgets an original that the user has deleted", async () => {
  const box = sandbox({ "a.mkv": episode() });
  await box.expect(0, FIX);
  const [{ trashFiles, trashBytes }] = (await box.expect(0, "history --json")).records;
  assert.deepEqual([trashFiles, trashBytes], [1, Deno.statSync(episode()).size]);
  Deno.removeSync(box.path(".ffx-trash"), { recursive: true });
  for (const line of ["history purge", "history purge --yes"]) {
    assert.match((await box.expect(0, line)).stderr, /no longer/);
  }
  assert.equal((await box.expect(0, "history purge")).stderr, "ffx: the trash is empty\n");
});

Deno.test("JOUR-12 the journal keeps no added attachment, and an overwritten one only until a purge", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": episode() });
  const [one, other] = [1, 2].map(() => textFile("ttf", randomBytes(2_000_000)));
  const megabytes = () => Math.floor(Deno.statSync(journalOf(box)).size / 1e6);
  const before = box.snapshot();
  await box.expect(0, "edit . --add-attachment", [one]);
  assert.equal(megabytes(), 0);
  const added = box.snapshot();
  await box.expect(0, "edit . --replace-attachment", [`1:${other}`]);
  assert.ok(megabytes() >= 4);
  await box.expect(0, "undo");
  assert.deepEqual([box.snapshot(), megabytes()], [added, 0]);
  await box.expect(0, "history purge");
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
  await box.expect(0, "edit . --add-attachment", [one]);
  await box.expect(0, "edit . --replace-attachment", [`1:${other}`]);
  assert.match((await box.expect(0, "history purge")).stderr, /old attachments of 2 edits removed from the journal/);
  assert.equal(megabytes(), 0);
  assertOneError(await box.ffx("undo"), /cannot be undone/);
});
