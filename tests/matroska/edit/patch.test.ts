import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { addAttachment } from "../../../src/matroska/attachments.ts";
import { readMatroska } from "../../../src/matroska/read.ts";
import { scanTracks } from "../../../src/matroska/scan.ts";
import {
  block,
  CLUSTER,
  EBML,
  el,
  INFO,
  seekHead,
  segment,
  subtitleTrack,
  TAGS,
  TRACKS,
  unsized,
} from "../../support/matroska-bytes.ts";
import { assertSoundLayout, layoutOf, outline } from "../../support/matroska-layout.ts";
import {
  applyWrites,
  attachedBytes,
  byFfmpeg,
  byMkvmerge,
  codecsThroughPipe,
  copyOf,
  edit,
  fileLabels,
  fileOf,
  FONT,
  mediaAt,
  packetsOf,
  plainFile,
  planFor,
  richFile,
  trackLabels,
} from "../../support/matroska.ts";
import { ffprobe, identify, tool } from "../../support/tools.ts";

const named = (length) => trackLabels(0, { title: "n".repeat(length) });
const bytesWritten = ({ writes }) => writes.reduce((sum, { bytes }) => sum + bytes.length, 0);
const attaching = (bytes) => (header) =>
  addAttachment(header, { path: fileOf(bytes), name: "a.ttf", mimeType: "font/ttf" });
const LONG_TAGS = fileLabels({ tags: { COMMENT: "c".repeat(9000) } });

Deno.test("MKV-10 a header that is as it was needs no write", () => {
  assert.deepEqual(planFor(richFile(), () => readMatroska(richFile()).header), { kind: "unchanged" });
});

Deno.test("MKV-10 a flag in a file from mkvmerge is one byte", () => {
  assert.equal(bytesWritten(planFor(richFile(), trackLabels(1, { flags: ["default", "commentary"] }))), 1);
});

Deno.test("MKV-10 labels next to 20 MB of fonts cost a few KB", () => {
  const attach = ["-attach", fileOf(new Uint8Array(20 << 20), "ttf"), "-metadata:s:t", "mimetype=font/ttf"];
  const path = byFfmpeg("-i", [plainFile()], "-map 0 -c copy", attach);
  for (const change of [trackLabels(1, { flags: ["forced", "original"] }), named(120), LONG_TAGS]) {
    const plan = planFor(path, change);
    assert.ok(bytesWritten(plan) < 12_000, `${bytesWritten(plan)} bytes`);
    applyWrites(path, plan.writes, plan.size);
  }
  assertSoundLayout(path);
});

Deno.test("MKV-10 an edit of more than 32 MB asks for a remux", () => {
  assert.deepEqual(planFor(plainFile(), attaching(new Uint8Array(33 << 20))), {
    kind: "remux",
    reason: "the edit would write more than 32 MB",
  });
});

Deno.test("MKV-10 offsets beyond 4 GB are edited and walked rightly", async () => {
  const hole = 5 * 2 ** 30;
  const size = (value) => Buffer.from((2n ** 56n + BigInt(value)).toString(16).padStart(16, "0"), "hex");
  const head = Buffer.concat([
    segment(el("Void", new Uint8Array(99)), INFO, TRACKS, CLUSTER),
    Buffer.of(0xec),
    size(hole),
  ]);
  head.set(size(head.length - EBML.length - 12 + hole + CLUSTER.length), EBML.length + 4);
  const path = fileOf(head);
  applyWrites(path, [{ offset: head.length + hole, bytes: CLUSTER }]);
  assert.equal(ffprobe(edit(path, LONG_TAGS)).format.tags.COMMENT.length, 9000);
  const { tracks, damage } = await scanTracks(readMatroska(path));
  assert.deepEqual([tracks[0].frames, damage, mediaAt(path).tags.COMMENT.length], [2, null, 9000]);
});

Deno.test("MKV-10 repeated edits do not make the file grow", () => {
  const path = copyOf(plainFile());
  const sizes = [1, 2, 3].map(() => mediaAt(edit(edit(path, LONG_TAGS), fileLabels({ tags: {} }))).size);
  assert.equal(sizes[2], sizes[1]);
});

Deno.test("MKV-10 a removed title does not linger in the file", () => {
  const path = edit(edit(copyOf(richFile()), named(300)), named(0));
  assert.equal(layoutOf(path).data.includes("nnnn"), false);
});

