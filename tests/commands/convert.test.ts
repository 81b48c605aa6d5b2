import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, sandbox } from "../support/cli.ts";
import { assertSoundLayout } from "../support/matroska-layout.ts";
import {
  codecsOf,
  cuesOf,
  decodeErrors,
  episode,
  generate,
  packetTimes,
  picture,
  plainMp4,
  srt,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";
import { ffprobe, identify } from "../support/tools.ts";

const tagsOf = (path) => ffprobe(path).format.tags ?? {};
const withoutEncoder = (name, replacement = "") =>
  `#!/bin/sh\nif [ "$1" = -encoders ]; then ffmpeg -encoders | sed 's/ ${name} / ${replacement} /'; else exec ffmpeg "$@"; fi\n`;

Deno.test("CONV-1 a folder of mixed episodes becomes VP9 and Opus in WebM, and the sources stay", async () => {
  const box = sandbox({
    "in/e10.AVI": generate("avi", picture(), tone(), "-c:a libmp3lame"),
    "in/e2.mp4": plainMp4(),
    "in/deep/e3.ts": generate("ts", picture(1, "64x64", 25), tone()),
    "in/e4.mkv": episode(),
    "in/.hidden.mkv": episode(),
    "in/notes.txt": srt(),
  });
  const before = box.list();
  const { records, stderr } = await box.expect(0, "convert in -o out --json");
  assert.deepEqual(records.find(({ source }) => source === "in/e2.mp4"), {
    source: "in/e2.mp4",
    target: "out/e2.webm",
    route: "encode",
    status: "done",
    findings: [],
    error: null,
  });
  assert.deepEqual(box.list(), [...before, "out/e10.webm", "out/e2.webm", "out/e3.webm", "out/e4.webm"]);
  assert.deepEqual(codecsOf(box.path("out/e4.webm")), ["vp9", "opus", "opus", "webvtt", "webvtt"]);
  assert.deepEqual(cuesOf(box.path("out/e4.webm")), ["One", "Two"]);
  for (const { target } of records) {
    assert.equal(decodeErrors(box.path(target)), "");
    assertSoundLayout(box.path(target));
  }
  assert.match(stderr, /^4 done, 0 failed, 0 to review; [\d.]+ kB -> [\d.]+ kB in /m);
});

Deno.test("CONV-2 CLI-4 a dry run prints both VP9 passes and the quality's origin, and writes nothing", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  for (const line of ["--dry-run convert a.mp4 -o out", "convert a.mp4 -o out --dry-run"]) {
    const { stdout } = await box.expect(0, line);
    assert.match(
      stdout,
      /-row-mt 1 -crf 32 -b:v 0 -frame-parallel 0 -speed 4 .* -pass 1 -passlogfile \S+\/\.ffx-work-/,
    );
    assert.match(stdout, /-row-mt 1 -crf 32 -b:v 0 -frame-parallel 0 -speed 1 .* -pass 2 /);
    assert.match(stdout, /quality 32 \(from the default\)/);
  }
  assert.deepEqual([box.list(), listFiles(box.home)], [["a.mp4"], []]);
});

for (
  const [encoder, target, quality, preset] of [
    ["av1", "a.webm", "32", "5"],
    ["h264", "a.mkv", "20", "slow"],
    ["hevc", "a.mkv", "22", "medium"],
  ]
) {
  Deno.test(`CONV-3 ${encoder} has its own container and defaults, and the file carries them`, async () => {
    const box = sandbox({ "a.mp4": plainMp4() });
    await box.expect(0, `convert a.mp4 -v ${encoder} --verify full`);
    assert.deepEqual(codecsOf(box.path(target)), [encoder, "opus"]);
    const { ENCODING_QUALITY, ENCODING_PRESET } = tagsOf(box.path(target));
    assert.deepEqual([ENCODING_QUALITY, ENCODING_PRESET], [quality, preset]);
  });
}

Deno.test("CONV-3 copied video adds no encoding tags, and options without effect get one warning", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const { stderr } = await box.expect(0, "convert a.mp4 --copy-video -q 20,30 --crop auto --deinterlace");
  assert.deepEqual(codecsOf(box.path("a.mkv")), ["h264", "opus"]);
  assert.deepEqual(Object.keys(tagsOf(box.path("a.mkv"))).filter((name) => name.startsWith("ENCODING")), []);
  assert.deepEqual(stderr.match(/warning: .*/g), [
    "warning: ignored, because the streams are copied: --quality, --crop, --deinterlace",
  ]);
});

Deno.test("CONV-4 a profile from the configuration encodes with the quality filled in", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.configure({ encoders: { old: ["-c:v", "mpeg4", "-q:v", "{quality}"] } });
  await box.expect(0, "convert a.mp4 -v old -q 7");
  assert.deepEqual(codecsOf(box.path("a.mkv")), ["mpeg4", "opus"]);
  assert.equal(tagsOf(box.path("a.mkv")).ENCODING_QUALITY, "7");
});

