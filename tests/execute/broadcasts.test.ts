import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { sandbox } from "../support/cli.ts";
import {
  codecsOf,
  generate,
  packetTimes,
  pgs,
  picture,
  rawOutput,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { ffprobe } from "../support/tools.ts";

const FAST = "-v h264 -p ultrafast";
const joined = (extension, ...parts) =>
  textFile(extension, Buffer.concat(parts.map((path) => Deno.readFileSync(path))));
const findingsOf = async (box, ...words) =>
  (await box.ffx("convert --json", ...words)).records.map((record) => record.error ?? record.findings);

/** White video in parts of `[seconds, size, display aspect ratio]`. */
function changingVideo(...parts) {
  const streams = parts.map(([seconds, size, aspect]) =>
    generate("h264", `-f lavfi -i color=white:${size}:r=25:d=${seconds} -aspect ${aspect} -g 10 -bf 0`)
  );
  return generate("ts", "-fflags +genpts -r 25", ["-i", joined("h264", ...streams)], "-c copy");
}

/** A tone on every speaker, in parts of `[seconds, layout]`. */
function changingAudio(codec, ...parts) {
  const streams = parts.map(([seconds, layout]) =>
    generate(codec, `-f lavfi -i aevalsrc=sin(2000*t)/4:c=${layout}:s=48000:d=${seconds}`)
  );
  const length = parts.reduce((sum, [seconds]) => sum + seconds, 0);
  return generate("ts", picture(length, "64x64", 25), ["-i", joined(codec, ...streams)], "-c:v mpeg2video -c:a copy");
}

/** The brightness at the left edge and in the middle of the frame at that time. */
function brightness(path, time) {
  const row = rawOutput(path, `-ss ${time} -frames:v 1 -vf format=gray,crop=iw:2,scale=16:1:flags=area -f rawvideo`);
  return [row[0], row[8]].map((value) => value > 128 ? "white" : "black");
}

Deno.test("STR-16 video is encoded as its longest part, and the others get borders, also in chunks", async () => {
  for (const seconds of [3, 22]) {
    const source = changingVideo([1, "96x96", "4:3"], [seconds, "320x180", "16:9"], [1, "160x180", "4:3"]);
    const box = sandbox({ "a.ts": source });
    assert.deepEqual(await findingsOf(box, "a.ts", FAST, "--replace"), [[]]);
    const output = box.path("a.mkv");
    const [{ width, height, display_aspect_ratio: aspect }] = streamsOf(output);
    assert.deepEqual([width, height, aspect, packetTimes(output).length], [320, 180, "16:9", 25 * (seconds + 2)]);
    assert.deepEqual([0.5, 2, seconds + 1.5].map((time) => brightness(output, time)), [
      ["black", "white"],
      ["white", "white"],
      ["black", "white"],
    ]);
  }
});

Deno.test("STR-16 a cut is encoded as the part that it holds", async () => {
  const box = sandbox({ "a.ts": changingVideo([1, "96x72", "4:3"], [3, "320x180", "16:9"], [2, "128x72", "16:9"]) });
  assert.deepEqual(await findingsOf(box, "a.ts --cut 4.6,1", FAST), [[]]);
  assert.equal(streamsOf(box.path("a.mkv"))[0].width, 128);
});

Deno.test("STR-16 a larger part that is scaled down, and two display shapes at one size, keep their source", async () => {
  const box = sandbox({
    "large.ts": changingVideo([1, "320x180", "16:9"], [3, "128x72", "16:9"]),
    "shape.ts": changingVideo([1, "96x72", "4:3"], [3, "96x72", "16:9"]),
  });
  assert.deepEqual(await findingsOf(box, "large.ts --replace", FAST), [["picture-downscaled"]]);
  assert.deepEqual(await findingsOf(box, "shape.ts --replace -v copy"), [["picture-stretched"]]);
  assert.deepEqual(box.list(), ["large.mkv", "large.ts", "shape.mkv", "shape.ts"]);
  assert.deepEqual(await findingsOf(box, "shape.ts -o encoded", FAST), [["picture-stretched"]]);
  for (const path of ["shape.mkv", "encoded/shape.mkv"].map(box.path)) {
    assert.deepEqual([streamsOf(path)[0].display_aspect_ratio, brightness(path, 2)], ["16:9", ["white", "white"]]);
  }
});

Deno.test("STR-16 audio that starts in stereo keeps its surround channels, also from Matroska", async () => {
  const ac3 = changingAudio("ac3", [8, "stereo"], [2, "5.1"]);
  const files = {
    "a.ts": ac3,
    "b.mkv": generate("mkv", ["-i", ac3], "-c copy"),
    "c.ts": changingAudio("aac", [8, "mono"], [2, "5.1"]),
  };
  const box = sandbox(files);
  assert.deepEqual(await findingsOf(box, ". -o out", FAST), [[], [], []]);
  for (const name of ["a", "b", "c"]) {
    const samples = new Float32Array(
      rawOutput(box.path(`out/${name}.mkv`), "-ss 9 -t 0.1 -map a -f f32le").slice().buffer,
    );
    const loud = [0, 1, 2, 4, 5].map((channel) => samples.some((value, at) => at % 6 === channel && value > 0.15));
    assert.deepEqual([streamsOf(box.path(`out/${name}.mkv`))[1].channels, loud], [6, Array(5).fill(true)], name);
  }
  assert.deepEqual(await findingsOf(box, "a.ts -v copy -o copy"), [[]]);
  assert.deepEqual(await findingsOf(box, "c.ts -v copy -o copy"), [["audio-changes"]]);
});

Deno.test("STR-16 verification notices lost channels, and so does a later run with --replace", async () => {
  const box = sandbox({ "a.ts": changingAudio("ac3", [8, "stereo"], [2, "5.1"]) });
  box.wrapFfmpeg(
    `for word; do shift; set -- "$@" "$(printf %s "$word" | sed 's/layouts=5.1.*/layouts=stereo/')"; done`,
  );
  assert.deepEqual(await findingsOf(box, "a.ts --replace -o first", FAST), [["audio-downmixed"]]);

  // As 0.1.0 did, this run sees only the first frames.
  box.env.FFX_FFPROBE = `${box.home}/ffprobe`;
  const script = `#!/bin/sh\ncase "$*" in *:frame=*) ffprobe "$@" | grep -v '^frame';; *) exec ffprobe "$@";; esac\n`;
  Deno.writeTextFileSync(box.env.FFX_FFPROBE, script, { mode: 0o755 });
  assert.deepEqual(await findingsOf(box, "a.ts", FAST), [[]]);
  delete box.env.FFX_FFPROBE;
  assert.deepEqual(await findingsOf(box, "a.ts --replace", FAST), [["audio-downmixed"]]);
  assert.ok(box.list().includes("a.ts"));
});

Deno.test("STR-17 a DVD subtitle and a second language that appear late are kept", async () => {
  const vob = generate(
    "vob",
    picture(50, "160x90", 25),
    tone(50),
    "-copyts -itsoffset 40",
    ["-i", pgs()],
    "-map 0 -map 1 -map 2 -c:v mpeg2video -q:v 1 -g 1 -c:a ac3 -c:s dvdsub -f vob",
  );
  const part = (maps, more) =>
    generate("ts", picture(20, "64x64", 25), tone(20), maps, "-c:v mpeg2video -c:a ac3", more);
  const announced = joined(
    "ts",
    part("-map 0 -map 1", ""),
    part("-map 0 -map 1 -map 1", "-tables_version 1 -output_ts_offset 20"),
  );
  const box = sandbox({ "dvd.vob": vob, "tv.ts": announced });
  await box.ffx("convert . -v copy");
  await box.expect(0, "mux -o muxed.mkv dvd.vob");
  assert.deepEqual(["dvd", "muxed", "tv"].map((name) => codecsOf(box.path(`${name}.mkv`))), [
    ["mpeg2video", "ac3", "dvd_subtitle"],
    ["mpeg2video", "ac3", "dvd_subtitle"],
    ["mpeg2video", "ac3", "ac3"],
  ]);
});

Deno.test("RUN-6 a clock that jumps back leaves no pause", async () => {
  const part = generate("ts", picture(4, "64x64", 25), tone(4), "-c:v libx264 -g 25 -c:a ac3");
  for (const how of [FAST, "-v copy"]) {
    const box = sandbox({ "a.ts": joined("ts", part, part) });
    await box.ffx("convert a.ts", how);
    const output = box.path("a.mkv");
    assert.deepEqual([packetTimes(output).length, Math.round(ffprobe(output).format.duration)], [200, 8], how);
  }
});

Deno.test("CONV-7 a cut of a VOB has no finding for the half audio frame before it", async () => {
  const vob = generate(
    "vob",
    picture(12, "320x240", 25),
    tone(12),
    "-map 0 -map 1 -map 1 -c:v mpeg2video -bf 2 -g 15 -c:a:0 ac3 -c:a:1 mp2 -f dvd",
  );
  const box = sandbox({ "a.vob": vob });
  for (const cut of ["5,3", "7.3,2"]) assert.deepEqual(await findingsOf(box, "a.vob --cut", cut, FAST), [[]], cut);
});
