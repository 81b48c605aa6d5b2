import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { extracted } from "../../support/matroska.ts";
import { decodeErrors, generate, picture, plainMp4, rawOutput, textFile, tone } from "../../support/media.ts";
import { ac3, assertLikeMkvmerge, cues, framesIn, headerOf, muxed, timesIn, video } from "../../support/mux.ts";
import { ffprobe, identify, tool } from "../../support/tools.ts";

/** What depends on who wrapped the frames. */
const WRAPPING = [
  "tags",
  "hash",
  "codec_private_data",
  "codec_private_length",
  "audio_bits_per_sample",
  "default_duration",
  "field_order",
  "chroma_siting",
  "color_range",
  "display_unit",
  "display_dimensions",
  "duration",
];

Deno.test("MUX-8 subtitle files are stored as mkvmerge stores them", async () => {
  const vtt = textFile(
    "vtt",
    "WEBVTT\n\nid\n00:00.200 --> 00:00.900 align:left\nOne\nb <00:00.500>c\n\n00:01.200 --> 00:01.900\nTwo\n",
  );
  const ass = generate("ass", ["-i", cues()]);
  const { path } = await assertLikeMkvmerge(["--default-language fr", [
    video(),
    cues(),
    "--language",
    "0:de",
    vtt,
    ass,
  ]]);
  const back = textFile("vtt", "");
  tool("mkvextract", [path, "tracks", `2:${back}`]);
  assert.match(Deno.readTextFileSync(back), /id\n00:00:00.200 --> 00:00:00.900 align:left\nOne\nb <00:00:00.500>c/);
});

Deno.test("MUX-8 a subtitle file reads the same in any encoding, and a guess is told", async () => {
  const text = Deno.readTextFileSync(cues());
  const wanted = framesIn((await muxed([cues()])).path);
  const latin = textFile("srt", Buffer.from(text.replaceAll("\n", "\r\n"), "latin1"));
  const guessed = await muxed("--language 0:de", [latin]);
  assert.match(guessed.notices.join(), /read as windows-1252; if that is wrong, give --sub-charset/);
  const named = await muxed("--sub-charset 0:ISO-8859-1", [latin]);
  assert.deepEqual(named.notices, []);
  const wide = await muxed([textFile("txt", Buffer.from(`\uFEFF${text}`, "utf16le"))]);
  for (const { path } of [guessed, named, wide]) assert.deepEqual(framesIn(path), wanted);
});

Deno.test("MUX-8 other containers and bare audio give mkvmerge's tracks and times", async () => {
  // ffprobe only estimates the times of laced frames.
  const compare = (mp4) =>
    assertLikeMkvmerge(["--disable-lacing --language 1:ger", [mp4, ac3()]], { loosely: WRAPPING, slack: 1 });
  await compare(generate("mp4", picture(), tone(), "-bf 0 -use_editlist 0"));
  // mkvmerge moves the video by the audio encoder's delay. A newer ffmpeg states the delay, and keeps the source's times.
  const { path } = await muxed([plainMp4()]);
  if (!identify(path).tracks[1].properties.codec_delay) await compare(plainMp4());
  else assert.deepEqual(timesIn(path), timesIn(plainMp4()));
});

Deno.test("MUX-8 a track that mkvmerge passes over has no ID", async () => {
  const source = generate(
    "mov",
    picture(),
    tone(),
    tone(1, 880),
    "-map 1 -map 0 -map 2 -timecode 01:00:00:00 -metadata:s:a:1 language=ger",
  );
  const { path } = await muxed("-D -a 2", [source]);
  assert.deepEqual(headerOf(path).tracks.map(({ language }) => language), ["ger"]);
  assert.doesNotMatch(extracted(path, "tags"), /MAJOR_BRAND|HANDLER_NAME/);
});

const STREAMS = {
  "H.264": ["h264", "-x264-params keyint=40:b-adapt=0:bframes=3:scenecut=0"],
  "H.264 in open groups": ["h264", "-x264-params keyint=9:open-gop=1:b-adapt=0:interlaced=1:cqm=jvt:slices=2"],
  "HEVC": ["hevc", "-x265-params log-level=none:keyint=12:min-keyint=12:temporal-layers=1:log2-max-poc-lsb=4"],
};
for (const [name, [extension, options]] of Object.entries(STREAMS)) {
  Deno.test(`MUX-8 bare ${name} with B-frames gets the right order and times`, async () => {
    const stream = generate(extension, picture(5), options);
    const { path } = await assertLikeMkvmerge(["--default-duration 0:24000/1001p", [stream]], { loosely: WRAPPING });
    assert.equal(decodeErrors(path), "");
    assert.deepEqual(
      rawOutput(path, "-fps_mode passthrough -f rawvideo"),
      rawOutput(stream, "-fps_mode passthrough -f rawvideo"),
    );
    const shown = ffprobe((await muxed([stream])).path, "-show_entries frame=pts").frames.map(({ pts }) => pts);
    assert.deepEqual(shown, Array.from({ length: 50 }, (_, at) => at * 100));
  });
}

Deno.test("MUX-8 H.264 with B-frames in AVI gets the right order", async () => {
  const avi = generate(
    "avi",
    ["-i", generate("h264", ["-i", video()], "-c copy")],
    "-c:v libx264 -x264-params b-adapt=0",
  );
  const { path } = await muxed([avi]);
  const shown = ffprobe(path, "-show_entries frame=pts").frames.map(({ pts }) => pts);
  assert.deepEqual(shown, timesIn(path).sort((a, b) => a - b));
  assert.equal(new Set(shown).size, 40);
});

Deno.test("MUX-10 a truncated MP4, and a file that is no media, are refused", async () => {
  const bytes = Deno.readFileSync(generate("mp4", picture(3), "-movflags faststart"));
  await assert.rejects(muxed([textFile("mp4", bytes.slice(0, bytes.length >> 1))]), /the source ends at/);
  await assert.rejects(muxed([textFile("mkv", "not a film")]), /not a media file/);
});

Deno.test("MUX-8 picture subtitles keep their first time, and bare MPEG-2 starts at zero", async () => {
  const segment = (
    time,
    type,
    ...body
  ) => [0x50, 0x47, 0, 0, time * 90 >> 8, time * 90 & 255, 0, 0, 0, 0, type, 0, body.length, ...body];
  const display = (time) => [...segment(time, 0x16, 0, 64, 0, 64, 0x10, 0, 0, 0x80, 0, 0, 0), ...segment(time, 0x80)];
  const sup = textFile("sup", Uint8Array.from([200, 400, 600].flatMap(display)));
  const { path } = await muxed([generate("m2v", picture(1, "64x64", 25), "-bf 2"), sup]);
  assert.deepEqual([timesIn(path, 0).slice(0, 4), timesIn(path, 1)], [[0, 120, 40, 80], [200, 400, 600]]);
});
