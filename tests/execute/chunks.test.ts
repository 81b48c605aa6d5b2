import assert from "node:assert/strict";
import { join } from "node:path";
import { sandbox, waitFor } from "../support/cli.ts";
import { assertSoundLayout } from "../support/matroska-layout.ts";
import {
  codecsOf,
  cuesOf,
  decodeErrors,
  generate,
  once,
  packetTimes,
  picture,
  plainMp4,
  rawOutput,
  srt,
  textFile,
} from "../support/media.ts";
import { ffmpeg, ffprobe } from "../support/tools.ts";

const LOSSLESS = "-v h264 -q 0 -p ultrafast";
/** Silence, with a beep from the 22nd second on. */
const BEEP = (seconds = 32) => ["-f", "lavfi", "-i", `aevalsrc=0.5*sin(2000*t)*gte(t\\,22):s=16000:d=${seconds}`];
const logOf = (box) => Deno.readTextFileSync(join(box.home, ".local/var/log/ffx.log"));
const long = once(() => generate("mkv", picture(45), BEEP(45), ["-i", srt()], "-g 20 -c:a flac -c:s srt"));

/** Each decoded frame's time in milliseconds from the first, and its checksum. */
function framesOf(path, filters = "null") {
  const rows = ffmpeg(
    "-copyts -i",
    [path],
    `-map 0:v -vf ${filters} -fps_mode passthrough -enc_time_base 1/1000 -f framecrc -`,
  )
    .split("\n").filter((line) => /^\d/.test(line)).map((line) => line.split(","));
  return rows.map((row) => ({ time: row[2] - rows[0][2], checksum: row[5] }));
}

/** In milliseconds from the first frame. */
function beepOf(path) {
  const samples = new Int16Array(
    rawOutput(path, "-map 0:a -af aresample=16000:async=1:min_hard_comp=0.001:first_pts=0 -f s16le").slice().buffer,
  );
  const videoStart = packetTimes(path)[0] - Number(ffprobe(path).format.start_time);
  return samples.findIndex((value) => Math.abs(value) > 4000) / 16 - videoStart * 1000;
}

function assertSameFrames(actual, expected) {
  assert.deepEqual(actual.map(({ checksum }) => checksum), expected.map(({ checksum }) => checksum));
  assert.deepEqual(actual.filter(({ time }, at) => Math.abs(time - expected[at].time) > 1), []);
}

function longestStretchWithoutKey(path) {
  const packets = ffprobe(path, "-select_streams v -show_entries packet=pts_time,flags").packets.map((
    { pts_time, flags },
  ) => [Number(pts_time), flags]);
  const marks = [
    ...packets.filter(([, flags]) => flags.includes("K")).map(([time]) => time),
    Math.max(...packets.map(([time]) => time)),
  ];
  return Math.max(...marks.slice(1).map((time, at) => time - marks[at]));
}

const UNEVEN =
  "-vf settb=1/1000,setpts='if(lt(N,100),N*50,5000+(N-100)*400)' -fps_mode passthrough -enc_time_base 1/1000";
const SOURCES = {
  "24000/1001 in MP4": () => generate("mp4", picture(32, "64x64", "24000/1001"), BEEP(), "-g 48"),
  "a variable frame rate": () => generate("mkv", picture(8.5, "64x64", 20), BEEP(), UNEVEN, "-g 10 -c:a flac"),
  "open H.264 groups": () =>
    generate("mkv", picture(32), BEEP(), "-x264-params open-gop=1:keyint=24:bframes=3:b-adapt=0:scenecut=0 -c:a flac"),
  "open HEVC groups": () =>
    generate("mp4", picture(32), BEEP(), "-c:v libx265 -preset ultrafast -x265-params keyint=24:log-level=none"),
  "a broadcast that starts late": () =>
    generate("ts", picture(32, "64x64", 25), BEEP(), "-c:v libx264 -g 50 -c:a aac -output_ts_offset 5000"),
  "open MPEG-2 groups": () => generate("ts", picture(32, "64x64", 25), BEEP(), "-bf 2 -g 15 -c:a mp2"),
  "an AVI": () => generate("avi", picture(32), BEEP(), "-c:a pcm_s16le"),
};

