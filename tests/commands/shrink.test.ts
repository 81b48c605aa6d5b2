import assert from "node:assert/strict";
import { assertOneError, sandbox, sha256, waitFor } from "../support/cli.ts";
import { dolbyVision, withCaptions, withHdr10Plus } from "../support/hdr.ts";
import {
  codecsOf,
  episode,
  generate,
  mkvmerged,
  once,
  packetTimes,
  picture,
  rawOutput,
  srt,
  tone,
} from "../support/media.ts";
import { ffxService, startRedis } from "../support/service.ts";
import { ffprobe, tryTool } from "../support/tools.ts";

const LOSSLESS = "-c:v libx264 -preset ultrafast -qp 0";
const SHRINK = "check . --shrink h264 --fix --encode --json";
const large = once(() =>
  generate("mkv", picture(2, "160x120"), tone(2), ["-i", srt()], LOSSLESS, "-c:a ac3 -b:a 32k -c:s ass")
);
/** Too noisy to look small in its header, and too poor to get smaller. */
const small = once(() => generate("mkv", picture(2, "160x120"), "-vf noise=alls=60:allf=t -c:v libx264 -qp 42"));
const long = once(() => generate("mkv", picture(150, "96x64"), LOSSLESS, "-g 100"));
const sizeOf = (box, name) => Deno.statSync(box.path(name)).size;
const byPath = ({ records }) => Object.fromEntries(records.map((record) => [record.source, record]));

/** Makes ffmpeg write a line for each encode. */
function countEncodes(box, more = "") {
  const log = `${box.home}/encodes`;
  Deno.writeTextFileSync(log, "");
  box.wrapFfmpeg(`case "$*" in *libx264*) echo "$*" >>${log}; ${more} ;; esac`);
  return () => Deno.readTextFileSync(log).split("\n").filter(Boolean);
}

