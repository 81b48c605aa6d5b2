import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { wavHeader } from "../../src/matroska/extract/audio.ts";
import { formOf } from "../../src/matroska/extract/forms.ts";
import { extractTracks } from "../../src/matroska/extract/pass.ts";
import { streamOf } from "../../src/matroska/extract/stream.ts";
import { trackEntry } from "../../src/matroska/header.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { block, el, INFO, segment, simpleTag } from "../support/matroska-bytes.ts";
import { byMkvmerge, fileOf, newPath, richFile } from "../support/matroska.ts";
import { generate, srt, tone } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { ffprobe, tool } from "../support/tools.ts";

const streamIn = (source, id) => streamOf(trackEntry(readMatroska(source).header, id), id);

async function take(source, id = 0, { fully = false, path = newPath("out") } = {}) {
  const [stream, log] = [streamIn(source, id), []];
  const delivery = { streams: [stream], method: formOf(stream).method, path, indexPath: `${path}.idx` };
  const options = { signal: new AbortController().signal, log: (line) => log.push(line), fully };
  const { findings } = await extractTracks(readMatroska(source), [delivery], options);
  const bytes = Buffer.from(Deno.readFileSync(path));
  return { path, bytes, text: new TextDecoder().decode(bytes), findings, indexed: /through the cues/.test(log) };
}

function byMkvextract(source, id = 0, path = newPath("out")) {
  tool("mkvextract", [source, "-q", "tracks", `${id}:${path}`]);
  return Buffer.from(Deno.readFileSync(path));
}

/** A file of one track, with these elements in its entry and these blocks. */
function built(codecId, entry, blocks, ...sections) {
  const type = el("TrackType", { V: 1, A: 2, S: 0x11 }[codecId[0]]);
  const track = el("TrackEntry", el("TrackNumber", 1), el("TrackUID", 1), type, el("CodecID", codecId), ...entry);
  return fileOf(segment(INFO, el("Tracks", track), ...sections, el("Cluster", el("Timestamp", 0), ...blocks)));
}

const lasting = (time, duration, data, ...more) =>
  el("BlockGroup", block(1, time, 0, data, "Block"), el("BlockDuration", duration), ...more);
const stripping = (algorithm, bytes) =>
  el(
    "ContentEncodings",
    el("ContentEncoding", el("ContentCompression", el("ContentCompAlgo", algorithm), el("ContentCompSettings", bytes))),
  );

Deno.test("EXT-4 stripped header bytes are put back on every frame of a lace", async () => {
  const source = built("A_AC3", [stripping(3, [0x0b, 0x77])], [block(1, 0, 0x84, [1, 1, 2, 3, 4])]);
  assert.deepEqual([...(await take(source)).bytes], [0x0b, 0x77, 1, 2, 0x0b, 0x77, 3, 4]);
});

Deno.test("EXT-4 old AAC IDs and MPEG-2 headers in CodecPrivate give mkvextract's bytes", async () => {
  const audio = el("Audio", el("SamplingFrequency", Buffer.from("46ac4400", "hex")), el("Channels", 2));
  const frames = [
    block(1, 0, 0x80, [0, 0, 1, 0, 5]),
    block(1, 40, 0, [0, 0, 1, 0, 6]),
    block(1, 80, 0x80, [0, 0, 1, 0, 7]),
  ];
  for (
    const source of [
      built("A_AAC/MPEG2/LC/SBR", [audio], frames),
      built("V_MPEG2", [el("CodecPrivate", [0, 0, 1, 0xb3, 4, 0, 0x40, 0x13])], frames),
    ]
  ) assert.deepEqual((await take(source)).bytes, byMkvextract(source));
});

Deno.test("EXT-5 the ADTS header of HE-AAC names its core: LC at half the rate", async () => {
  const source = built("A_AAC", [el("CodecPrivate", [0x2b, 0x92, 0x08, 0])], [block(1, 0, 0x80, [9])]);
  assert.equal((await take(source)).bytes.toString("hex"), "fff15c80011ffc09");
});

Deno.test("EXT-4 PGS and VobSub have mkvextract's bytes, however a subtitle fills its last sector", async () => {
  const pgs = built("S_HDMV/PGS", [], [block(1, 1234, 0x80, [0x16, 0, 2, 1, 2, 0x80, 0, 0])]);
  assert.deepEqual((await take(pgs)).bytes, byMkvextract(pgs));
  const pictures = [10, 2013, 2014, 2018, 2019, 2020, 4040, 5000].map((size, at) =>
    lasting(at * 4001, 9, Buffer.alloc(size, 0xf0 + at))
  );
  const vobSub = built("S_VOBSUB", [el("CodecPrivate", "size: 720x480\n"), el("Language", "ger")], pictures);
  const [ours, theirs] = [await take(vobSub), newPath("sub")];
  assert.deepEqual(ours.bytes, byMkvextract(vobSub, 0, theirs));
  assert.equal(Deno.readTextFileSync(`${ours.path}.idx`), Deno.readTextFileSync(theirs.replace(/sub$/, "idx")));
});

Deno.test("EXT-4 SRT keeps bytes that are not UTF-8, and a cue without a duration lasts until the next", async () => {
  const source = built("S_TEXT/UTF8", [], [block(1, 100, 0x80, [0xe4, 13, 10, 0x62, 0]), block(1, 700, 0x80, "c")]);
  assert.equal(
    (await take(source)).bytes.toString("latin1", 3),
    "1\n00:00:00,100 --> 00:00:00,700\n\xe4\nb\n\n2\n00:00:00,700 --> 00:00:01,700\nc\n\n",
  );
});

