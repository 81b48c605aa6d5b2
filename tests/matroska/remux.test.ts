import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { setImmediate } from "node:timers";
import { readCues } from "../../src/matroska/cues.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { keepTracks, remux } from "../../src/matroska/remux.ts";
import { readWebVtt } from "../../src/matroska/webvtt.ts";
import { block, CLUSTER, EBML, el, INFO, segment, subtitleTrack, TRACKS, unsized } from "../support/matroska-bytes.ts";
import { assertSoundLayout, outline } from "../support/matroska-layout.ts";
import {
  attachedBytes,
  byFfmpeg,
  byMkvmerge,
  edit,
  extracted,
  fileOf,
  FONT,
  mediaAt,
  newPath,
  packetsOf,
  PICTURE,
  plainFile,
  richFile,
  SOUND,
  trackLabels,
} from "../support/matroska.ts";
import { identify } from "../support/tools.ts";

async function remuxed(source, indexes, options = {}, path = newPath()) {
  const file = readMatroska(source);
  const { frames } = await remux(file, keepTracks(file.header, indexes), path, options);
  assertSoundLayout(path);
  return { path, frames };
}

async function assertRefused(source, indexes, expected, options = {}) {
  const path = newPath();
  await assert.rejects(remuxed(source, indexes, options, path), expected);
  assert.equal(existsSync(path), false);
}

/** One cluster of 15 MB, with blocks below and above the size of the read buffer. */
const largeFile = () => {
  const blocks = [1, 3, 1, 5, 2, 2, 1].map((mb, i) => block(1, i, 0x80, Buffer.alloc((mb << 20) - 9, 65 + i)));
  return fileOf(segment(INFO, TRACKS, el("Cluster", el("Timestamp", 0), ...blocks)));
};

Deno.test("MKV-24 dropped and reordered tracks keep identical packets, laced and compressed ones too", async () => {
  for (const [source, indexes] of [[plainFile(), [0, 2]], [richFile(), [2, 1, 0]]]) {
    const { path, frames } = await remuxed(source, indexes);
    const packets = packetsOf(source);
    assert.deepEqual(packetsOf(path), indexes.map((index) => packets[index]));
    assert.deepEqual(frames, indexes.map((index) => packets[index].length));
    assert.deepEqual(identify(path).tracks.map(({ properties }) => properties.number), indexes.map((_, i) => i + 1));
  }
});

Deno.test("MKV-24 block additions and discard padding survive", async () => {
  const source = byFfmpeg(PICTURE, SOUND, "-t 0.5 -c:v libvpx -pix_fmt yuva420p -auto-alt-ref 0 -c:a libopus");
  assert.match(JSON.stringify(packetsOf(source)), /BlockAdditional.*Skip Samples/);
  const { path } = await remuxed(source, [0, 1], { docType: "webm" });
  assert.deepEqual(packetsOf(path), packetsOf(source));
  assert.equal(mediaAt(path).container, "webm");
});

Deno.test("MKV-24 clusters of unknown size get sizes, and the file a duration", async () => {
  const group = el("BlockGroup", block(1, 5, 0, "x", "Block"), el("BlockDuration", 500));
  const clusters = [0, 60_000].map((time) => unsized("Cluster", el("Timestamp", time), group));
  const source = fileOf(Buffer.concat([EBML, unsized("Segment", INFO, TRACKS, ...clusters)]));
  const { path } = await remuxed(source, [0]);
  assert.deepEqual(packetsOf(path), packetsOf(source));
  assert.deepEqual([mediaAt(path).duration, mediaAt(path).warnings], [60.505, []]);
});

Deno.test("MKV-24 blocks and clusters larger than the buffers are copied whole, with rising progress", async () => {
  const source = largeFile();
  const fractions = [];
  const { path } = await remuxed(source, [0], { onProgress: (fraction) => fractions.push(fraction) });
  assert.deepEqual(packetsOf(path), packetsOf(source));
  assert.deepEqual(fractions, fractions.toSorted((a, b) => a - b));
  assert.ok(fractions.length > 3 && fractions.at(-1) === 1);
});

