import assert from "node:assert/strict";
import { generate, mkvmerged, picture, tone } from "../../support/media.ts";
import {
  ac3,
  assertLikeMkvmerge,
  chapterFile,
  framesIn,
  headerOf,
  muxed,
  show,
  timesIn,
  video,
} from "../../support/mux.ts";
import { identify } from "../../support/tools.ts";

const MODES = [
  "chapters:all",
  "chapters:2",
  "1500ms",
  "timestamps:1.1s,00:00:01.2,1.3s",
  "frames:11,22",
  "parts:-1.5s,2.5s-3s",
  "parts-frames:11-21",
  "size:1k",
  "1s --split-max-files 2",
  "timestamps:2s --link",
];
for (const mode of MODES) {
  Deno.test(`MUX-11 --split ${mode} cuts where mkvmerge cuts, and the chapters follow`, async () => {
    await assertLikeMkvmerge([`--split ${mode}`, [show()]]);
  });
}

Deno.test("MUX-11 joined ranges go on without a gap or an overlap", async () => {
  const parts = ["--split parts:0.5s-1.5s,+2.5s-", [show()]];
  const { path } = await assertLikeMkvmerge(parts, { slack: 8, loosely: ["chapters", "duration", "tags"] });
  assert.deepEqual(timesIn(path).sort((a, b) => a - b), Array.from({ length: 20 }, (_, at) => at * 100));
  const starts = headerOf(path).chapters.flat().filter((line) => line.startsWith("ChapterTimeStart"));
  assert.deepEqual(starts.map((line) => line.slice(-12, -6)), ["00.000", "00.500", "01.000"]);
});

Deno.test("MUX-11 without video any frame is a place to cut", async () => {
  await assertLikeMkvmerge(["--split timestamps:1500ms --timestamp-scale 1000000", [
    mkvmerged("--timestamp-scale 1000000", [ac3()]),
  ]]);
});

Deno.test("MUX-11 frames that are shown before their key frame start the part", async () => {
  const open = generate("mkv", picture(4), tone(4), "-c:a ac3 -x264-params open-gop=1:keyint=10:scenecut=0:b-adapt=0");
  const { paths } = await assertLikeMkvmerge(["--split timestamps:1s", [open]], { loosely: ["default_duration"] });
  assert.ok(timesIn(paths[1])[0] > 0);
  assert.equal(Math.min(...timesIn(paths[1])), 0);
});

Deno.test("MUX-11 chapters of appended files, and generated ones, are places to cut", async () => {
  const { paths } = await muxed("--split chapters:all --generate-chapters when-appending", [video(), "+", video()]);
  assert.deepEqual(paths.map((path) => timesIn(path)), [timesIn(video()), timesIn(video())]);
  await assertLikeMkvmerge(["--split 2s --generate-chapters interval:1500ms --no-chapters", [show()]]);
});

Deno.test("MUX-11 a split that finds nothing says so", async () => {
  assert.deepEqual((await muxed("--split chapters:9", [show()])).findings, ["no-such-chapter"]);
  await assert.rejects(muxed("--split parts:10s-12s", [show()]), /no frame would be left/);
});

Deno.test("MUX-12 parts are named by number or chapter, and linked by their UIDs", async () => {
  const named = await muxed("-o OUT/%02d-%c.mkv --split chapters:3 --link --attach-file-once", [chapterFile(), show()]);
  assert.deepEqual(named.names, ["01-A.mkv", "02-C.mkv"]);
  const [first, second] = named.paths.map(identify);
  assert.deepEqual([first.attachments.length, second.attachments.length], [1, 0]);
  assert.equal(first.container.properties.next_segment_uid, second.container.properties.segment_uid);
  assert.equal(second.container.properties.previous_segment_uid, first.container.properties.segment_uid);

  const uid = "0123456789abcdef0123456789abcdef";
  const { path } = await muxed(`--segment-uid ${uid} --link-to-next`, [`=${named.paths[1]}`, show()]);
  const { segment_uid, next_segment_uid } = identify(path).container.properties;
  assert.deepEqual([segment_uid, next_segment_uid], [uid, second.container.properties.segment_uid]);
  await assert.rejects(muxed("-o OUT/%c.mkv --split 1s", [show()]), /two outputs would have this name/);
});

Deno.test("MUX-11 MUX-13 a file of many megabytes comes back whole from a split and an append", async () => {
  const noise = "-f lavfi -i color=s=160x120:r=25:d=8,noise=alls=100:allf=t";
  const large = mkvmerged([
    generate("mkv", noise, tone(8), "-c:v mpeg4 -q:v 1 -g 25 -bf 2 -flags +cgop -sc_threshold 1000000000 -c:a ac3"),
  ]);
  assert.ok(Deno.statSync(large).size > 4 << 20);
  const { paths } = await muxed("--split 1m -y 1:40", [large]);
  assert.ok(paths.length > 2);
  const { path } = await muxed(["[", ...paths, "]"]);
  const hashes = (each) => framesIn(each).map((track) => track.map(({ hash }) => hash));
  assert.deepEqual(hashes(path), hashes(large));
});

Deno.test("MUX-11 a chapter behind the last frame is in no part", async () => {
  await assertLikeMkvmerge(["--split timestamps:2s --chapter-sync 2000 --chapters", [chapterFile()], "--no-chapters", [
    show(),
  ]]);
});