Deno.test("ENC-7 a file shrinks in place or stays as it is, and neither is tried again", async () => {
  const box = sandbox({ "large.mkv": large(), "small.mkv": small() });
  const [before, encodes] = [box.snapshot(), countEncodes(box)];
  const first = byPath(await box.expect(0, SHRINK));
  assert.deepEqual([first["large.mkv"].status, first["small.mkv"].status], ["done", "unchanged"]);
  assert.match(first["small.mkv"].reason, /the encoded file was \d+% larger/);
  assert(sizeOf(box, "large.mkv") < 0.8 * Deno.statSync(large()).size);
  assert.deepEqual(codecsOf(box.path("large.mkv")), ["h264", "ac3", "ass"]);
  assert.deepEqual(
    rawOutput(box.path("large.mkv"), "-map 0:a -c copy -f md5"),
    rawOutput(large(), "-map 0:a -c copy -f md5"),
  );
  assert.equal(sha256(box.path("small.mkv")), before["small.mkv"]);
  assert.deepEqual(box.list().filter((name) => !name.startsWith(".ffx-trash")), ["large.mkv", "small.mkv"]);

  Deno.renameSync(box.path("small.mkv"), box.path("moved.mkv"));
  const second = byPath(await box.expect(0, SHRINK, "--min-saving 0%"));
  assert.match(second["large.mkv"].reason, /ffx has encoded this video already/);
  assert.deepEqual([second["moved.mkv"].reason, encodes().length], [first["small.mkv"].reason, 2]);
  Deno.renameSync(box.path("moved.mkv"), box.path("small.mkv"));
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("ENC-7 an MP4 stays an MP4, and is known as encoded also after an edit", async () => {
  const box = sandbox({ "a.mp4": generate("mp4", picture(2, "160x120"), tone(2), LOSSLESS, "-b:a 32k") });
  assert.equal((await box.expect(0, SHRINK)).records[0].target, "a.mp4");
  await box.expect(0, "edit a.mp4 --set title=New");
  await box.expect(0, "convert a.mp4 -v copy");
  const { records } = await box.expect(0, SHRINK, "--no-cache");
  assert.deepEqual(records.map(({ reason }) => reason), Array(2).fill("ffx has encoded this video already"));
});

Deno.test("ENC-7 a file that is not worth it still gets its other fixes, and a dropped track is no saving", async () => {
  const audio =
    "-map 0 -map 1 -map 1 -c:v copy -c:a:0 ac3 -b:a:0 32k -c:a:1 pcm_s24le -metadata:s:a:0 language=eng -metadata:s:a:1 language=fre";
  const box = sandbox({ "a.mkv": generate("mkv", ["-i", small()], tone(2), audio) });
  const encodes = countEncodes(box);
  await box.expect(0, "policy set . --shrink h264 --keep-audio en,und");
  const [{ status, route, reason }] = (await box.expect(0, "check . --fix --encode --json")).records;
  assert.deepEqual([status, route, codecsOf(box.path("a.mkv"))], ["done", "remux", ["h264", "ac3"]]);
  assert.match(reason, /larger/);
  assert.deepEqual(rawOutput(box.path("a.mkv"), "-map 0:v -f md5"), rawOutput(small(), "-f md5"));
  await box.expect(0, "check . --fix --encode");
  assert.equal(encodes().length, 1);
});

Deno.test("ENC-7 convert writes nothing for a file that would not shrink enough", async () => {
  const box = sandbox({ "a.mkv": large() });
  for (const options of ["--shrink h264", "-v h264"]) {
    const [{ status, reason }] =
      (await box.expect(0, `convert a.mkv ${options} --min-saving 99% --replace --json`)).records;
    assert.deepEqual([status, box.list()], ["unchanged", ["a.mkv"]]);
    assert.match(reason, /% smaller, and --min-saving is 99%/);
  }
  assertOneError(await box.ffx("convert a.mkv --shrink av1 -v h264"), /both decide the video codec/);
  assertOneError(await box.ffx("convert a.mkv --shrink av1 -p slow"), /av1 has no --preset slow/);
  assertOneError(await box.ffx("convert a.mkv --shrink av1 --min-saving 0.2"), /as in 20%/);
  assertOneError(await box.ffx("check a.mkv --shrink av1 --encode"), /--encode needs --fix/);
  await box.expect(0, "convert a.mkv --shrink av1 -o out");
  assert.deepEqual(codecsOf(box.path("out/a.mkv")), ["av1", "ac3", "ass"]);
});

Deno.test("ENC-8 what an encode would lose is skipped, and interlaced video needs --deinterlace", async () => {
  const box = sandbox({
    "captions.mp4": withCaptions(),
    "dolby.mp4": dolbyVision(8),
    "hdr.mp4": withHdr10Plus(),
    "tv.ts": generate(
      "ts",
      picture(1, "160x120", 25),
      "-vf setfield=tff -flags +ilme+ildct -c:v mpeg2video -q:v 1 -g 1",
    ),
  });
  const before = box.snapshot();
  const records = byPath(await box.expect(0, "check . --shrink av1 --fix --encode --json"));
  const reasons = {
    "captions.mp4": /lose its closed captions/,
    "dolby.mp4": /lose its Dolby Vision/,
    "hdr.mp4": /lose its HDR10\+/,
    "tv.ts": /interlaced; add --deinterlace/,
  };
  for (const [name, reason] of Object.entries(reasons)) assert.match(records[name].reason, reason);
  assert.deepEqual(box.snapshot(), before);
  await box.expect(0, "check tv.ts --shrink h264 --fix --encode --deinterlace");
  assert.equal(ffprobe(box.path("tv.mkv")).streams[0].field_order, "progressive");
});

Deno.test("ENC-9 check predicts the saving from samples, and the run uses that prediction", async () => {
  const box = sandbox({ "long.mkv": long(), "a.mkv": episode() });
  const encodes = countEncodes(box);
  const { stdout, stderr } = await box.expect(1, "check long.mkv --shrink h264");
  assert.match(stdout, /saves about .* \(\d+%\) in about .*; from samples/);
  assert.match(stderr, /Shrinking: about .* saved, in about .* of encoding \(files: 1; sampled: 1\)/);
  const [{ prediction }] = (await box.expect(1, "check long.mkv --shrink h264 --json")).records;
  await box.expect(0, "check long.mkv --shrink h264 --fix --encode");
  const saved = Deno.statSync(long()).size - sizeOf(box, "long.mkv");
  assert(Math.abs(prediction.savedBytes / saved - 1) < 0.1, `${prediction.savedBytes} ${saved}`);
  assert.equal(encodes().filter((line) => line.includes("sample-")).length, 4);
});

Deno.test("ENC-9 samples alone turn down a long file, and the best gain goes first", async () => {
  const box = sandbox({ "long.mkv": long() });
  const encodes = countEncodes(box);
  assert.match((await box.expect(0, SHRINK, "--min-saving 99%")).records[0].reason, /samples predict/);
  assert(encodes().every((line) => line.includes("sample-")));
  const lossy = generate("mkv", picture(2, "160x120"), "-c:v libx264 -qp 8");
  const other = sandbox({ "a.mkv": lossy, "b.mkv": large() });
  assert.deepEqual((await other.expect(0, SHRINK, "--dry-run")).records.map(({ source }) => source), [
    "b.mkv",
    "a.mkv",
  ]);
});

Deno.test("ENC-9 a time limit lets the running chunk finish, and the next run does only the rest", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(45), LOSSLESS, "-g 50") });
  const before = sha256(box.path("a.mkv"));
  // The limit runs from the start, so it has surely passed when this sleep ends.
  const encodes = countEncodes(box, `[ -e ${box.home}/slept ] || { touch ${box.home}/slept; sleep "$LIMIT"; }`);
  let first;
  for (let limit = 2; encodes().length === 0; limit *= 2) {
    box.env.LIMIT = String(limit);
    [first] = (await box.expect(0, SHRINK, `-j 1 --time-limit ${limit}s`)).records;
  }
  assert.deepEqual([first.status, encodes().length, sha256(box.path("a.mkv"))], ["unchanged", 1, before]);
  assert.match(first.reason, /time limit/);
  assert.match((await box.expect(0, SHRINK, "-j 1")).stderr, /resuming, with \d+% done/);
  const chunks = encodes().map((line) => /chunk-\d+/.exec(line)[0]);
  assert.deepEqual([new Set(chunks).size, packetTimes(box.path("a.mkv")).length], [chunks.length, 450]);
  assertOneError(await box.ffx(SHRINK, "--time-limit 6"), /as in 6h/);
});