for (const [what, make] of Object.entries(SOURCES)) {
  Deno.test(`CHUNK-1 CHUNK-2 from ${what}, the joined chunks have the source's frames at its times, in sync with the audio`, async () => {
    const source = make();
    const box = sandbox({ [`a.${source.split(".").at(-1)}`]: source });
    const { stderr } = await box.expect(0, `convert . -o out ${LOSSLESS}`);
    assert.match(logOf(box), /encoding in [34] chunks/);
    assert.doesNotMatch(stderr, /do not fit together/);
    const output = box.path("out/a.mkv");
    assertSameFrames(framesOf(output), framesOf(source));
    assert.ok(Math.abs(beepOf(output) - beepOf(source)) < 10, `${beepOf(output)} against ${beepOf(source)}`);
    assert.ok(longestStretchWithoutKey(output) <= 10);
    assertSoundLayout(output);
  });
}

Deno.test("CHUNK-1 filters see across the joins, and a cut is exact", async () => {
  const source = generate(
    "mkv",
    picture(40, "64x64", 25),
    BEEP(40),
    "-vf setfield=tff -flags +ilme+ildct -c:v mpeg2video -bf 2 -c:a flac",
  );
  const box = sandbox({ "a.mkv": source });
  await box.expect(0, `convert a.mkv -o out ${LOSSLESS} --deinterlace --crop 48:48:8:8 --cut 7.1,26`);
  assert.match(logOf(box), /encoding in 3 chunks/);
  assertSameFrames(
    framesOf(box.path("out/a.mkv")),
    framesOf(source, "bwdif=mode=send_frame,trim=7.1:33.1,crop=48:48:8:8"),
  );
  assert.ok(Math.abs(beepOf(box.path("out/a.mkv")) - (22_000 - 7120)) < 10);
});

Deno.test("CHUNK-1 CHUNK-2 every encoder's chunks join into one clean file with all its tracks and chapters", async () => {
  const chapters = textFile(
    "txt",
    ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=20\ntitle=A\n[CHAPTER]\nTIMEBASE=1/1\nSTART=20\nEND=32\ntitle=B\n",
  );
  const box = sandbox({
    "a.mp4": generate(
      "mp4",
      picture(8.5, "64x64", 20),
      BEEP(),
      ["-i", srt(), "-i", chapters],
      UNEVEN,
      "-g 10 -c:s mov_text",
    ),
  });
  for (
    const [encoder, preset, target] of [["vp9", 8, "vp9/a.webm"], ["av1", 12, "av1/a.webm"], [
      "hevc",
      "ultrafast",
      "hevc/a.mkv",
    ]]
  ) {
    const { stderr } = await box.expect(
      0,
      `convert a.mp4 -v ${encoder} -p ${preset} -o ${encoder} --track-order 1,0,2`,
    );
    const output = box.path(target);
    assert.doesNotMatch(stderr, /do not fit together/);
    assert.deepEqual([codecsOf(output).slice(0, 2), cuesOf(output), packetTimes(output).length], [["opus", encoder], [
      "One",
      "Two",
    ], framesOf(box.path("a.mp4")).length]);
    assert.deepEqual(ffprobe(output).chapters.map(({ start_time }) => Number(start_time)), [0, 20]);
    assert.doesNotMatch(decodeErrors(output), /^(?!.*non monotonically)./m);
    assert.ok(longestStretchWithoutKey(output) <= 10, encoder);
  }
});

Deno.test("CHUNK-3 a source that cannot be cut safely is encoded whole", async () => {
  const halves = [0, 1000].map((offset) =>
    Deno.readFileSync(generate("ts", picture(15, "64x64", 25), `-output_ts_offset ${offset}`))
  );
  const box = sandbox({
    "untimed.avi": generate("avi", picture(30), "-bf 2"),
    "jump.ts": textFile("ts", Uint8Array.from([...halves[0], ...halves[1]])),
    "refresh.mkv": generate("mkv", picture(30), "-x264-params intra-refresh=1:keyint=20"),
  });
  await box.ffx(`convert . -o out ${LOSSLESS}`);
  assert.match(logOf(box), /untimed\.avi: encoding in one piece, because some of its frames have no timestamp/);
  assert.match(logOf(box), /jump\.ts: encoding in one piece, because its timestamps jump/);
  assert.deepEqual(["untimed", "jump"].map((name) => packetTimes(box.path(`out/${name}.mkv`)).length), [300, 750]);
  assertSameFrames(framesOf(box.path("out/refresh.mkv")), framesOf(box.path("refresh.mkv")));
});