Deno.test("MKV-25 UIDs, labels, editions, tags and attachments survive", async () => {
  const { path } = await remuxed(richFile(), [0, 1, 2]);
  assert.deepEqual({ ...mediaAt(path), path: 0, size: 0 }, { ...mediaAt(richFile()), path: 0, size: 0 });
  for (const mode of ["chapters", "tags"]) assert.equal(extracted(path, mode), extracted(richFile(), mode));
  assert.deepEqual(attachedBytes(path, 1), FONT);
});

Deno.test("MKV-25 a dropped track takes its tags along, and its length", async () => {
  const { path } = await remuxed(richFile(), [2]);
  assert.doesNotMatch(extracted(path, "tags"), /Disc/);
  const last = packetsOf(path)[0].at(-1);
  assert.equal(mediaAt(path).duration, (last.pts + last.duration) / 1000);
});

Deno.test("MKV-25 S_TEXT/WEBVTT is kept", async () => {
  const text = "WEBVTT\n\nid\n00:00:01.000 --> 00:00:02.000 line:0\nA\n";
  const { path } = await remuxed(byMkvmerge([plainFile(), fileOf(text, "vtt")]), [0, 3]);
  assert.equal(await readWebVtt(readMatroska(path), 1), text);
});

Deno.test("MKV-26 the cues are mkvmerge's: video key frames, and subtitles with their durations", async () => {
  const cues = (path) => readCues(readMatroska(path)).map((cue) => [cue.timestamp, cue.trackNumber, cue.duration]);
  const { path } = await remuxed(richFile(), [0, 1, 2]);
  assert.equal(cues(path).length, 6);
  assert.deepEqual(cues(path), cues(richFile()));
});

Deno.test("MKV-26 audio alone can be sought, and there is room for later edits", async () => {
  const { path } = await remuxed(plainFile(), [1]);
  assert.ok(readCues(readMatroska(path)).length > 0);
  assert.equal(
    outline(edit(path, trackLabels(0, { title: "n".repeat(3000) }))),
    "SeekHead Info Tracks Tags Cluster Cues",
  );
});

Deno.test("MKV-27 a truncated or damaged source is an error and leaves no file", async () => {
  const cut = fileOf(Deno.readFileSync(plainFile()).subarray(0, 9000));
  await assertRefused(cut, [0], { name: "FfxError", path: cut, message: /the source ends at [01]\.\d s of 2\.0 s/ });
  await assertRefused(
    fileOf(segment(INFO, TRACKS, CLUSTER, Buffer.alloc(20), CLUSTER)),
    [0],
    /the source is damaged at/,
  );
  await assertRefused(fileOf(segment(INFO, TRACKS, el("Tags", [0, 0]), CLUSTER)), [0], /Tags element is damaged/);
  await assertRefused(
    fileOf(segment(INFO, el("Tracks", subtitleTrack(1), subtitleTrack(1)), CLUSTER)),
    [0],
    /track numbers are missing or not unique/,
  );
});

Deno.test("MKV-27 an interruption from the event loop leaves no file", async () => {
  const controller = new AbortController();
  const onProgress = () => void setImmediate(() => controller.abort());
  await assertRefused(largeFile(), [0], { name: "AbortError" }, { signal: controller.signal, onProgress });
});

Deno.test("MKV-27 impossible selections, and what WebM cannot hold, are refused", async () => {
  await assertRefused(plainFile(), [], /no track would be left/);
  await assertRefused(plainFile(), [1, 1], /track 1 is named twice/);
  await assertRefused(plainFile(), [5], /there is no track 5/);
  await assertRefused(plainFile(), [0], /WebM cannot hold V_MPEG4\/ISO\/AVC/, { docType: "webm" });
});

Deno.test("MKV-27 an existing file is never overwritten", async () => {
  const path = fileOf("precious");
  await assert.rejects(remuxed(plainFile(), [0], {}, path), /already exists/);
  assert.equal(Deno.readTextFileSync(path), "precious");
});
