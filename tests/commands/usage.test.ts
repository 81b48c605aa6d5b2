import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, PROGRAM, sandbox } from "../support/cli.ts";
import { episode, plainMp4, srt } from "../support/media.ts";

Deno.test("CLI-1 a missing, empty or non-media file is one line with the cause and the next step", async () => {
  const box = sandbox({ "cues.srt": srt() });
  box.write("empty.mkv", "");
  box.write("text.mp4", "hello");
  box.write("list.avi", "ffconcat version 1.0\nfile cues.srt\n");
  Deno.symlinkSync("loop.mkv", box.path("loop.mkv"));
  const cases = {
    "gone.mkv": /gone\.mkv: cannot read the file: no such file or folder; check the path/,
    "empty.mkv": /the file is empty; /,
    "text.mp4": /not a media file, or damaged .*; /,
    "cues.srt": /not a video or audio file; /,
    "list.avi": /not a video or audio file; /,
    "loop.mkv": /cannot read the file: .*loop.*; /,
  };
  for (const [name, message] of Object.entries(cases)) assertOneError(await box.ffx("convert", name), message);
});

Deno.test("CLI-1 a bad option value is one line that says what would be right", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const cases = {
    "-q high": /--quality .* Use a whole number/,
    "-q 64": /vp9 has no --quality 64; use 0 to 63/,
    "-v h264 -p 5": /h264 has no --preset 5; use one of ultrafast/,
    "-v vp10": /use one of vp9, av1/,
    "--crop 1:2": /W:H:X:Y/,
    "--cut 5,0": /above zero/,
    "--nice 20": /from -20 to 19/,
    "--audio-language Elvish": /a language such as/,
    "--qualty 3": /Did you mean --quality/,
    "--replace --cut 1": /--cut keeps only a part/,
  };
  for (const [options, message] of Object.entries(cases)) {
    assertOneError(await box.ffx("convert a.mp4", options), message);
  }
  assertOneError(await box.ffx("convrt"), /Did you mean convert/);
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("CLI-1 a broken configuration and a missing ffmpeg are one line each", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  box.write("broken.json", '{\n  "language": \n}');
  assertOneError(await box.ffx("--config broken.json convert ."), /broken\.json: .*line 3/);
  box.env.FFX_FFMPEG = join(box.home, "no-ffmpeg");
  assertOneError(await box.ffx("convert ."), /no-ffmpeg was not found; install ffmpeg, or set FFX_FFMPEG/);
  delete box.env.FFX_FFMPEG;
  box.env.FFX_FFPROBE = join(box.home, "no-ffprobe");
  assertOneError(await box.ffx("convert ."), /no-ffprobe was not found; install ffmpeg, or set FFX_FFPROBE/);
});

Deno.test("CLI-2 a folder is searched in natural order, and one bad file does not stop the batch", async () => {
  const box = sandbox({ "E10.MKV": episode(), "e2.mkv": episode(), "e1/x.mkv": episode() });
  box.write("e3.mkv", "");
  const { records } = await box.expect(2, "convert . -v copy -o out --json --dry-run");
  assert.deepEqual(records.filter(({ status }) => status === "planned").map(({ source }) => source), [
    "e1/x.mkv",
    "e2.mkv",
    "E10.MKV",
  ]);
  assert.deepEqual(records.filter(({ status }) => status === "failed").map(({ source }) => source), ["e3.mkv"]);
});

Deno.test("CLI-3 an optional value takes the next word only if it is one, and global options go on either side", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  for (
    const line of ["-v convert --denoise a.mp4", "--verbose 2 convert --deinterlace a.mp4", "convert --verbose a.mp4"]
  ) {
    assert.match((await box.expect(0, line, "--dry-run")).stderr, /log: planned: a\.mp4/);
  }
  assert.match((await box.expect(0, "convert a.mp4 --dry-run --language de")).stdout, /^geplant/);
});

Deno.test("CLI-6 a closed pipe ends the program quietly", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": episode() });
  const options = { args: ["convert", ".", "-v", "copy", "--dry-run"], cwd: box.folder, env: box.env };
  const child = new Deno.Command(PROGRAM, { ...options, stdout: "piped", stderr: "piped" }).spawn();
  await child.stdout.cancel();
  assert.deepEqual([await child.stderr.text(), (await child.status).code], ["", 0]);
});

Deno.test("CLI-6 a fix that a closed pipe stops does not pass for finished", async () => {
  const box = sandbox(Object.fromEntries([..."abcdefgh"].map((name) => [`${name}.mkv`, episode()])));
  const options = { args: ["check", ".", "--keep-subtitles", "none", "--fix"], cwd: box.folder, env: box.env };
  const child = new Deno.Command(PROGRAM, { ...options, stdout: "piped", stderr: "piped" }).spawn();
  await child.stdout.cancel();
  assert.match(await child.stderr.text(), /interrupted, because nothing reads the output/);
  assert.equal((await child.status).code, 130);
  await box.expect(1, "check . --keep-subtitles none");
  await box.expect(0, "check . --keep-subtitles none --fix");
  await box.expect(0, "check . --keep-subtitles none");
});
