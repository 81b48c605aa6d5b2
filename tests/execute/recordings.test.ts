import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { sandbox, sha256 } from "../support/cli.ts";
import { withCaptions, withHdr10Plus } from "../support/hdr.ts";
import { episode, generate, packetTimes, picture, rawOutput, srt, textFile, tone } from "../support/media.ts";
import { ffprobe } from "../support/tools.ts";

const FAST = "-v h264 -p ultrafast";
const findingsOf = ({ records }) => Object.fromEntries(records.map(({ source, findings }) => [source, findings]));

Deno.test("JOUR-4 a source stays while only it has its styles, its captions or its HDR10+ data", async () => {
  const box = sandbox({
    "captions.mp4": withCaptions(),
    "hdr.mp4": withHdr10Plus(),
    "styles.mkv": generate("mkv", picture(), ["-i", srt()], "-c:s ass"),
  });
  const wanted = { "captions.mp4": ["captions-lost"], "hdr.mp4": ["hdr10-plus-lost"], "styles.mkv": ["styles-lost"] };
  const convert = "convert captions.mp4 hdr.mp4 styles.mkv -v av1 -p 12 --json";
  await box.expect(0, convert, "-o earlier");
  for (const folder of ["earlier", "new"]) {
    assert.deepEqual(findingsOf(await box.expect(1, convert, "--replace --no-trash -o", folder)), wanted);
  }
  assert.deepEqual(box.list().filter((name) => !name.includes("/")), Object.keys(wanted));

  // libx264 carries the captions over.
  await box.expect(0, "convert captions.mp4 --replace", FAST);
  assert.ok(!box.list().includes("captions.mp4"));
});

Deno.test("JOUR-4 a source stays where a track has since been taken out of its output", async () => {
  const box = sandbox({ "a.mkv": episode() });
  await box.expect(0, "convert a.mkv -v copy -o out");
  await box.expect(0, "check out --fix --keep-audio en");
  const result = await box.expect(1, "convert a.mkv -v copy -o out --replace --no-trash --json");
  assert.deepEqual([findingsOf(result), box.list().includes("a.mkv")], [{ "a.mkv": ["output-changed"] }, true]);
});

Deno.test("JOUR-4 a recording that starts between key frames is no finding, and is retired", async () => {
  const recording = (encoder) => {
    const whole = Deno.readFileSync(generate("ts", picture(3), tone(3), encoder, "-g 10 -bf 2 -c:a ac3"));
    return textFile("ts", whole.subarray(188 * Math.floor(whole.length / 188 / 6)));
  };
  const files = {
    "h264.ts": recording("-c:v libx264 -preset ultrafast"),
    "hevc.ts": recording("-c:v libx265 -preset ultrafast -x265-params log-level=none:open-gop=0"),
    "mpeg2.ts": recording("-c:v mpeg2video"),
  };
  for (const how of [FAST, "-v copy"]) {
    const box = sandbox(files);
    await box.expect(0, "convert . --replace --no-trash", how);
    assert.deepEqual(box.list(), ["h264.mkv", "hevc.mkv", "mpeg2.mkv"]);
  }
});

Deno.test("JOUR-4 sound that overlaps at a splice does not fail the full verification", async () => {
  const part = (...more) =>
    Deno.readFileSync(generate("ts", picture(2, "64x64", 25), tone(2), "-c:v libx264 -g 25 -bf 2 -c:a ac3", ...more));
  const box = sandbox({ "a.ts": textFile("ts", Buffer.concat([part(), part("-ac 6 -output_ts_offset 2.02")])) });
  const { records: [{ status }] } = await box.ffx("convert a.ts --verify full --json", FAST);
  assert.deepEqual([status, packetTimes(box.path("a.mkv")).length], ["done", 100]);
});

const BROADCAST = "-c:v libx264 -preset ultrafast -c:a ac3";
const dropout = (...more) =>
  generate("ts", picture(14), tone(14), BROADCAST, "-af aselect='not(between(t,1,13))'", ...more);
const twoSeconds = (...more) => generate("ts", picture(2), tone(2), BROADCAST, ...more);
const spliced = (...parts) => textFile("ts", Buffer.concat(parts.map((part) => Deno.readFileSync(part))));

/** The first and the last packet's time, in whole seconds. */
function spanOf(path, stream) {
  const times = ffprobe(path, `-select_streams ${stream} -show_entries packet=pts_time`).packets.map(({ pts_time }) =>
    Number(pts_time)
  );
  return [Math.min(...times), Math.max(...times)].map((time) => Math.abs(Math.round(time)));
}