Deno.test("MKV-11 a language in a file from ffmpeg repacks the front in one write", () => {
  const change = trackLabels(1, { language: "pt-BR", title: "Dublado" });
  assert.equal(planFor(plainFile(), change).writes.length, 1);
  const path = edit(copyOf(plainFile()), change);
  assert.equal(outline(path), "SeekHead Info Tracks Tags Cluster Cues");
  assert.deepEqual(codecsThroughPipe(path), ["h264", "ac3", "subrip"]);
  assert.deepEqual(packetsOf(path), packetsOf(plainFile()));
});

Deno.test("MKV-11 Tags move behind the clusters to make room for Tracks", () => {
  const path = edit(copyOf(plainFile()), named(300));
  assert.equal(outline(path), "SeekHead Info Tracks Cluster Cues Tags");
  assert.deepEqual(mediaAt(path).tracks[1].tags, mediaAt(plainFile()).tracks[1].tags);
  assertSoundLayout(path);
});

Deno.test("MKV-11 attachments and chapters move out too, with their bytes", () => {
  const path = edit(copyOf(richFile()), named(8200));
  assert.match(outline(path), /^SeekHead Info Tracks .*Cluster .*Attachments/);
  assert.deepEqual(attachedBytes(path, 1), FONT);
  assertSoundLayout(path);
});

Deno.test("MKV-11 Tracks that cannot stay ahead of the clusters ask for a remux", () => {
  assert.deepEqual(planFor(plainFile(), named(5000)), {
    kind: "remux",
    reason: "the new headers do not fit before the clusters",
  });
});

Deno.test("MKV-11 Tracks that mkvpropedit moved to the end come back", () => {
  const path = copyOf(plainFile());
  tool("mkvpropedit", [path, "-e", "track:a1", "-s", "language=fre", "-s", "name=Français"]);
  assert.match(outline(path), /Cluster.*Tracks/);
  assertSoundLayout(edit(path, fileLabels({ title: "T" })));
});

Deno.test("MKV-11 every length of name gives a sound layout, single spare bytes included", () => {
  for (let length = 60; length < 420; length++) {
    const path = edit(copyOf(plainFile()), named(length));
    assertSoundLayout(path);
    assert.equal(mediaAt(path).tracks[0].title.length, length);
  }
});

Deno.test("MKV-12 two SeekHeads become one that lists everything", () => {
  const path = copyOf(plainFile());
  tool("mkvpropedit", [path, "--attachment-name", "a", "--add-attachment", fileOf("tiny!\n")]);
  assert.equal(outline(path).match(/SeekHead/g).length, 2);
  assertSoundLayout(edit(path, trackLabels(1, { flags: ["forced"] })));
  assert.equal(identify(path).attachments.length, 1);
});

Deno.test("MKV-12 a SeekHead that only lists clusters is kept", () => {
  const path = edit(byMkvmerge("--clusters-in-meta-seek", [plainFile()]), LONG_TAGS);
  assert.equal(outline(path).match(/SeekHead/g).length, 2);
  assertSoundLayout(path);
});

Deno.test("MKV-12 a file without a SeekHead gets one where there is room", () => {
  const path = edit(fileOf(segment(INFO, TRACKS, el("Void", new Uint8Array(99)), CLUSTER, TAGS)), named(9));
  assert.equal(outline(path), "SeekHead Info Tracks Cluster Tags");
  assertSoundLayout(path);
});

Deno.test("MKV-12 a file with neither SeekHead nor Void still takes an edit of the same size", () => {
  const path = edit(fileOf(segment(INFO, TRACKS, CLUSTER)), trackLabels(0, { flags: [] }));
  assert.equal(identify(path).tracks[0].properties.default_track, false);
  assert.equal(planFor(path, named(1)).kind, "remux");
});

Deno.test("MKV-12 cues ahead of the clusters stay right, also when they are moved out", () => {
  const cues = (at) => {
    const positions = el("CueTrackPositions", el("CueTrack", 1), el("CueClusterPosition", [0, at[4]]));
    return el("Cues", el("CuePoint", el("CueTime", 0), positions));
  };
  const index = (at) => seekHead(["Info", at[1]], ["Tracks", at[2]], ["Cues", at[3]]);
  const path = edit(fileOf(segment(index, INFO, TRACKS, cues, CLUSTER)), named(12));
  assert.equal(outline(path), "SeekHead Info Tracks Cluster Cues");
  assertSoundLayout(path);
});

Deno.test("MKV-13 CRC-32s are recomputed", () => {
  const path = edit(edit(edit(copyOf(plainFile()), named(9)), fileLabels({ title: "T" })), LONG_TAGS);
  const checked = assertSoundLayout(path);
  for (const name of ["SeekHead", "Info", "Tracks", "Tags"]) assert.ok(checked.includes(name), name);
});

