import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { iso639 } from "../../src/model/language.ts";
import { readCues } from "../../src/matroska/cues.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { SCHEMA } from "../../src/matroska/schema.ts";
import {
  CLUSTER,
  EBML,
  el,
  INFO,
  seekHead,
  segment,
  simpleTag,
  subtitleTrack,
  TAGS,
  TRACKS,
  unsized,
} from "../support/matroska-bytes.ts";
import {
  byFfmpeg,
  byMkvmerge,
  fileOf,
  mediaAt,
  newPath,
  PICTURE,
  plainFile,
  richFile,
  SOUND,
} from "../support/matroska.ts";
import { scratchFolder } from "../support/scratch.ts";
import { ffmpeg, ffprobe, identify, tool } from "../support/tools.ts";

Deno.test("MKV-1 tracks, duration and chapters agree with ffprobe", () => {
  for (const path of [plainFile(), richFile()]) {
    const media = mediaAt(path);
    const { streams, format, chapters } = ffprobe(path);
    assert.deepEqual(
      media.tracks.map((
        it,
      ) => [it.index, it.type, it.codec, it.channels, it.sampleRate, it.title, iso639(it.language)]),
      streams.slice(0, 3).map((it) => [
        it.index,
        it.codec_type,
        it.codec_name,
        it.channels,
        it.sample_rate && Number(it.sample_rate),
        it.tags?.title ?? null,
        it.tags?.language ?? "und",
      ]),
    );
    assert.equal(media.duration, Number(format.duration));
    const expected = chapters.map((it) => ({
      start: Number(it.start_time),
      end: Number(it.end_time),
      title: it.tags.title,
    }));
    // ffprobe ends the last chapter a duration after the file's start, which an encoder delay puts before zero.
    if (expected.length > 0) {
      expected.at(-1).end = Number((expected.at(-1).end - Math.min(0, format.start_time)).toFixed(3));
    }
    assert.deepEqual(media.chapters, expected);
  }
});

Deno.test("MKV-1 UIDs, languages, flags and attachments agree with mkvmerge", () => {
  const media = mediaAt(richFile());
  const { tracks, container } = identify(richFile());
  assert.deepEqual(
    media.tracks.map(({ uid, language }) => [uid, language ?? "und"]),
    tracks.map(({ properties }) => [properties.uid, properties.language_ietf]),
  );
  assert.equal(media.title, container.properties.title);
  assert.deepEqual([media.tracks[0].width, media.tracks[0].height], [64, 64]);
  assert.deepEqual(media.tracks.map(({ flags }) => flags), [[], ["commentary"], ["forced", "disabled"]]);
  assert.deepEqual(media.attachments, [
    { name: "Sans.ttf", mimeType: "font/ttf", size: 3000, format: "ttf", streamIndex: null },
  ]);
  assert.deepEqual(media.warnings, []);
});

Deno.test("MKV-1 codecs have ffprobe's names, also behind VFW, ACM and PCM IDs", () => {
  const video = ["msmpeg4v2", "msmpeg4", "wmv2", "huffyuv", "mpeg4", "mpeg2video", "mjpeg", "ffv1", "libvpx"];
  const audio = "pcm_u8 pcm_s16le pcm_s24be pcm_f32le pcm_alaw adpcm_ms wmav2 aac eac3 mp2 flac libopus".split(" ");
  const path = byFfmpeg(
    PICTURE,
    SOUND,
    ...video.map((codec, i) => `-map 0 -c:v:${i} ${codec}`),
    ...audio.map((codec, i) => `-map 1 -c:a:${i} ${codec}`),
    "-t 0.2",
  );
  assert.deepEqual(mediaAt(path).tracks.map((it) => it.codec), ffprobe(path).streams.map((it) => it.codec_name));
});

Deno.test("MKV-1 a cover is an attachment, not a track", () => {
  const cover = newPath("png");
  ffmpeg(PICTURE, "-frames:v 1", [cover]);
  const media = mediaAt(byMkvmerge("--attachment-name cover.png --attach-file", [cover, plainFile()]));
  assert.deepEqual([media.tracks.length, media.attachments.map(({ format }) => format)], [3, ["png"]]);
});

Deno.test("MKV-1 a track that ffmpeg passes over comes last, so that the other indexes are ffmpeg's", () => {
  const buttons = el("TrackEntry", el("TrackNumber", 2), el("TrackType", 0x12), el("CodecID", "B_VOBBTN"));
  const path = fileOf(segment(INFO, el("Tracks", buttons, subtitleTrack(1)), CLUSTER));
  assert.deepEqual(mediaAt(path).tracks.map(({ type }) => type), ["subtitle", "data"]);
  assert.deepEqual(ffprobe(path).streams.map((it) => it.codec_type), ["subtitle"]);
});

