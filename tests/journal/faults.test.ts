import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { episode, generate, mkvmerged, picture, srt, textFile, tone } from "../support/media.ts";
import { between, cuesFor, moved, sound, soundInput, srtOf, video } from "../support/timing.ts";
import { identify } from "../support/tools.ts";

const titlesOf = (box, name) => identify(box.path(name)).tracks.map(({ properties }) => properties.track_name ?? "");
const visible = (box) => box.list().filter((name) => !name.startsWith("."));

/** Lets each change to the disk go wrong in turn, until the command gets through without reaching the fault. */
async function forEachFault(
  kind,
  prepare,
  line,
  check,
  files = { "a.s01e01.mkv": episode(), "a.s01e01.de.srt": srt() },
) {
  for (let point = 1;; point++) {
    const box = sandbox(files);
    const before = box.snapshot();
    await prepare(box);
    const result = await box.withFault(kind, point, line);
    if (!result.stderr.includes("fault in ")) return assert.ok(point > 3 && result.code === 0, result.stderr);
    try {
      assert.doesNotMatch(result.stderr, /^ +at /m);
      await check(box, before);
    } catch (error) {
      throw new Error(`after fault ${point}:\n${result.stderr}`, { cause: error });
    }
  }
}

const nothing = () => {};
const longTitle = "x".repeat(300);

for (const kind of ["kill", "fail"]) {
  Deno.test(`JOUR-7 an edit that is cut short at any write (${kind}) is completed or taken back, and undo restores the bytes`, () =>
    forEachFault(kind, nothing, `edit a.s01e01.mkv --audio-title ${longTitle}`, async (box, before) => {
      const { records } = await box.expect(0, "history --json");
      assert.equal(titlesOf(box, "a.s01e01.mkv")[1], records.length > 0 ? longTitle : "");
      if (records.length > 0) await box.expect(0, "undo");
      assert.deepEqual(box.snapshot(), before);
    }));
}

Deno.test("JOUR-7 a replacing convert that is killed at any point is finished by the next run", () =>
  forEachFault("kill", nothing, "convert . -v copy --keep-audio de -l x --replace", async (box, before) => {
    assert.ok(Object.values(box.snapshot()).includes(before["a.s01e01.mkv"]));
    await box.expect(0, "convert . -v copy --keep-audio de -l x --replace");
    assert.deepEqual(visible(box), ["x_S01E01.de.srt", "x_S01E01.mkv"]);
    await box.expect(0, "undo");
    assert.deepEqual(box.snapshot(), before);
  }));

const FIX = "check . --fix --keep-audio de --rename -l x";

for (const kind of ["kill", "fail"]) {
  Deno.test(`JOUR-7 a remux in place with a rename that is cut short at any point (${kind}) is finished by the next run`, () =>
    forEachFault(kind, nothing, FIX, async (box, before) => {
      assert.ok(visible(box).some((name) => name.endsWith(".mkv")));
      await box.expect(0, FIX);
      assert.deepEqual([visible(box), titlesOf(box, "x_S01E01.mkv").length], [["x_S01E01.de.srt", "x_S01E01.mkv"], 4]);
      await box.expect(0, "undo");
      assert.deepEqual(box.snapshot(), before);
    }));
}

for (const [what, line] of [["a remux", FIX], ["an edit", "check . --fix --audio-title One --rename -l x"]]) {
  Deno.test(`JOUR-7 the undo of ${what} that is killed at any point is finished by the next run`, () =>
    forEachFault("kill", (box) => box.expect(0, line), "undo", async (box, before) => {
      await box.ffx("undo");
      assert.deepEqual(box.snapshot(), before);
    }));
}

Deno.test("JOUR-13 a header edit that does not read back as planned is taken back, with its rename", async () => {
  for (const line of [`edit . --audio-title ${longTitle}`, "check . --fix --audio-title One --rename -l x"]) {
    const box = sandbox({ "a.s01e01.mkv": episode(), "a.s01e01.de.srt": srt() });
    const before = box.snapshot();
    assertOneError(await box.withFault("garble", 1, line), /verification failed: .*did not read back.*rolled back/);
    assert.deepEqual([box.snapshot(), (await box.expect(0, "history --json")).records], [before, []]);
  }
});

for (const [kind, option] of [["kill", "--hardlink"], ["fail", "--copy"]]) {
  const line = `rename a.s01e01.mkv --prefix p -o out ${option}`;
  Deno.test(`FIND-8 rename ${option} that is cut short at any write (${kind}) leaves the download whole`, () =>
    forEachFault(kind, nothing, line, async (box, before) => {
      await box.expect(0, line);
      const [srt, video] = Object.values(before);
      assert.deepEqual(box.snapshot(), { ...before, "out/p_S01E01.de.srt": srt, "out/p_S01E01.mkv": video });
      await box.expect(0, "undo");
      assert.deepEqual(box.snapshot(), before);
    }));
}

const late = () => textFile("srt", srtOf(moved(cuesFor(1, 60), (time) => time + 3)));
const REWRITES = {
  "sync a.mkv --fix --reference right.srt": () => ({
    "a.mkv": mkvmerged("-S", [episode(), late()]),
    "a.de.srt": late(),
    "right.srt": textFile("srt", srtOf(cuesFor(1, 60))),
  }),
  "dub a.mkv --from de.mka --audio de": () => ({
    "a.mkv": video(sound(1, 40)),
    "de.mka": generate("mka", soundInput(between(sound(1, 40, 2), 1)), "-c:a flac"),
  }),
  "check a.mkv --play-on apple --shrink h264 --fix --encode": () => ({
    "a.mkv": generate("mkv", picture(), tone(), "-c:v ffv1 -c:a aac"),
  }),
};

for (const [line, files] of Object.entries(REWRITES)) {
  Deno.test(`JOUR-7 ${line} that is killed at any point loses nothing, and can be undone`, () =>
    forEachFault("kill", nothing, line, async (box, before) => {
      const kept = Object.values(box.snapshot());
      assert.deepEqual(Object.values(before).filter((sum) => !kept.includes(sum)), []);
      if ((await box.expect(0, "history --json")).records.length > 0) await box.expect(0, "undo");
      // What was staged, but never in the journal, is removed by the next run in that folder.
      const after = Object.entries(box.snapshot()).filter(([name]) => !name.startsWith(".ffx-work-"));
      assert.deepEqual(Object.fromEntries(after), before);
    }, files()));
}