Deno.test("EXT-4 an ASS script with few fields gets its lines back as mkvmerge and as ffmpeg store them", async () => {
  const head = "[Events]\nFormat: Layer, Start, End, Style, Text\n";
  const source = built("S_TEXT/ASS", [el("CodecPrivate", head)], [
    lasting(0, 500, "1,0,S,,,,,,a, b"),
    lasting(10, 500, "0,2,S,c, d"),
  ]);
  const lines = "Dialogue: 2,0:00:00.01,0:00:00.51,S,c, d\nDialogue: 0,0:00:00.00,0:00:00.50,S,a, b\n";
  assert.equal((await take(source)).text, head + lines);
});

Deno.test("EXT-4 from 4 GiB on, a WAV file is RF64", () => {
  const path = fileOf(wavHeader(streamIn(generate("mka", tone(0.1), "-c:a pcm_s16le"), 0), 96_000 * 50_000), "wav");
  Deno.truncateSync(path, 104 + 96_000 * 50_000);
  assert.equal(ffprobe(path).streams[0].duration, "50000.000000");
  Deno.removeSync(path);
});

Deno.test("EXT-5 an Ogg packet that is longer than a page is carried over", async () => {
  const head = Buffer.from("4f707573486561640101000080bb0000000000", "hex");
  const sizes = [10, 255, 70_000, 255 * 255, 20];
  const source = built(
    "A_OPUS",
    [el("CodecPrivate", head)],
    sizes.map((size, at) => block(1, at * 20, 0x80, Buffer.alloc(size, 0xf8))),
  );
  const { packets } = ffprobe((await take(source)).path, "-v quiet -show_entries packet=size,pts");
  assert.deepEqual(packets.map(({ size, pts }) => [Number(size), pts]), sizes.map((size, at) => [size, at * 960]));
});

Deno.test("EXT-12 subtitles come through the cues where the statistics agree, and are the same either way", async () => {
  const [indexed, walked] = [await take(richFile(), 2), await take(richFile(), 2, { fully: true })];
  assert.deepEqual([indexed.indexed, walked.indexed], [true, false]);
  assert.deepEqual([indexed.bytes, walked.bytes], Array(2).fill(byMkvextract(richFile(), 2)));
});

Deno.test("EXT-12 cues that are absent, unproven, too few or misleading are not used", async () => {
  const patched = (pattern, replacement) => {
    const text = Buffer.from(Deno.readFileSync(byMkvmerge([srt()]))).toString("latin1");
    assert.match(text, pattern);
    return fileOf(Buffer.from(text.replace(pattern, replacement), "latin1"));
  };
  const sources = [
    byMkvmerge("--cues 0:none", [srt()]),
    byMkvmerge("--disable-track-statistics-tags", [srt()]),
    generate("mkv", ["-i", srt()], "-c copy"),
    // The second cue, at 500 ms: given to another track, and with another position.
    patched(/(\xb3\x82.\xf4\xb7.\xf7\x81)./s, "$1\x02"),
    patched(/(\xb3\x82.\xf4.*?\xf0\x81)./s, "$1\x05"),
  ];
  for (const source of sources) {
    const { indexed, text } = await take(source);
    assert.deepEqual([indexed, text], [false, `${Deno.readTextFileSync(srt())}\n`]);
  }
});

Deno.test("EXT-13 a cut file, a wiped stretch and a broken frame are errors that leave no file", async () => {
  const whole = Deno.readFileSync(richFile());
  const start = readMatroska(richFile()).layout.frontEnd;
  const record = el("CodecPrivate", [1, 0, 0, 0, 0xff, 0xe0, 0]);
  const folder = scratchFolder();
  for (
    const [source, id, message] of [
      [fileOf(whole.subarray(0, start + 9000)), 2, /the source ends at/],
      [fileOf(whole.slice().fill(0, start + 100, start + 9000)), 2, /the source is damaged at/],
      [built("V_MPEG4/ISO/AVC", [record], [block(1, 0, 0x80, [0, 0, 0, 9, 1])]), 0, /a NAL unit is longer/],
      [built("S_TEXT/UTF8", [stripping(0, [])], [block(1, 0, 0x80, "not zlib")]), 0, /cannot be decompressed/],
    ]
  ) await assert.rejects(take(source, id, { path: join(folder, "out") }), message);
  assert.deepEqual(listFiles(folder), []);
});

Deno.test("EXT-13 fewer frames than the muxer counted, and additions that are left behind, are findings", async () => {
  const counted = (app) =>
    el(
      "Tags",
      el(
        "Tag",
        el("Targets", el("TagTrackUID", 1)),
        simpleTag("NUMBER_OF_FRAMES", "2"),
        simpleTag("_STATISTICS_WRITING_APP", app),
      ),
    );
  const alpha = el("BlockAdditions", el("BlockMore", el("BlockAdditional", [1])));
  const names = async (source) => (await take(source)).findings.map(({ name }) => name);
  assert.deepEqual(await names(built("S_TEXT/UTF8", [], [lasting(0, 1, "a")], counted("test"))), ["frames-missing"]);
  assert.deepEqual(await names(built("S_TEXT/UTF8", [], [lasting(0, 1, "a")], counted("another"))), []);
  assert.deepEqual(await names(built("V_VP9", [], [lasting(0, 1, "a", alpha)])), ["additions-dropped"]);
});