Deno.test("CONV-5 a missing encoder is one error before work starts; H.264 falls back with one warning", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  box.env.FFX_FFMPEG = join(box.home, "ffmpeg");
  Deno.writeTextFileSync(box.env.FFX_FFMPEG, withoutEncoder("libsvtav1"), { mode: 0o755 });
  assertOneError(await box.ffx("convert . -v av1"), /has no encoder libsvtav1; install/);
  assert.deepEqual(box.list(), ["a.mp4", "b.mp4"]);
  Deno.writeTextFileSync(box.env.FFX_FFMPEG, withoutEncoder("libx264", "libopenh264"));
  const { stdout, stderr } = await box.expect(0, "convert . -v h264 --dry-run");
  assert.equal(stdout.match(/-c:v libopenh264 .*-qmin 20 -qmax 20/g).length, 2);
  assert.equal(stderr.match(/no libx264/g).length, 1);
});

Deno.test("CONV-6 lists of qualities and presets give one file for each combination", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await box.expect(0, "convert a.mp4 -v h264 -q 20,40 -p fast,ultrafast");
  assert.deepEqual(box.list(), [
    "a.mp4",
    "a_q20_pfast.mkv",
    "a_q20_pultrafast.mkv",
    "a_q40_pfast.mkv",
    "a_q40_pultrafast.mkv",
  ]);
  assert.ok(box.read("a_q40_pfast.mkv").length < box.read("a_q20_pfast.mkv").length);
});

Deno.test("CONV-7 a cut keeps that part, with its subtitles and chapters moved along", async () => {
  const cues = textFile(
    "srt",
    "1\n00:00:00,500 --> 00:00:01,000\nEarly\n\n2\n00:00:02,500 --> 00:00:03,000\nKept\n\n3\n00:00:05,000 --> 00:00:05,500\nLate\n",
  );
  const chapters = textFile(
    "txt",
    ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=3\ntitle=A\n[CHAPTER]\nTIMEBASE=1/1\nSTART=3\nEND=6\ntitle=B\n",
  );
  const box = sandbox({
    "a.mkv": generate("mkv", picture(6), tone(6), ["-i", cues, "-i", chapters], "-c:a flac -c:s srt"),
  });
  await box.expect(0, "convert a.mkv --cut 00:02,2 -p 8");
  const output = box.path("a.webm");
  assert.deepEqual([packetTimes(output).length, packetTimes(output)[0]], [20, 0]);
  assert.deepEqual([cuesOf(output), packetTimes(output, "s:0")], [["Kept"], [0.5]]);
  assert.deepEqual(ffprobe(output).chapters.map((chapter) => [chapter.tags.title, Number(chapter.start_time)]), [[
    "A",
    0,
  ], ["B", 1]]);
  assertOneError(await box.ffx("convert --cut a.mkv -o out"), /the cut starts at 60\.0 s, but the file lasts 6\.0 s/);
  await box.expect(0, "convert a.mkv --cut 2,2 -v copy -o copied");
});

Deno.test("CONV-8 filters run in the order deinterlace, crop, denoise", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const options =
    "--denoise-strength 2 --denoise-patch-size 3 --denoise-research-window 5 --crop 48:32:8:16 --deinterlace";
  const { stdout } = await box.expect(0, `convert ${options} a.mp4 --dry-run`);
  assert.match(stdout, /bwdif=mode=send_frame:deint=interlaced,crop=48:32:8:16:exact=1,nlmeans=s=2:p=3:r=5,/);
  await box.expect(0, `convert ${options} a.mp4`);
  assert.deepEqual(streamsOf(box.path("a.webm")).slice(0, 1).map(({ width, height }) => [width, height]), [[48, 32]]);
  const off = await box.expect(0, "convert a.mp4 -o x --crop none --denoise none --deinterlace none --dry-run");
  assert.doesNotMatch(off.stdout, /bwdif|crop=|nlmeans/);
  assertOneError(await box.ffx("convert a.mp4 -o x --crop 64:64:2:0"), /does not fit the 64x64 picture/);
});

Deno.test("CONV-9 cropdetect is not fooled by a dark scene, and --crop auto uses it", async () => {
  const darkStart = "drawbox=c=black:t=fill:enable='lt(t,12)',drawbox=40:20:10:10:white:fill";
  const box = sandbox({ "a.mkv": generate("mkv", picture(20, "96x48", 2), `-vf ${darkStart},pad=96:80:0:16 -g 2`) });
  assert.equal((await box.expect(0, "cropdetect a.mkv")).stdout, "96:48:0:16\n");
  const { records: [dark] } = await box.expect(0, "cropdetect a.mkv --seek 1 --duration 00:04 --json");
  assert.ok(dark.height < 48);
  await box.expect(0, "convert a.mkv --crop auto -p 8");
  assert.equal(streamsOf(box.path("a.webm"))[0].height, 48);
});