Deno.test("MKV-13 the CRC-32 of Attachments covers their bodies", () => {
  const attach = ["-attach", fileOf("first", "ttf"), "-metadata:s:t", "mimetype=font/ttf"];
  const path = edit(byFfmpeg("-i", [plainFile()], "-map 0 -c copy", attach), attaching(FONT));
  assert.ok(assertSoundLayout(path).includes("Attachments"));
  assert.deepEqual(attachedBytes(path, 2), FONT);
});

Deno.test("MKV-13 the tests' checker notices a wrong CRC-32", () => {
  const path = copyOf(plainFile());
  applyWrites(path, [{ offset: layoutOf(path).data.indexOf("Lavf"), bytes: Buffer.from("X") }]);
  assert.throws(() => assertSoundLayout(path), /the CRC-32 of Info/);
});

Deno.test("MKV-14 unknown elements survive byte for byte", () => {
  const inner = Buffer.from("4abc10000003aabbcc", "hex");
  const outer = el(0x1abcdef0, "top level");
  const tracks = el("Tracks", subtitleTrack(1, inner));
  const path = edit(fileOf(segment(el("Void", new Uint8Array(150)), INFO, tracks, outer, CLUSTER)), named(20));
  assert.ok(layoutOf(path).data.includes(inner) && layoutOf(path).data.includes(outer));
  assertSoundLayout(path);
});

Deno.test("MKV-14 DocTypeVersion rises with the elements that need it", () => {
  const path = fileOf(segment(el("Void", new Uint8Array(99)), INFO, TRACKS, CLUSTER));
  assert.match(tool("mkvinfo", [edit(path, named(1))]), /Document type version: 2/);
  assert.match(tool("mkvinfo", [edit(path, trackLabels(0, { language: "de" }))]), /Document type version: 4/);
});

Deno.test("MKV-15 a truncated file, or one with trailing junk, takes an edit at its front and refuses to grow", () => {
  const whole = Deno.readFileSync(plainFile());
  const cases = [[whole.subarray(0, 6000), /truncated/], [
    Buffer.concat([whole, Buffer.from("junk")]),
    /4 bytes follow/,
  ]];
  for (const [bytes, message] of cases) {
    const path = edit(fileOf(bytes), trackLabels(1, { language: "pt-BR" }));
    assert.equal(mediaAt(path).tracks[1].language, "pt-BR");
    assert.deepEqual(Deno.readFileSync(path).subarray(1200), new Uint8Array(bytes.subarray(1200)));
    assert.throws(() => planFor(path, LONG_TAGS), { name: "FfxError", message });
  }
});

Deno.test("MKV-15 a truncated file that was edited is sound once its rest arrives", () => {
  const whole = Deno.readFileSync(plainFile());
  const path = edit(fileOf(whole.subarray(0, 6000)), named(20));
  Deno.writeFileSync(path, whole.subarray(6000), { append: true });
  assertSoundLayout(path);
});

Deno.test("MKV-15 clusters of unknown size are left alone, and nothing is put behind them", () => {
  const clusters = Buffer.concat(
    [0, 9].map((time) => unsized("Cluster", el("Timestamp", time), block(1, 0, 0x80, "x"))),
  );
  const path = edit(fileOf(segment(el("Void", new Uint8Array(99)), INFO, TRACKS, clusters)), named(9));
  assert.deepEqual(layoutOf(path).data.subarray(-clusters.length), clusters);
  assert.equal(planFor(path, LONG_TAGS).kind, "remux");
});

Deno.test("MKV-15 a section that was read only in part is not rewritten", () => {
  const path = fileOf(segment(INFO, TRACKS, el("Tags", [0, 0, 0]), CLUSTER));
  assert.throws(() => planFor(path, LONG_TAGS), /the Tags element is damaged/);
  assert.equal(planFor(path, trackLabels(0, { flags: [] })).kind, "patch");
});

Deno.test("MKV-16 after each write of an edit, the file holds its tracks and tags", () => {
  for (const [source, length] of [[plainFile(), 300], [richFile(), 8200]]) {
    const path = copyOf(source);
    const { writes } = planFor(path, named(length));
    assert.ok(writes.length > 1);
    for (const write of writes) {
      applyWrites(path, [write]);
      assert.deepEqual(mediaAt(path).tracks[1], mediaAt(source).tracks[1]);
      assert.deepEqual(packetsOf(path), packetsOf(source));
    }
  }
});