Deno.test("ENC-9 workers encode the samples, the video and an added track", async () => {
  const box = sandbox({
    "long.mkv": long(),
    "sound.mkv": generate("mkv", picture(), tone(), "-c:v libx264 -c:a dca -strict -2"),
  });
  await using redis = await startRedis();
  await using worker = ffxService(box, "worker --json --root . --queue", redis.url);
  await worker.says(/ready for/);
  const encodes = countEncodes(box);
  await box.expect(0, "check long.mkv --shrink h264 --fix --encode --queue", redis.url);
  await box.expect(0, "check sound.mkv --play-on tv --fix --encode --queue", redis.url);
  assert.deepEqual([encodes(), codecsOf(box.path("sound.mkv"))], [[], ["h264", "aac", "dts"]]);
  assert(worker.records().length > 5 && sizeOf(box, "long.mkv") < Deno.statSync(long()).size / 2);
});

Deno.test("ENC-7 watch shrinks what arrives", async () => {
  const box = sandbox({ "tv/a.mkv": large() });
  await using watch = ffxService(box, "watch tv --fix --encode --shrink h264 --settle 0 -j 1 --json");
  await waitFor(() => watch.records().some(({ status }) => status === "done"), "the encode");
  assert.equal(await watch.stop("SIGTERM"), 0);
  assert(sizeOf(box, "tv/a.mkv") < 0.8 * Deno.statSync(large()).size);
});

Deno.test("ENC-10 each file gets the quality number that reaches the target", async () => {
  const sources = {
    "calm.mkv": generate(
      "mkv",
      "-f lavfi -i gradients=s=96x64:r=10:d=20:seed=1:c0=navy:c1=orange -vf noise=alls=2 -pix_fmt yuv420p",
      LOSSLESS,
    ),
    "busy.mkv": generate("mkv", picture(2, "96x64"), LOSSLESS),
  };
  const box = sandbox(sources);
  const { stdout } = await box.expect(0, "convert . --shrink h264 --target ssim=0.985 -o out");
  assert.equal(stdout.match(/quality \d+ gives ssim=0\.98\d+ on samples of the result/g).length, 2);
  const qualities = Object.entries(sources).map(([name, source]) => {
    const { stderr } = tryTool("ffmpeg", [
      "-i",
      box.path(`out/${name}`),
      "-i",
      source,
      "-lavfi",
      "ssim",
      "-f",
      "null",
      "-",
    ]);
    assert(Math.abs(/All:(\S+)/.exec(stderr)[1] - 0.986) < 0.003, stderr);
    return ffprobe(box.path(`out/${name}`)).format.tags.ENCODING_QUALITY;
  });
  assert.notEqual(qualities[0], qualities[1]);
  const again = await box.expect(0, "convert . --shrink h264 --target ssim=0.985 -o out --json");
  assert.deepEqual(again.records.map(({ status }) => status), ["unchanged", "unchanged"]);
  const [{ reason }] = (await box.expect(0, "convert busy.mkv --shrink av1 --target ssim=1 -o none --json")).records;
  assert.match(reason, /no quality reaches ssim=1/);
});

Deno.test("ENC-7 a quality and a preset are only used by the encoder that they were given for", async () => {
  const box = sandbox({ "a.mkv": large() });
  await box.expect(0, "policy set . --shrink h264");
  const dryRun = async (options) => {
    const { stdout, stderr } = await box.expect(0, "convert a.mkv -o out --dry-run", options);
    return stdout + stderr;
  };
  const ruled = await dryRun("-q 50 -p 4");
  assert.match(ruled, /--quality and --preset are ignored, because the rules choose h264/);
  assert.match(ruled, /-crf\S* 24 /);
  assert.match(await dryRun("--shrink h264 -q 50"), /-crf\S* 50 /);
});