Deno.test("CONV-10 track options reorder, drop, relabel and flag the kept tracks", async () => {
  const box = sandbox({ "a.mkv": episode() });
  await box.expect(
    0,
    "convert a.mkv --track-order 2,0,1,4,3 --keep-subtitles German --audio-language pt-BR --audio-title One --audio-title Two",
    "--default-audio 0 --default-video none --forced-subtitle deu",
  );
  const tracks = identify(box.path("a.webm")).tracks
    .map(({ type, properties: p }) => [type, p.language, p.track_name, p.default_track, p.forced_track]);
  assert.deepEqual(tracks, [
    ["audio", "por", "One", true, false],
    ["video", "und", undefined, false, false],
    ["audio", "eng", "Two", false, false],
    ["subtitles", "ger", undefined, false, true],
  ]);
  assert.equal(identify(box.path("a.webm")).tracks[0].properties.language_ietf, "pt-BR");
  assertOneError(
    await box.ffx("convert a.mkv -o x --default-audio 2"),
    /matches no track; the kept audio tracks are 0 \(en\), 1 \(de\)/,
  );
});

Deno.test("CONV-11 the configured tags are added and removed", async () => {
  const tagged = generate(
    "mkv",
    picture(),
    "-metadata COMMENT=spam -metadata X_SITE=spam -metadata KEPT=yes -metadata:s:v SOURCE_ID=1",
  );
  const box = sandbox({ "a.mkv": tagged });
  box.configure({
    metadata: { signature: { RECODED_WITH: "ffx" }, remove: ["comment", "X_*"], tracks: { remove: ["SOURCE*"] } },
  });
  await box.expect(0, "convert a.mkv -q 40");
  const { encoder: _muxer, ...tags } = tagsOf(box.path("a.webm"));
  assert.deepEqual(tags, { KEPT: "yes", RECODED_WITH: "ffx", ENCODING_QUALITY: "40", ENCODING_PRESET: "1" });
  assert.equal(streamsOf(box.path("a.webm"))[0].tags?.SOURCE_ID, undefined);
});

Deno.test("CONV-12 --nice and --cpu reach ffmpeg", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.wrapFfmpeg(
    `nice >"$HOME/nice"; until grep -qas "/[c]pulimit.-z.-p.$$.-l.50" /proc/[0-9]*/cmdline; do sleep 0.05; done`,
  );
  box.env.FFX_STALL_SECONDS = "20";
  await box.expect(0, "convert a.mp4 -v copy --nice 19 --cpu 50");
  assert.equal(Deno.readTextFileSync(join(box.home, "nice")), "19\n");
});

Deno.test("CONV-13 a label names files by their numbers; a name that would be the source's gets _ffx", async () => {
  const box = sandbox({ "Show.2x03.mkv": episode(), "extra.mkv": episode() });
  const targets = async (line) =>
    (await box.expect(0, `convert ${line} -v copy --json --dry-run`)).records.map(({ target }) => target);
  assert.deepEqual(await targets(". --label hl"), ["hl_extra.mkv", "hl_S02E03.mkv"]);
  assert.deepEqual(await targets("extra.mkv -l hl --season 4 --episode 5"), ["hl_S04E05.mkv"]);
  assert.deepEqual(await targets("extra.mkv"), ["extra_ffx.mkv"]);
});

Deno.test("CONV-14 sidecars replace the track at their index or add one, in any encoding", async () => {
  const box = sandbox({ "Show S01E02.mkv": episode() });
  const latin = (text) =>
    Uint8Array.from(`1\r\n00:00:00,100 --> 00:00:00,900\r\n${text}\r\n`, (character) => character.charCodeAt(0));
  box.write("subs/hl_S01E02_3_fra_FOR.srt", latin("Déjà vu, à côté du café"));
  box.write("subs/Show S01E02.es.sdh.srt", latin("¿Qué pasó mañana?"));
  const { stderr } = await box.expect(0, "convert . --subtitle-directory subs --subtitle-prefix hl -v copy -o out");
  const output = box.path("out/Show S01E02.mkv");
  assert.deepEqual([0, 1, 2].map((at) => cuesOf(output, `s:${at}`)), [["Déjà vu, à côté du café"], ["One", "Two"], [
    "¿Qué pasó mañana?",
  ]]);
  const labels = streamsOf(output).slice(3).map((
    { tags, disposition },
  ) => [tags.language, disposition.forced, disposition.hearing_impaired]);
  assert.deepEqual(labels, [["fre", 1, 0], ["ger", 0, 0], ["spa", 0, 1]]);
  assert.match(stderr, /read as windows-1252/);
});

Deno.test("CLI-5 the log holds the command lines and each file's result", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const log = join(box.home, ".local/var/log/ffx.log");
  Deno.mkdirSync(join(log, ".."), { recursive: true });
  Deno.writeFileSync(log, new Uint8Array(3 << 20));
  await box.expect(0, "convert a.mp4 -v copy");
  assert.match(
    Deno.readTextFileSync(log),
    /^\S+ \[\d+\] ffx convert a\.mp4 -v copy\n.* ffmpeg -nostdin .* done: a\.mp4 -> a\.mkv\n$/s,
  );
});
