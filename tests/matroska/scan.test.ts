import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { framesOf } from "../../src/matroska/block.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { scanTracks } from "../../src/matroska/scan.ts";
import { walkBlocks } from "../../src/matroska/walk.ts";
import { readWebVtt } from "../../src/matroska/webvtt.ts";
import { block, CLUSTER, el, INFO, segment, subtitleTrack, TRACKS } from "../support/matroska-bytes.ts";
import { layoutOf } from "../support/matroska-layout.ts";
import { byMkvmerge, fileOf, mediaAt, packetsOf, plainFile, richFile } from "../support/matroska.ts";
import { identify, tool } from "../support/tools.ts";

const scan = (path, options) => scanTracks(readMatroska(path), options);
const cluster = (...blocks) => el("Cluster", el("Timestamp", 0), ...blocks);

Deno.test("MKV-21 frames, bytes and times agree with ffprobe's packets", async () => {
  for (const path of [plainFile(), richFile()]) {
    const expected = packetsOf(path).map((packets) => ({
      frames: packets.length,
      bytes: packets.reduce((sum, { size }) => sum + Number(size), 0),
      start: Math.min(...packets.map(({ pts }) => pts)) / 1000,
      last: Math.max(...packets.map(({ pts }) => pts)) / 1000,
      end: Math.max(...packets.map(({ pts, duration }) => pts + duration)) / 1000,
    }));
    // ffprobe takes the CodecDelay off. ffmpeg 5.1 states no frame lengths, so its track ends where the last frame starts.
    const { codec_delay: delay = 0 } = identify(path).tracks[1].properties;
    const stored = (milliseconds) => (milliseconds + Math.round(delay / 1e6)) / 1000;
    const [first, last] = [packetsOf(path)[1][0], packetsOf(path)[1].at(-1)];
    // Later versions shorten the last block, which ffprobe does not show.
    const lastBlock = tool("mkvinfo", ["-s", path]).split("\n").findLast((line) => line.includes("track 2,"));
    const length = Math.round(1000 * Number(/duration 00:00:([\d.]+)/.exec(lastBlock)?.[1] ?? 0));
    const end = stored(last.pts + (path === plainFile() ? length : last.duration));
    Object.assign(expected[1], { start: stored(first.pts), last: stored(last.pts), end });
    assert.deepEqual(await scan(path), { tracks: expected, damage: null, damageTime: null });
  }
});

Deno.test("MKV-21 Xiph, EBML and fixed lacing give their frames", async () => {
  const [long, short] = ["a".repeat(300), "bb"];
  const laced = (flags, sizes, text) => block(1, 0, flags, Buffer.concat([Buffer.from(sizes), Buffer.from(text)]));
  const blocks = [
    laced(0x82, [2, 255, 45, 2], `${long}${short}c`),
    laced(0x86, [2, 0x41, 0x2c, 0x5e, 0xd5], `${long}${short}c`),
    laced(0x84, [1], "ddee"),
  ];
  const frames = [];
  for await (const batch of walkBlocks(readMatroska(fileOf(segment(INFO, TRACKS, cluster(...blocks)))))) {
    frames.push(...batch.flatMap(framesOf).map((frame) => Buffer.from(frame).toString()));
  }
  assert.deepEqual(frames, [long, short, "c", long, short, "c", "dd", "ee"]);
});

Deno.test("MKV-21 stripped headers count as bytes, and a track without frames has no times", async () => {
  const compression = el("ContentCompression", el("ContentCompAlgo", 3), el("ContentCompSettings", "ab"));
  const tracks = el(
    "Tracks",
    subtitleTrack(1, el("ContentEncodings", el("ContentEncoding", compression))),
    subtitleTrack(2),
  );
  assert.deepEqual((await scan(fileOf(segment(INFO, tracks, CLUSTER)))).tracks, [
    { frames: 1, bytes: 5, start: 0, last: 0, end: 0 },
    { frames: 0, bytes: 0, start: null, last: null, end: null },
  ]);
});

Deno.test("MKV-22 a truncated file is counted up to its end, which is named", async () => {
  const { tracks, damage } = await scan(fileOf(Deno.readFileSync(plainFile()).subarray(0, 9000)));
  assert.match(damage, /^the file ends at [01]\.\d s of 2\.0 s$/);
  assert.ok(tracks[0].frames > 0 && tracks[0].frames < 20);
});

Deno.test("MKV-22 a hole of zeros, a bad lace, a stray block and a second Segment are damage", async () => {
  const { data, elements } = layoutOf(plainFile());
  const { start } = elements.findLast(({ name }) => name === "Cluster");
  const whole = segment(INFO, TRACKS, CLUSTER);
  const cases = [
    [data.fill(0, start, start + 99), `no valid element at byte ${start}`],
    [segment(INFO, TRACKS, cluster(block(1, 0, 0x82, [1, 200, 0]))), "the block at byte \\d+ is damaged"],
    [segment(INFO, TRACKS, cluster(block(7, 0, 0x80, "x"))), "belongs to no track"],
    [Buffer.concat([whole, whole]), `a second Segment starts at byte ${whole.length}`],
    [Buffer.concat([whole, CLUSTER]), "clusters follow the Segment's end"],
  ];
  for (const [bytes, damage] of cases) assert.match((await scan(fileOf(bytes))).damage, new RegExp(damage));
});

Deno.test("MKV-22 a scan can be interrupted", async () => {
  await assert.rejects(scan(plainFile(), { signal: AbortSignal.abort() }), { name: "AbortError" });
});

Deno.test("MKV-23 an S_TEXT/WEBVTT track gives back its file, with styles, notes, identifiers and settings", async () => {
  const text = "WEBVTT\n\nSTYLE\n::cue { color: red }\n\n" +
    "intro\n00:00:01.000 --> 00:00:02.500 line:0 align:start\nÄ <00:00:02.000>b\nc\n\n" +
    "NOTE a remark\n\n01:00:03.000 --> 01:00:04.000\nTwo\n";
  for (const compression of ["none", "zlib"]) {
    const path = byMkvmerge([plainFile(), "--compression", `0:${compression}`, fileOf(text, "vtt")]);
    assert.equal(mediaAt(path).tracks[3].codec, "webvtt");
    assert.equal(await readWebVtt(readMatroska(path), 3), text);
  }
});

Deno.test("MKV-23 another codec, or a truncated file, is not read as WebVTT", async () => {
  await assert.rejects(readWebVtt(readMatroska(plainFile()), 2), /not a readable S_TEXT\/WEBVTT track/);
  const whole = Deno.readFileSync(
    byMkvmerge([plainFile(), fileOf("WEBVTT\n\n00:00:01.000 --> 00:00:02.000\nA\n", "vtt")]),
  );
  await assert.rejects(readWebVtt(readMatroska(fileOf(whole.subarray(0, 9000))), 3), /is truncated/);
});
