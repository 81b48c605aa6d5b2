import assert from "node:assert/strict";
import { join } from "node:path";
import { isRunning, sandbox } from "../support/cli.ts";
import { decodeErrors, generate, packetTimes, picture, plainMp4, textFile, tone } from "../support/media.ts";

const recordOf = async (box, code, line) => (await box.expect(code, `${line} --json`)).records[0];
const logOf = (box) => Deno.readTextFileSync(join(box.home, ".local/var/log/ffx.log"));

Deno.test("RUN-1 unset timestamps are retried once with generated ones, which is no finding", async () => {
  const box = sandbox({
    "a.avi": generate("avi", picture(), "-bf 2"),
    "b.mpg": generate("mpg", picture(1, "64x64", 25), "-bf 2"),
  });
  await box.expect(0, "convert . -v copy");
  assert.deepEqual(["a.mkv", "b.mkv"].map((name) => packetTimes(box.path(name)).length), [10, 25]);
  assert.match(logOf(box), /retry-with-generated-pts\n.*-fflags \+genpts/s);

  box.wrapFfmpeg(
    `echo >>"$HOME/runs"; echo '[matroska @ 0x1] [warning] Timestamps are unset in a packet for stream 0.' >&2; exec sleep 100`,
  );
  assert.match((await recordOf(box, 2, "convert a.avi -v copy -o out")).error, /retry-with-generated-pts did not help/);
  assert.equal(Deno.readTextFileSync(join(box.home, "runs")), "\n\n");
});

Deno.test("RUN-1 a copy leaves out an AC-3 frame that the recording cut in half", async () => {
  const bytes = Deno.readFileSync(generate("ac3", tone()));
  const box = sandbox({
    "a.avi": generate("avi", picture(), ["-i", textFile("ac3", bytes.subarray(0, -100))], "-c:a copy"),
  });
  assert.notEqual(decodeErrors(box.path("a.avi")), "");
  assert.match(
    (await box.expect(0, "convert a.avi -v copy --verify full")).stderr,
    /starts or ends with an incomplete frame/,
  );
  assert.equal(decodeErrors(box.path("a.mkv")), "");
});

Deno.test("RUN-2 damaged MP3 gives one warning, an output, and a place in the summary", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(3), tone(3), "-c:a libmp3lame -bsf:a noise=amount=60") });
  const { records, stderr } = await box.expect(1, "convert a.mkv --json");
  assert.deepEqual([records[0].status, records[0].findings], ["done", ["warn-corrupt-mpeg-audio"]]);
  assert.equal(stderr.match(/the MPEG audio is damaged/g).length, 1);
  assert.match(stderr, /1 to review.*\n {2}warn-corrupt-mpeg-audio \(1\): a\.mkv/);
});

Deno.test("RUN-3 other warnings and errors are findings with their first line; words in names and titles are not", async () => {
  const box = sandbox({
    "[error] Header missing.mkv": generate("mkv", picture(), ["-metadata", "title=[error] invalid block type"]),
    "damaged.mkv": generate("mkv", picture(2), "-c:v mpeg4 -bsf:v noise=amount=300"),
  });
  assert.deepEqual((await box.expect(0, "convert --json", ["[error] Header missing.mkv"])).records[0].findings, []);
  const { records, stderr } = await box.expect(1, "convert damaged.mkv --json");
  assert.ok(records[0].findings.includes("unhandled-error"));
  assert.equal(stderr.match(/unhandled-error: mpeg4: /g).length, 1);
});

Deno.test("RUN-4 a truncated source fails, and leaves no output", async () => {
  const whole = {
    mkv: generate("mkv", picture(8), tone(8), "-c:v mpeg4 -c:a ac3"),
    mp4: generate("mp4", picture(8), tone(8), "-c:v mpeg4 -movflags +faststart"),
    avi: generate("avi", picture(8), tone(8), "-c:a ac3"),
  };
  const box = sandbox();
  for (const [extension, path] of Object.entries(whole)) {
    const bytes = Deno.readFileSync(path);
    box.write(`${extension}.${extension}`, bytes.subarray(0, bytes.length / 2));
  }
  for (const options of ["-p 8", "-v copy"]) {
    const { records } = await box.expect(2, `convert . -o out --json ${options}`);
    assert.equal(records.length, 3);
    for (const { error } of records) assert.match(error, /the source ends at [34]\.\d s of 8\.\d s/);
  }
  assert.deepEqual([...Deno.readDirSync(box.folder)].length, 3);
});

Deno.test("RUN-5 an ffmpeg that hangs and ignores SIGTERM is killed, and the file fails", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.wrapFfmpeg(`echo $$ >"$HOME/pid"; trap '' TERM; exec sleep 100`);
  box.env.FFX_STALL_SECONDS = "1";
  assert.match((await recordOf(box, 2, "convert a.mp4")).error, /made no progress for 1 s/);
  assert.ok(!isRunning(Deno.readTextFileSync(join(box.home, "pid")).trim()));
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("RUN-5 a slow first pass, which writes nothing, is not taken for a hang", async () => {
  const box = sandbox({ "a.mp4": generate("mp4", picture(8)) });
  box.wrapFfmpeg(`case "$*" in *"-pass 1"*) exec ffmpeg -readrate 1 "$@" ;; esac`);
  box.env.FFX_STALL_SECONDS = "5";
  await box.expect(0, "convert a.mp4 -p 8");
});

Deno.test("RUN-5 a killed ffmpeg fails its file, and the batch goes on", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  box.wrapFfmpeg(`case "$*" in */a.mp4*) kill -9 $$ ;; esac`);
  const { records } = await box.expect(2, "convert . -v copy --json");
  assert.match(records.find(({ source }) => source === "a.mp4").error, /killed by SIGKILL/);
  assert.deepEqual(box.list(), ["a.mp4", "b.mkv", "b.mp4"]);
});

Deno.test("RUN-5 a million lines give one finding and a short log", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.wrapFfmpeg(`yes '[warning] again' | head -n 1000000 >&2`);
  assert.deepEqual((await recordOf(box, 1, "convert a.mp4 -v copy")).findings, ["unhandled-warning"]);
  assert.ok(logOf(box).length < 50_000);
});

Deno.test("RUN-6 an output that lacks frames or a track is not committed", async () => {
  const box = sandbox({ "a.mp4": generate("mp4", picture(3), tone(3)) });
  const afterwards = (options) =>
    `for out; do :; done; ffmpeg "$@"; ffmpeg -v error -i "$out" -c copy ${options} -f matroska "$out.2"; mv "\${out#file:}.2" "\${out#file:}"; exit`;
  box.wrapFfmpeg(afterwards("-t 1"));
  assert.match(
    (await recordOf(box, 2, "convert a.mp4 -v copy")).error,
    /verification failed: video track 0 has \d+ of the source's 30 frames/,
  );
  box.wrapFfmpeg(afterwards("-an"));
  assert.match((await recordOf(box, 2, "convert a.mp4 -v copy")).error, /verification failed: the output's tracks/);
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("RUN-6 a full verification finds what a quick one cannot", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(2), "-c:v mpeg4 -bsf:v noise=amount=300") });
  await box.expect(0, "convert a.mkv -v copy -o quick");
  assert.deepEqual((await recordOf(box, 1, "convert a.mkv -v copy -o full --verify full")).findings, ["decode-errors"]);
});
