import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { assertOneError, sandbox } from "../support/cli.ts";
import { dolbyVision } from "../support/hdr.ts";
import {
  codecsOf,
  cuesOf,
  decodeErrors,
  episode,
  generate,
  mkvmerged,
  once,
  packetTimes,
  pgs,
  picture,
  rawOutput,
  srt,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { ffprobe, identify } from "../support/tools.ts";

const HEVC = "-c:v libx265 -preset ultrafast -x265-params log-level=none:repeat-headers=1";
const TITLE = `Ünï "a=b"; 100% \\ $x`;
const rich = once(() =>
  mkvmerged(
    [
      "--title",
      TITLE,
      "--chapters",
      textFile("txt", "CHAPTER01=00:00:00.000\nCHAPTER01NAME=Óne\nCHAPTER02=00:00:01.000\nCHAPTER02NAME=Two\n"),
    ],
    ["--attachment-name", "cover.jpg", "--attach-file", generate("jpg", picture(), "-frames:v 1")],
    ["--language", "1:ger", "--track-name", `1:${TITLE}`, generate("mkv", picture(2), tone(2), HEVC, "-c:a ac3")],
    ["--language", "0:fre", "--default-track-flag", "0:no", "--forced-display-flag", "0", srt()],
  )
);
const frames = (path) => rawOutput(path, "-map 0:v:0 -fps_mode passthrough -f md5");

for (
  const [how, options, audio] of [["copied", "-v copy", "ac3"], [
    "encoded",
    "-v hevc -p ultrafast --audio-encoder aac",
    "aac",
  ]]
) {
  Deno.test(`ENC-5 an MP4 with ${how} streams has moov first, hvc1, its labels, chapters and cover`, async () => {
    const box = sandbox({ "a.mkv": rich() });
    assert.match(
      (await box.expect(0, `convert a.mkv --container mp4 ${options} --dry-run`)).stdout,
      /-tag:0 hvc1 .*-f mp4/,
    );
    await box.expect(0, `convert a.mkv --container mp4 ${options}`);
    const path = box.path("a.mp4");
    const bytes = Buffer.from(box.read("a.mp4"));
    assert.equal(bytes.toString("latin1", bytes.readUInt32BE() + 4, bytes.readUInt32BE() + 8), "moov");
    const { streams: [video, sound, text, ...others], format, chapters } = ffprobe(path);
    assert.deepEqual([video.codec_tag_string, sound.codec_name, text.codec_name], ["hvc1", audio, "mov_text"]);
    assert.deepEqual([format.tags.title, sound.tags.handler_name], [TITLE, TITLE]);
    assert.deepEqual([identify(path).tracks[1].properties.language, text.tags.language], ["ger", "fra"]);
    assert.deepEqual([text.disposition.default, text.disposition.forced, cuesOf(path)], [0, 1, ["One", "Two"]]);
    assert.deepEqual(chapters.map(({ start_time, tags }) => [Math.round(start_time), tags.title]), [[0, "Óne"], [
      1,
      "Two",
    ]]);
    assert.equal(others.filter(({ disposition }) => disposition.attached_pic).length, 1);
    // ffmpeg says this of every cover and track name in an MP4.
    assert.deepEqual([decodeErrors(path).replace(/.*(timescale not set|UDTA parsing failed.*)\n/g, ""), box.list()], [
      "",
      ["a.mkv", "a.mp4"],
    ]);
    if (how === "copied") assert.deepEqual(frames(path), frames(rich()));
    await box.expect(0, `convert a.mkv --container mp4 ${options} --replace`);
    assert(!box.list().includes("a.mkv"));
  });
}

Deno.test("ENC-5 an HEVC header without parameter sets gets them, and Dolby Vision stays", async () => {
  const source = generate("mp4", picture(), HEVC);
  const bytes = Buffer.from(Deno.readFileSync(source));
  const at = bytes.indexOf("hvcC") - 4;
  // The record is cut to its 23 fixed bytes, and the rest becomes a free box.
  bytes.writeUInt32BE(bytes.readUInt32BE(at) - 31, at + 31);
  bytes.write("free", at + 35);
  bytes.writeUInt32BE(31, at);
  bytes[at + 30] = 0;
  const box = sandbox({ "bare.mp4": textFile("mp4", bytes), "five.mp4": dolbyVision(5), "eight.mp4": dolbyVision(8) });
  await box.expect(0, "convert . --container mp4 -v copy -o out");
  const [bare, five, eight] = ["bare", "five", "eight"].map((name) => streamsOf(box.path(`out/${name}.mp4`))[0]);
  assert.deepEqual([bare, five, eight].map(({ codec_tag_string }) => codec_tag_string), ["hvc1", "dvh1", "hvc1"]);
  assert(bare.extradata_size > 23);
  assert.deepEqual(frames(box.path("out/bare.mp4")), frames(source));
  assert.deepEqual(
    [five, eight].map(({ side_data_list }) => side_data_list.find((data) => data.dv_profile).dv_profile),
    [5, 8],
  );
});

Deno.test("ENC-5 what MP4 cannot hold is refused or a finding, and the source then stays", async () => {
  const box = sandbox({
    "pgs.mkv": mkvmerged([episode(), pgs()]),
    "vorbis.mkv": generate("mkv", picture(), tone(), "-c:a libvorbis"),
    "styles.mkv": generate("mkv", picture(), ["-i", srt()], "-c:s ass"),
  });
  const before = box.list();
  assertOneError(
    await box.ffx("convert pgs.mkv -v copy --container mp4"),
    /MP4 cannot store subtitle.*--keep-subtitles/,
  );
  assertOneError(
    await box.ffx("convert vorbis.mkv -v copy --container mp4"),
    /MP4 cannot store audio.*--audio-encoder aac/,
  );
  assert.deepEqual(box.list(), before);
  const { stderr } = await box.expect(1, "convert styles.mkv -v copy --container mp4 --replace");
  assert.match(stderr, /styles.mkv: not-stored: MP4 cannot store the styles/);
  assert(before.every((name) => box.list().includes(name)));
});

Deno.test("ENC-5 overlapping cues are shown together, and at their times", async () => {
  const overlapping = textFile(
    "srt",
    "1\n00:00:00,100 --> 00:00:00,800\nOne\n\n2\n00:00:00,300 --> 00:00:00,900\nTwo\n",
  );
  const box = sandbox({ "a.mkv": mkvmerged([generate("mkv", picture()), overlapping]) });
  await box.expect(0, "convert a.mkv -v copy --container mp4");
  assert.deepEqual(cuesOf(box.path("a.mp4")), ["One", "One\nTwo", "Two"]);
  assert.deepEqual(packetTimes(box.path("a.mp4"), "s:0").slice(1, 4), [0.1, 0.3, 0.8]);
});

for (
  const [fault, options, message] of [
    ["lost frames", "-bsf:v noise=amount=0:drop=eq(n\\\\,4)", /video track 0 has 9 of 10 packets/],
    ["shifted audio", "-bsf:a setts=ts=TS+14400", /audio track 1 ends .* out of sync/],
    ["a wrong language", "-metadata:s:1 language=ita", /labels of track 1/],
  ]
) {
  Deno.test(`ENC-5 an MP4 with ${fault} fails, and nothing is written`, async () => {
    const box = sandbox({ "a.mkv": episode() });
    const quoted = options.split(" ").map((word) => `"${word}"`).join(" ");
    box.wrapFfmpeg(`for word; do shift; [ "$word" = -movflags ] && set -- "$@" ${quoted}; set -- "$@" "$word"; done`);
    assertOneError(await box.ffx("convert a.mkv -v copy --container mp4"), message);
    assert.deepEqual(box.list(), ["a.mkv"]);
  });
}

Deno.test("ENC-4 each audio encoder writes its codec, and keeps the surround channels", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(), tone(), "-af aformat=channel_layouts=5.1 -c:a flac") });
  for (const codec of ["aac", "ac3", "eac3", "flac"]) {
    await box.expect(0, `convert a.mkv --copy-video --audio-encoder ${codec} -o ${codec} --verify full`);
    const path = box.path(`${codec}/a.mkv`);
    assert.deepEqual([codecsOf(path), streamsOf(path)[1].channels], [["h264", codec], 6]);
  }
});

