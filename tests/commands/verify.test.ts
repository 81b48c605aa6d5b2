import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { PROGRAM, sandbox, waitFor } from "../support/cli.ts";
import { episode, generate, mkvmerged, once, picture, tone } from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";

const source = once(() => generate("mkv", picture(30, "160x120"), tone(30), "-g 20 -crf 18 -c:a ac3"));
const copy = (extension, options = "") => generate(extension, ["-i", source()], `-c copy ${options}`.trim());
const healthy = once(() => ({
  "ffmpeg.mkv": source(),
  "mkvmerge.mkv": mkvmerged([source()]),
  "front.mp4": copy("mp4", "-movflags faststart"),
  "back.mp4": copy("mp4"),
  "a.ts": copy("ts"),
  "a.avi": generate("avi", ["-i", source()], "-c:v mpeg4 -q:v 3 -c:a libmp3lame"),
}));

const findingsOf = ({ records }) => Object.fromEntries(records.map(({ path, findings }) => [path, findings.join(" ")]));

function damaged(change) {
  const box = sandbox(healthy());
  for (const name of box.list()) box.write(name, change(box.read(name)));
  return box;
}

Deno.test("SCAN-6 healthy files are ok, also a recording that starts and stops in the middle of a frame", async () => {
  const box = sandbox({
    ...healthy(),
    "subtitles.mkv": episode(),
    "live.mkv": copy("mkv", "-live 1"),
    "late-audio.mkv": generate("mkv", picture(10), "-itsoffset 6", tone(4)),
    "audio.flac": generate("flac", tone()),
  });
  box.write("recording.ts", box.read("a.ts").subarray(188 * 300, -188 * 100 - 77));
  box.write(
    "trailer.mp4",
    new Uint8Array([...box.read("back.mp4"), ...new TextEncoder().encode("appended by a phone")]),
  );
  const before = box.snapshot();
  for (const mode of ["--quick", "--nice 10 --cpu 150"]) {
    const { records } = await box.expect(0, "verify . --json", mode);
    assert.deepEqual(records.map(({ status, cached }) => `${status} ${cached}`), Array(12).fill("ok false"));
  }
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("SCAN-6 a file that is cut short is found without decoding", async () => {
  const box = damaged((bytes) => bytes.subarray(0, bytes.length >> 1));
  box.write("empty.mkv", "");
  for (const mode of [["--quick"], []]) {
    const result = await box.expect(1, "verify . --json", mode);
    assert.deepEqual(findingsOf(result), {
      "a.avi": "truncated",
      "a.ts": "",
      "back.mp4": "unreadable",
      "empty.mkv": "unreadable",
      "ffmpeg.mkv": "truncated",
      "front.mp4": "truncated",
      "mkvmerge.mkv": "truncated",
    });
    const times = result.records.flatMap(({ details }) => details[0]?.time ?? []);
    assert.ok(times.length === 4 && times.every((time) => Math.abs(time - 15) < 2), String(times));
  }
});

Deno.test("SCAN-6 a recording whose download stopped half way is damaged, and one with a padded end is not", async () => {
  const box = sandbox({ "half.ts": copy("ts"), "half.mpg": generate("mpg", ["-i", source()], "-r 25 -q:v 3") });
  box.write("padded.ts", Buffer.concat([box.read("half.ts"), new Uint8Array(4096)]));
  for (const name of ["half.ts", "half.mpg"]) box.write(name, box.read(name).fill(0, box.read(name).length >> 1));
  assert.deepEqual(findingsOf(await box.expect(1, "verify . --quick --json")), {
    "half.mpg": "truncated",
    "half.ts": "truncated",
    "padded.ts": "",
  });
});

Deno.test("SCAN-8 the report finds a cut file by its header, without verify", async () => {
  const box = damaged((bytes) => bytes.subarray(0, bytes.length >> 1));
  assert.equal((await box.expect(0, "report . --json")).records[0].problems.damaged, 4);
  assert.match((await box.expect(0, "inspect front.mp4")).stderr, /warning: the file is truncated at byte \d+ of \d+/);
  assert.equal((await sandbox(healthy()).expect(0, "report . --json")).records[0].problems.damaged ?? 0, 0);
});

Deno.test("SCAN-6 a zeroed block is found, with its time", async () => {
  const box = damaged((bytes) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 16_384));
  const { records } = await box.expect(1, "verify . --json");
  for (const { path, status, details } of records) {
    assert.equal(status, "damaged", path);
    assert.ok(Math.abs(details[0].time - 15) < 3, JSON.stringify([path, details]));
  }
  assert.match((await box.expect(1, "verify front.mp4")).stdout, /^damaged front\.mp4\n.*errors at 0:1[3-7]/);
});

Deno.test("SCAN-6 a wrong CRC and a track that ends early are found, and a missing file fails", async () => {
  const short = (extension) => generate(extension, picture(10), tone(4));
  const box = sandbox({ "crc.mkv": source(), "short.mkv": short("mkv"), "short.mp4": short("mp4") });
  const bytes = box.read("crc.mkv");
  bytes[new TextDecoder("latin1").decode(bytes).indexOf("x264 - core") + 3] ^= 1;
  box.write("crc.mkv", bytes);
  const result = await box.expect(1, "verify . --json --quick");
  assert.deepEqual(findingsOf(result), {
    "crc.mkv": "wrong-crc",
    "short.mkv": "track-ends-early",
    "short.mp4": "track-ends-early",
  });
  assert.equal(result.records[2].details[0].detail, "audio track 1 ends at 0:04 of 0:10");
  const [{ status, error }] = (await box.expect(2, "verify gone.mkv --json")).records;
  assert.deepEqual([status, /no such file/.test(error)], ["failed", true]);
});

Deno.test("SCAN-7 results are remembered, and bytes that change unnoticed are found", async () => {
  const box = sandbox({ "a.mkv": healthy()["mkvmerge.mkv"] });
  const run = async (code, ...options) => {
    const [{ findings, cached }] = (await box.expect(code, "verify a.mkv --json", options)).records;
    return `${findings} ${cached}`.trim();
  };
  assert.deepEqual([await run(0, "--dry-run"), listFiles(box.home)], ["false", []]);
  assert.deepEqual([await run(0, "--quick"), await run(0, "--quick"), await run(0), await run(0, "--quick")], [
    "false",
    "true",
    "false",
    "true",
  ]);

  const [{ mtime }, whole, changed] = [Deno.statSync(box.path("a.mkv")), box.read("a.mkv"), box.read("a.mkv")];
  const replace = (bytes) => (box.write("a.mkv", bytes), Deno.utimeSync(box.path("a.mkv"), mtime, mtime));
  changed[new TextDecoder("latin1").decode(changed).indexOf("x264 - core") + 3] ^= 1;
  replace(changed);
  assert.deepEqual([await run(1, "--force"), await run(1, "--force"), await run(1)], [
    "changed-silently false",
    "changed-silently false",
    "changed-silently true",
  ]);
  // Deno gives the change time in whole seconds.
  await waitFor(() => Date.now() > Deno.statSync(box.path("a.mkv")).ctime.getTime() + 1050);
  replace(whole);
  assert.equal(await run(0, "--quick"), "false");
  box.write("a.mkv", changed);
  assert.equal(await run(0), "false");
});

Deno.test("SCAN-7 a run that was killed goes on with the files that it had not finished", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": episode() });
  box.write("slow.sh", `#!/bin/sh\ncase "$*" in *b.mkv*) touch started; exec sleep 60;; esac\nexec ffmpeg "$@"\n`);
  Deno.chmodSync(box.path("slow.sh"), 0o755);
  const { child, result } = box.spawn(PROGRAM, ["verify", ".", "-j", "1"], { FFX_FFMPEG: box.path("slow.sh") });
  await waitFor(() => box.list().includes("started"));
  child.kill("SIGKILL");
  await result;
  assert.deepEqual((await box.expect(0, "verify . --json")).records.map(({ cached }) => cached), [true, false]);
});