Deno.test("ENC-7 a profile without a quality shrinks a WebM into its own container, and only once", async () => {
  const box = sandbox({ "a.webm": generate("webm", picture(2, "160x120"), "-c:v libvpx -crf 4 -b:v 9M -qmax 4") });
  box.configure({
    encoders: { mine: { arguments: ["-c:v", "libvpx-vp9", "-b:v", "20k", "-cpu-used", "8"], container: "mkv" } },
  });
  await box.expect(0, "check . --shrink mine --fix --encode");
  assert.deepEqual(codecsOf(box.path("a.mkv")), ["vp9"]);
  const [{ reason }] = (await box.expect(0, "check . --shrink mine --fix --encode --json")).records;
  assert.match(reason, /ffx has encoded this video already/);
});

Deno.test("ENC-7 a file with data after its end is not shrunk, and an encode reports that data", async () => {
  const box = sandbox({ "a.mkv": large() });
  Deno.writeTextFileSync(box.path("a.mkv"), "the only copy of a note", { append: true });
  const [before, encodes] = [box.snapshot(), countEncodes(box)];
  await box.expect(0, SHRINK);
  assert.deepEqual([box.snapshot(), encodes()], [before, []]);
  const [{ findings }] = (await box.expect(1, "convert a.mkv -v h264 -p ultrafast -o out --replace --json")).records;
  assert.deepEqual([findings[0], box.list()], ["trailing-data", ["a.mkv", "out/a.mkv"]]);
});

Deno.test("JOUR-4 a source stays where its copy has since been shrunk", async () => {
  const box = sandbox({ "a.mkv": large() });
  await box.expect(0, "convert a.mkv -v copy -o out");
  await box.expect(0, "check out --shrink h264 --fix --encode");
  const [{ findings }] = (await box.expect(1, "convert a.mkv -v copy -o out --replace --no-trash --json")).records;
  assert.deepEqual([findings, box.list().includes("a.mkv")], [["output-changed"], true]);
});

Deno.test("ENC-9 the AV1 of --shrink is tuned for speed, also on a worker, and that of -v av1 is not", async () => {
  const box = sandbox({ "a.mkv": large() });
  const log = `${box.home}/encodes`;
  box.wrapFfmpeg(`case "$*" in *libsvtav1*) echo "$*" >${log} ;; esac`);
  await box.expect(0, "convert a.mkv -v av1 -p 8 -o out");
  assert.doesNotMatch(Deno.readTextFileSync(log), /enable-tf/);
  await using redis = await startRedis();
  await using worker = ffxService(box, "worker --json --root . --queue", redis.url);
  await worker.says(/ready for/);
  await box.expect(0, "check a.mkv --shrink av1 --fix --encode --queue", redis.url);
  assert.match(Deno.readTextFileSync(log), /-svtav1-params\S* \S*enable-tf=0:enable-qm=1/);
  assert.deepEqual(codecsOf(box.path("a.mkv")), ["av1", "ac3", "ass"]);
});

Deno.test("ENC-9 ENC-10 the samples of a recording are complete, however far apart its key frames are", async () => {
  const recording = generate("ts", ["-i", long()], "-c copy");
  const predicted = async (name, file) => {
    const { stderr } = await sandbox({ [name]: file }).expect(1, "check . --shrink h264 --verbose");
    return Number(/samples predict (\d+) bytes/.exec(stderr)[1]);
  };
  const ratio = await predicted("a.ts", recording) / await predicted("a.mkv", long());
  assert(Math.abs(ratio - 1) < 0.1, String(ratio));
  const dvd = generate("mpg", picture(20, "96x64", 25), tone(20), "-c:v mpeg2video -q:v 1 -qmin 1 -bf 2");
  const box = sandbox({ "a.ts": generate("ts", ["-i", recording], "-t 20 -c copy"), "b.mpg": dvd });
  await box.expect(0, "tune a.ts -v h264 -p ultrafast --target ssim=0.98");
  const { records } = await box.expect(0, SHRINK, "--target ssim=0.98 --min-saving 1%");
  assert.deepEqual(records.map(({ status }) => status), ["done", "done"]);
});

Deno.test("ENC-7 a JPEG cover that ffmpeg complains about does not stop a shrink", async () => {
  const cover = generate("jpg", "-f lavfi -i color=red:s=100x150 -frames:v 1");
  const box = sandbox({ "a.mkv": mkvmerged("--attach-file", [cover, large()]) });
  assert.equal((await box.expect(0, SHRINK)).records[0].status, "done");
});
