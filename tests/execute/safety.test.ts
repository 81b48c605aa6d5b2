import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, isRunning, sandbox, waitFor } from "../support/cli.ts";
import { episode, generate, mkvmerged, picture, plainMp4, srt } from "../support/media.ts";
import { identify } from "../support/tools.ts";

/** Starts a convert whose real ffmpeg writes at a tenth of real time, and waits until it has begun. */
async function slowConvert(box, line) {
  box.wrapFfmpeg(`echo $$ >"$HOME/pid"; exec ffmpeg -readrate 0.1 "$@"`);
  const running = box.start(line);
  await waitFor(() => box.list().some((name) => name.endsWith(".part")), "the staged file");
  delete box.env.FFX_FFMPEG;
  return { ...running, ffmpeg: Deno.readTextFileSync(join(box.home, "pid")).trim() };
}

const longMp4 = () => generate("mp4", picture(20));

for (const signal of ["SIGINT", "SIGTERM"]) {
  Deno.test(`SAFE-1 ${signal} leaves the source, no partial file and no ffmpeg`, async () => {
    const box = sandbox({ "a.mp4": longMp4() });
    const before = box.read("a.mp4");
    const { child, result, ffmpeg } = await slowConvert(box, "convert a.mp4 -v copy -o out");
    child.kill(signal);
    assert.equal((await result).code, 130);
    assert.deepEqual([box.list(), box.read("a.mp4"), isRunning(ffmpeg)], [["a.mp4"], before, false]);
  });
}

Deno.test("SAFE-1 after kill -9 nothing partial has a final name, and the next run cleans up", async () => {
  const box = sandbox({ "a.mp4": longMp4(), "b.mp4": plainMp4() });
  const { child, result, ffmpeg } = await slowConvert(box, "convert a.mp4 -v copy");
  child.kill("SIGKILL");
  await result;
  await waitFor(() => !isRunning(ffmpeg), "ffmpeg to end");
  assert.deepEqual(box.list().filter((name) => !name.startsWith(".")), ["a.mp4", "b.mp4"]);
  await box.expect(0, "convert b.mp4 -v copy");
  assert.deepEqual(box.list(), ["a.mp4", "b.mkv", "b.mp4"]);
});

Deno.test("SAFE-2 a full disk and a read-only target are clear errors", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.wrapFfmpeg(`for out; do :; done; ln -s /dev/full "\${out#file:}"`);
  assertOneError(await box.ffx("convert a.mp4 -v copy"), /a\.mp4: the disk is full; free some space/);
  assertOneError(
    await box.ffx("convert a.mp4 -v copy -o /sys/ffx"),
    /cannot write to the folder: (permission denied|the file system is read-only)/,
  );
  assert.deepEqual([box.list(), box.read("a.mp4")], [["a.mp4"], Deno.readFileSync(plainMp4())]);
});

Deno.test("SAFE-3 a source that changes during the work is noticed, and nothing is committed", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.wrapFfmpeg(`ffmpeg "$@"; echo more >>a.mp4; exit`);
  assertOneError(
    await box.ffx("convert a.mp4 -v copy"),
    /a\.mp4: the file changed or disappeared while ffx was working on it/,
  );
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("SAFE-3 a second run on the same file is refused, and does not disturb the first", async () => {
  const box = sandbox({ "a.mp4": longMp4() });
  const { child, result } = await slowConvert(box, "convert a.mp4 -v copy");
  assertOneError(await box.ffx("convert a.mp4 -v copy"), /another ffx run is working on this file/);
  assertOneError(await box.ffx("convert a.mp4 -v copy -o other --replace"), /another ffx run is working on this file/);
  assert.ok(box.list().some((name) => name.endsWith(".part")));
  child.kill("SIGTERM");
  await result;
});

Deno.test("SAFE-4 a file under the target's name is never overwritten, even one that arrives during the work", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4(), "a.mkv": srt() });
  assertOneError(await box.ffx("convert a.mp4 -v copy"), /a\.mkv exists.*--force/);
  box.wrapFfmpeg(`echo mine >b.mkv`);
  assertOneError(await box.ffx("convert b.mp4 -v copy"), /b\.mkv: a file with this name already exists/);
  assert.deepEqual([box.read("a.mkv"), new TextDecoder().decode(box.read("b.mkv"))], [
    Deno.readFileSync(srt()),
    "mine\n",
  ]);
});

Deno.test("SAFE-5 two sources with one target name are found while planning, also by letter case alone", async () => {
  const box = sandbox({ "x/a.mp4": plainMp4(), "y/A.mkv": episode(), "y/b.mkv": episode() });
  const { records } = await box.expect(2, "convert x y -v copy -o out --json");
  assert.deepEqual(records.map(({ status }) => status), ["failed", "failed", "done"]);
  assert.match(records[0].error, /y\/A\.mkv has the same target name/);
  assert.deepEqual(box.list().filter((name) => name.startsWith("out")), ["out/b.mkv"]);
});

Deno.test("SAFE-6 a path is never a pattern, a protocol or shell text", async () => {
  const stems = ["-y", "concat:a|b", "100%d [x]", `it's "$(x)"`, "two\nlines", "cafe\u0301"];
  const box = sandbox(Object.fromEntries(stems.map((stem) => [`${stem}.mp4`, plainMp4()])));
  const { stdout } = await box.expect(0, "convert -p 8 -o", ["out: 100%d"], "--", stems.map((stem) => `${stem}.mp4`));
  assert.deepEqual(
    box.list().filter((name) => name.startsWith("out")),
    stems.map((stem) => `out: 100%d/${stem}.webm`).sort(),
  );
  assert.equal(stdout.split("\n").length, stems.length + 1);
});

Deno.test("SAFE-7 titles, labels and attachment names stay text", async () => {
  const title = `../a=b,c "d" -i \x1b[2J\x9b`;
  const box = sandbox({
    "in/a.mkv": mkvmerged(["--attachment-name", "../x\x1b[2J", "--attach-file", srt(), plainMp4()]),
  });
  const options = ["--audio-title", title, "--label", "../up:"];
  for (const mode of ["--dry-run", "--dry-run --json", ""]) {
    const { stdout, stderr } = await box.expect(0, `convert in -p 8 ${mode}`, options);
    assert.ok(!["\x1b", "\x9b"].some((character) => (stdout + stderr).includes(character)));
  }
  assert.deepEqual(box.list(), ["in/-up;_a.mkv", "in/a.mkv"]);
  const { tracks, attachments } = identify(box.path("in/-up;_a.mkv"));
  assert.deepEqual([tracks[1].properties.track_name, attachments[0].file_name], [title, "../x\x1b[2J"]);
});