Deno.test("ENC-5 copied video keeps its rotation in an MP4, and a crop in the header is a finding", async () => {
  const plain = generate("mkv", picture(1, "96x64"), tone(), "-c:v libx264 -preset ultrafast -c:a flac");
  const turned = (degrees) => mkvmerged("--projection-pose-roll", `0:${degrees}`, [plain]);
  const box = sandbox({
    "left.mkv": turned(90),
    "right.mkv": turned(-90),
    "crop.mkv": mkvmerged("--cropping 0:0,8,0,8", [plain]),
  });
  await box.expect(0, "convert left.mkv right.mkv -v copy --container mp4 -o once");
  await box.expect(0, "convert once -v copy --container mp4 --audio-encoder aac -o twice");
  const rotationOf = (name) => streamsOf(box.path(name))[0].side_data_list?.find((data) => "rotation" in data).rotation;
  assert.deepEqual(["once/left.mp4", "once/right.mp4", "twice/left.mp4", "twice/right.mp4"].map(rotationOf), [
    90,
    -90,
    90,
    -90,
  ]);
  assert.match((await box.expect(1, "convert crop.mkv -v copy --container mp4")).stderr, /cannot store the crop/);
  assert.match(
    (await box.expect(0, "check crop.mkv --play-on apple --keep-audio all")).stderr,
    /MP4 is not used.*the crop/,
  );
});

Deno.test("ENC-5 a title that only the name box has is kept where it tells what the track is", async () => {
  const titles = "-metadata:s:a:0 title=Stereo -metadata:s:a:1 title=Commentary";
  const box = sandbox({ "a.mp4": generate("mp4", picture(), tone(), "-map 0 -map 1 -map 1", titles) });
  await box.expect(0, "convert a.mp4 -v copy --container mp4 -o out");
  assert.equal(streamsOf(box.path("out/a.mp4"))[2].tags.handler_name, "Commentary");
});