Deno.test("MKV-1 no two elements of the schema share an ID", () => {
  const ids = Object.values(SCHEMA).map(({ id }) => id);
  assert.equal(new Set(ids).size, ids.length);
});

Deno.test("MKV-2 what has no EBML header is not Matroska", () => {
  for (const path of [fileOf(""), fileOf("\x1aE"), fileOf("RIFF....AVI "), scratchFolder()]) {
    assert.equal(readMatroska(path), null);
  }
});

Deno.test("MKV-2 a missing file, and one with nothing to read, are errors that name the file", () => {
  const cases = [
    [newPath(), /no such file/],
    [fileOf(EBML.subarray(0, 9)), /EBML header is damaged/],
    [fileOf(EBML), /no Segment/],
    [fileOf(el("EBML", el("DocType", "other"))), /neither Matroska nor WebM/],
    [fileOf(Deno.readFileSync(richFile()).subarray(0, 200)), /no tracks can be read: the file is truncated/],
  ];
  for (const [path, message] of cases) assert.throws(() => readMatroska(path), { name: "FfxError", path, message });
});

Deno.test("MKV-3 tags are found behind the clusters through a second SeekHead, a circular one, or none", () => {
  const layouts = [
    [(at) => seekHead(["SeekHead", at[5]]), INFO, TRACKS, CLUSTER, TAGS, (at) => seekHead(["Tags", at[4]])],
    [(at) => seekHead(["SeekHead", 0], ["Tags", at[4]]), INFO, TRACKS, CLUSTER, TAGS],
    [INFO, TRACKS, CLUSTER, CLUSTER, TAGS],
  ];
  for (const parts of layouts) {
    const { tags, warnings } = mediaAt(fileOf(segment(...parts)));
    assert.deepEqual([tags, warnings], [{ GENRE: "Drama" }, []]);
  }
});

Deno.test("MKV-3 a SeekHead entry that leads nowhere is reported, and its element is still found", () => {
  const { tags, warnings } = mediaAt(
    fileOf(segment((at) => seekHead(["Tags", at[4] - 3]), INFO, TRACKS, CLUSTER, TAGS)),
  );
  assert.deepEqual([tags, warnings], [{ GENRE: "Drama" }, ["the SeekHead's entry for Tags has a wrong offset"]]);
});

Deno.test("MKV-3 cues are read on request, as mkvextract lists them", () => {
  const listing = newPath("txt");
  tool("mkvextract", [richFile(), "cues", `0:${listing}`]);
  const file = readMatroska(richFile());
  assert.deepEqual(
    readCues(file).filter((cue) => cue.trackNumber === 1).map((it) =>
      it.clusterPosition + file.layout.segment.dataOffset
    ),
    [...Deno.readTextFileSync(listing).matchAll(/cluster_position=(\d+)/g)].map((match) => Number(match[1])),
  );
});

Deno.test("MKV-4 truncation, trailing junk and clusters of unknown size are read and reported", () => {
  const whole = Deno.readFileSync(richFile());
  const cut = readMatroska(fileOf(whole.subarray(0, 12_000)));
  assert.deepEqual([cut.truncated, cut.warnings], [true, [`the file is truncated at byte 12000 of ${whole.length}`]]);
  const padded = readMatroska(fileOf(Buffer.concat([whole, Buffer.from("junk")])));
  assert.deepEqual([padded.truncated, padded.warnings], [false, ["4 bytes follow the end of the Segment"]]);
  const live = mediaAt(fileOf(segment(INFO, TRACKS, unsized("Cluster", el("Timestamp", 0)))));
  assert.match(live.warnings.join(), /clusters are of unknown size/);
});

Deno.test("MKV-4 a file written to a pipe is whole, and known to be truncated once it is cut", () => {
  const path = byFfmpeg("-i", [plainFile()], "-map 0 -c copy -live 1");
  assert.deepEqual(readMatroska(path).warnings, []);
  assert.equal(readMatroska(fileOf(Deno.readFileSync(path).subarray(0, -20))).truncated, true);
});

Deno.test("MKV-5 nesting, element counts and sizes beyond the limits end the reading with a warning", () => {
  let nested = simpleTag("A", "b");
  for (let i = 0; i < 70; i++) nested = el("SimpleTag", nested);
  const cases = [
    [nested, /nested more than 64 deep/],
    [Buffer.alloc(600_000, Buffer.of(0x81, 0x80)), /more than 250000 elements/],
    [Buffer.from("4487017fffffffffff00", "hex"), /no valid element at byte/],
    [el("SimpleTag", el("TagBinary", Buffer.alloc(65 << 20))), /more than 64 MB of headers/],
  ];
  for (const [content, warning] of cases) {
    const media = mediaAt(fileOf(segment(INFO, TRACKS, el("Tags", el("Tag", content)), CLUSTER)));
    assert.equal(media.tracks.length, 1);
    assert.match(media.warnings.join(), warning);
  }
});