Deno.test("RUN-6 sound and picture stay in step after a long dropout of either", async () => {
  const files = {
    "silent.ts": dropout(),
    "dark.ts": generate(
      "ts",
      picture(14),
      tone(14),
      BROADCAST,
      "-vf select='not(between(t,1,13))' -fps_mode passthrough",
    ),
  };
  for (const how of [FAST, "-v copy"]) {
    const box = sandbox(files);
    await box.expect(0, "convert .", how);
    const spans = ["silent.mkv", "dark.mkv"].flatMap((name) => ["v", "a"].map((kind) => spanOf(box.path(name), kind)));
    assert.deepEqual(spans, Array(4).fill([0, 14]), how);
  }
});

Deno.test("RUN-6 dropouts of picture and sound at different times both stay open", async () => {
  const gaps = "-vf select='not(between(t,1,13))' -fps_mode passthrough -af aselect='not(between(t,15,27))'";
  const box = sandbox({ "a.ts": generate("ts", picture(30), tone(30), BROADCAST, gaps) });
  await box.expect(0, "convert .", FAST);
  assert.deepEqual(["v", "a"].map((kind) => spanOf(box.path("a.mkv"), kind)), [[0, 30], [0, 30]]);
});

Deno.test("RUN-6 a jump in all tracks is closed, also behind a dropout", async () => {
  const later = twoSeconds("-output_ts_offset 100");
  const box = sandbox({ "both.ts": spliced(dropout(), later), "jump.ts": spliced(twoSeconds(), later) });
  const findings = findingsOf(await box.ffx("convert . --json", FAST));
  assert.ok(!Object.values(findings).flat().includes("out-of-sync"));
  assert.deepEqual(
    ["both.mkv", "jump.mkv"].flatMap((name) => ["v", "a"].map((kind) => spanOf(box.path(name), kind)[1])),
    [16, 16, 4, 4],
  );
});

Deno.test("RUN-6 sound that ffmpeg puts out of step is a finding, and the source stays", async () => {
  for (const line of [`convert a.ts --replace ${FAST}`, "edit a.ts --audio-language de"]) {
    const box = sandbox({ "a.ts": dropout() });
    box.wrapFfmpeg(
      `for word; do shift; [ "$last" = -dts_delta_threshold ] && word=10; set -- "$@" "$word"; last=$word; done`,
    );
    assert.ok(findingsOf(await box.expect(1, line, "--no-trash --json"))["a.ts"].includes("out-of-sync"), line);
    assert.ok(Object.values(box.snapshot()).includes(sha256(dropout())), line);
  }
});

Deno.test("EDIT-9 a broadcast that is relabelled keeps its dropout, and a track that starts late", async () => {
  const late = generate("ts", picture(20), tone(20), BROADCAST, "-af aselect='gte(t,15)'");
  const box = sandbox({ "dropout.ts": dropout(), "late.ts": late });
  await box.expect(0, "edit . --audio-language de");
  for (const [name, source] of [["dropout.ts", dropout()], ["late.ts", late]]) {
    const lead = (path) => spanOf(path, "a").map((time) => time - spanOf(path, "v")[0]);
    assert.deepEqual(lead(box.path(name)), lead(source), name);
  }
});

Deno.test("RUN-6 a second language that starts late is kept, and one that never starts is a finding", async () => {
  const from = (second) =>
    generate(
      "ts",
      picture(20),
      tone(20),
      tone(20),
      "-map 0 -map 1 -map 2",
      BROADCAST,
      `-filter:a:1 aselect='gte(t,${second})'`,
    );
  for (const how of [FAST, "-v copy"]) {
    const box = sandbox({ "late.ts": from(15), "never.ts": from(99) });
    assert.deepEqual(findingsOf(await box.expect(1, "convert . --json", how)), {
      "late.ts": [],
      "never.ts": ["track-dropped"],
    });
    assert.deepEqual(["a:0", "a:1"].map((stream) => spanOf(box.path("late.mkv"), stream)), [[0, 20], [15, 20]]);
  }
});

Deno.test("RUN-1 packed B-frames are copied as one packet each, with the same pictures at even times", async () => {
  const source = generate("avi", picture(1, "64x64", 25), "-c:v libxvid -bf 2");
  const fillers = (path) => ffprobe(path, "-show_entries packet=size").packets.filter(({ size }) => size <= 8).length;
  const box = sandbox({ "a.avi": source });
  await box.expect(0, "convert a.avi -v copy");
  const output = box.path("a.mkv");
  assert.deepEqual([fillers(source) > 0, fillers(output)], [true, 0]);
  const times = packetTimes(output);
  assert.deepEqual(new Set(times.slice(1).map((time, at) => Math.round((time - times[at]) * 1000))), new Set([40]));
  const pictures = (path) => rawOutput(path, "-fps_mode passthrough -f rawvideo");
  assert.ok(Buffer.from(pictures(output)).equals(pictures(source)));
});