/** Lets two of the five chunks finish, and holds the third. The audio comes last. */
async function interrupted(box, signal) {
  box.wrapFfmpeg(
    `echo >>"$HOME/started"; if [ $(wc -l <"$HOME/started") = 3 ]; then touch "$HOME/held"; exec sleep 100; fi`,
  );
  const { child, result } = box.start(`convert a.mkv -o out -j 1 ${LOSSLESS}`);
  await waitFor(() => [...Deno.readDirSync(box.home)].some(({ name }) => name === "held"), "the third chunk");
  // The third starts while the second is still being synced to disk.
  const isReceipt = (name) => /piece-\w+\.json$/.test(name) && Deno.statSync(box.path(name)).size > 0;
  await waitFor(() => box.list().filter(isReceipt).length === 2, "the receipts of two chunks");
  child.kill(signal);
  await result;
  box.wrapFfmpeg(`echo >>"$HOME/runs"`);
  return () => Deno.readTextFileSync(join(box.home, "runs")).length;
}

for (const signal of ["SIGINT", "SIGKILL"]) {
  Deno.test(`CHUNK-4 after ${signal} the same command carries on, losing only the running chunk`, async () => {
    const box = sandbox({ "a.mkv": long() });
    const runs = await interrupted(box, signal);
    assert.match((await box.expect(0, `convert a.mkv -o out ${LOSSLESS}`)).stderr, /resuming, with 44% done/);
    assert.deepEqual([runs(), box.list()], [4, ["a.mkv", "out/a.mkv"]]);
    assertSameFrames(framesOf(box.path("out/a.mkv")), framesOf(long()));
  });
}

Deno.test("CHUNK-5 other settings reuse no chunk, and a damaged chunk is encoded again", async () => {
  const [box, other] = [sandbox({ "a.mkv": long() }), sandbox({ "a.mkv": long() })];
  const runs = await interrupted(box, "SIGKILL");
  await box.expect(0, "convert a.mkv -o out -v h264 -q 30 -p ultrafast");
  assert.deepEqual([runs(), box.list()], [6, ["a.mkv", "out/a.mkv"]]);
  await interrupted(other, "SIGKILL");
  for (const name of other.list().filter((each) => /piece-\w+$/.test(each))) Deno.truncateSync(other.path(name), 100);
  await other.expect(0, `convert a.mkv -o out ${LOSSLESS}`);
  assertSameFrames(framesOf(other.path("out/a.mkv")), framesOf(long()));
});

Deno.test("CHUNK-5 chunks outlast other runs, until their source changes", async () => {
  const box = sandbox({ "a.mkv": long(), "b.mp4": plainMp4() });
  await interrupted(box, "SIGINT");
  await box.expect(0, "convert b.mp4 -o out -v copy");
  assert.ok(box.list().some((name) => name.includes("piece-")));
  Deno.utimeSync(box.path("a.mkv"), 1, 1);
  await box.expect(0, "convert b.mp4 -o out -v copy");
  assert.deepEqual(box.list(), ["a.mkv", "b.mp4", "out/b.mkv"]);
});

Deno.test("SCHED-3 a remux does not wait for an encode", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mka": generate("mka", BEEP(1), "-c:a flac") });
  box.wrapFfmpeg(`case "$*" in *libx264*) until [ -f b.mkv ]; do sleep 0.05; done ;; esac`);
  const { records } = await box.expect(0, "convert . -v h264 --copy-audio -j 1 --json");
  assert.deepEqual(records.map(({ route }) => route), ["remux", "encode"]);
});

Deno.test("SCHED-4 the chunks that cost the source most bytes start first, and the audio last", async () => {
  const noise = "-vf noise=alls=100:allf=t:enable='between(t,20,30)',noise=alls=30:allf=t:enable='between(t,10,20)'";
  const box = sandbox({ "a.mkv": generate("mkv", picture(40), BEEP(40), noise, "-g 20 -sc_threshold 0 -c:a flac") });
  box.wrapFfmpeg(`echo "$*" >>"$HOME/runs"`);
  await box.expect(0, `convert a.mkv -o out -j 1 ${LOSSLESS}`);
  const runs = Deno.readTextFileSync(join(box.home, "runs")).trim().split("\n");
  const order = runs.map((line) =>
    line.includes("libopus") ? "audio" : Math.round(/trim=start=([\d.]+)/.exec(line)?.[1] ?? 0)
  );
  assert.deepEqual([order.length, order[0], order[1], order[4]], [5, 20, 10, "audio"]);
});
