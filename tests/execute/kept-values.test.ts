import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { trackEntry, updateTrack, withSections } from "../../src/matroska/header.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { SCHEMA } from "../../src/matroska/schema.ts";
import { appendChildren, childOf, leaves, master, masterOf, updateMaster } from "../../src/matroska/tree.ts";
import { sandbox } from "../support/cli.ts";
import { copyOf, edit } from "../support/matroska.ts";
import {
  codecsOf,
  episode,
  generate,
  mkvmerged,
  packetTimes,
  picture,
  rawOutput,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { ffprobe, identify, tool } from "../support/tools.ts";

const FAST = "-v h264 -p ultrafast";
const findingsOf = async (box, ...words) =>
  Object.fromEntries(
    (await box.ffx("convert --json", ...words)).records.map((
      { source, error, findings },
    ) => [source, error ?? findings]),
  );

Deno.test("STR-18 a header's crop is applied once, and --crop and cropdetect count from what it leaves", async () => {
  const bars = generate("mkv", "-f lavfi -i color=white:160x50:d=1,pad=160:90:0:14");
  const cropped = (...more) => mkvmerged("--cropping 0:0,10,0,10", ...more, [bars]);
  const box = sandbox({
    "a.mkv": cropped("--display-dimensions 0:160x70"),
    "b.mkv": cropped(),
    "c.mkv": cropped("--display-dimensions 0:320x70"),
  });
  await box.expect(0, "convert . -o out", FAST);
  const shapeOf = (name) =>
    streamsOf(box.path(name)).map(({ width, height, sample_aspect_ratio: sar }) => `${width}x${height} ${sar}`)[0];
  assert.deepEqual(["a", "b", "c"].map((name) => shapeOf(`out/${name}.mkv`)), [
    "160x70 1:1",
    "160x70 1:1",
    "160x70 2:1",
  ]);
  assert.match((await box.expect(0, "cropdetect a.mkv")).stdout, /160:50:0:4/);
  await box.expect(0, "convert a.mkv --crop auto -o auto", FAST);
  assert.equal(shapeOf("auto/a.mkv"), "160x50 1:1");
  assert.ok(rawOutput(box.path("auto/a.mkv"), "-frames:v 1 -pix_fmt gray -f rawvideo").every((value) => value > 200));
});

Deno.test("STR-18 RGB is converted with the matrix that the output states", async () => {
  const box = sandbox({ "a.avi": generate("avi", "-f lavfi -i color=0x20c040:64x64:d=0.2,format=rgb24 -c:v utvideo") });
  await box.expect(0, "convert a.avi", FAST);
  const rgb = rawOutput(
    box.path("a.mkv"),
    "-frames:v 1 -vf scale=in_color_matrix=bt709,format=rgb24,crop=1:1 -f rawvideo",
  );
  assert.equal(streamsOf(box.path("a.mkv"))[0].color_space, "bt709");
  assert.ok([0x20, 0xc0, 0x40].every((value, at) => Math.abs(rgb[at] - value) <= 4), String(rgb));
});

Deno.test("STR-19 files that ordered chapters link stay Matroska and keep their UIDs", async () => {
  const uid = "11".repeat(16);
  const atom = `<ChapterTimeStart>00:00:00</ChapterTimeStart><ChapterTimeEnd>00:00:01</ChapterTimeEnd>`;
  const chapters = `<Chapters><EditionEntry><EditionFlagOrdered>1</EditionFlagOrdered><ChapterAtom>${atom}` +
    `<ChapterSegmentUID format="hex">${uid}</ChapterSegmentUID></ChapterAtom></EditionEntry></Chapters>`;
  const box = sandbox({
    "opening.mkv": mkvmerged(`--segment-uid 0x${uid}`, [episode()]),
    "episode.mkv": mkvmerged("--chapters", [textFile("xml", `<?xml version="1.0"?>${chapters}`)], [episode()]),
    "other.mkv": mkvmerged([episode()]),
  });
  await box.expect(0, "convert . -v av1 -p 12 -o out");
  assert.deepEqual(box.list().filter((name) => name.startsWith("out/")), [
    "out/episode.mkv",
    "out/opening.mkv",
    "out/other.webm",
  ]);
  assert.equal(identify(box.path("out/opening.mkv")).container.properties.segment_uid, uid);
  assert.match(tool("mkvextract", [box.path("out/episode.mkv"), "chapters"]), /(0x11 ?){16}|(11 ?){16}/);
});

/** What becomes of each element in an encode. A new element in the schema must be added here. */
const FATES = {
  kept: `SegmentUUID SegmentFilename PrevUUID PrevFilename NextUUID NextFilename SegmentFamily ChapterTranslate DateUTC
    TrackTranslate TrackOperation AttachmentLink FlagOriginal StereoMode AspectRatioType GammaValue Projection Emphasis`,
  labels: `Title Name Language LanguageIETF TrackUID FlagEnabled FlagDefault FlagForced FlagHearingImpaired
    FlagVisualImpaired FlagTextDescriptions FlagCommentary`,
  converted: `TimestampScale TrackTimestampScale PixelCropBottom PixelCropTop PixelCropLeft PixelCropRight DisplayWidth
    DisplayHeight DisplayUnit Colour FlagInterlaced FieldOrder`,
  finding: "AlphaMode TrackOverlay BlockAdditionMapping",
  describesTheOldFrames:
    `Duration MuxingApp WritingApp TrackNumber TrackType FlagLacing MinCache MaxCache DefaultDuration
    DefaultDecodedFieldDuration MaxBlockAdditionID CodecID CodecPrivate CodecName CodecDecodeAll CodecDelay SeekPreRoll
    ContentEncodings Video Audio PixelWidth PixelHeight UncompressedFourCC FrameRate SamplingFrequency
    OutputSamplingFrequency Channels BitDepth`,
};

Deno.test("STR-19 every element of Info and of a track is kept in an encode, or accounted for", async () => {
  const inHeader = Object.values(SCHEMA).filter(({ parent }) =>
    ["Info", "TrackEntry", "Video", "Audio"].includes(parent)
  );
  assert.deepEqual(
    Object.values(FATES).flatMap((names) => names.split(/\s+/)).sort(),
    inHeader.map(({ name }) => name).sort(),
  );
  const uuid = new Uint8Array(16).fill(7);
  const within = (name, values) => master(name, leaves(values));
  const add = (header, index, own, name, inner) =>
    updateTrack(
      header,
      index,
      (entry) => updateMaster(appendChildren(entry, own), name, (it) => appendChildren(it, inner)),
    );
  const source = edit(copyOf(mkvmerged([generate("mkv", picture(), tone())])), (header) => {
    const links = {
      SegmentFilename: "a",
      PrevUUID: uuid,
      PrevFilename: "p",
      NextUUID: uuid,
      NextFilename: "n",
      SegmentFamily: uuid,
    };
    const info = appendChildren(header.info, [
      ...leaves(links),
      within("ChapterTranslate", { ChapterTranslateID: uuid, ChapterTranslateCodec: 1 }),
    ]);
    const own = [
      ...leaves({ AttachmentLink: 5, FlagOriginal: 0, TrackOverlay: 2 }),
      within("TrackTranslate", { TrackTranslateTrackID: uuid, TrackTranslateCodec: 1 }),
      master("TrackOperation", [within("TrackJoinBlocks", { TrackJoinUID: 9 })]),
    ];
    const video = [
      ...leaves({ StereoMode: 1, AspectRatioType: 1, GammaValue: 2.2, AlphaMode: 1 }),
      within("Projection", { ProjectionType: 1 }),
    ];
    return add(add(withSections(header, { info }), 0, own, "Video", video), 1, [], "Audio", leaves({ Emphasis: 1 }));
  });
  const box = sandbox({ "a.mkv": source });
  const { stderr } = await box.expect(1, "convert a.mkv -o out", FAST);
  assert.match(
    stderr,
    /header-values-lost: the output lacks the transparency of track 0, the overlay track of track 0/,
  );
  const valueOf = (element) =>
    element.kind === "master" ? element.children.map(valueOf) : [element.id, ...element.data];
  const valuesIn = (path) => {
    const { header } = readMatroska(path);
    const [video, audio] = [trackEntry(header, 0), trackEntry(header, 1)];
    const parents = {
      Info: header.info,
      TrackEntry: video,
      Video: masterOf(video, "Video"),
      Audio: masterOf(audio, "Audio"),
    };
    return FATES.kept.split(/\s+/).map((name) => [name, valueOf(childOf(parents[SCHEMA[name].parent], name))]);
  };
  assert.deepEqual(valuesIn(box.path("out/a.mkv")), valuesIn(source));
});

Deno.test("STR-20 every speaker of every layout is heard, on its own side, and a mix is a finding", async () => {
  const listed = [
    ...tool("ffmpeg", ["-hide_banner", "-layouts"]).split("Standard")[1].matchAll(/^(\S+) +([A-Z2+]+)$/gm),
  ].slice(1);
  const layouts = [...listed.map(([, name, speakers]) => [name, speakers.split("+")]), ["FC+LFE", ["FC", "LFE"]]];
  // Each speaker plays a low tone alone for a tenth of a second. WAV has no names for the speakers of the last two.
  const usable = layouts.filter(([name, speakers]) =>
    speakers.length <= 16 && !/hexadec|downmix|binaural|7\.2\.3|9\.1\.6/.test(name)
  );
  const box = sandbox(Object.fromEntries(usable.map(([name, speakers], at) => {
    const tones = speakers.map((_, turn) => `0.4*sin(500*t)*between(t,${turn / 10 + 0.01},${turn / 10 + 0.09})`);
    return [
      `${at}.wav`,
      generate("wav", [
        "-f",
        "lavfi",
        "-i",
        `aevalsrc='${tones.join("|")}':c=${name}:s=48000:d=${speakers.length / 10}`,
      ]),
    ];
  })));
  const findings = await findingsOf(box, ". -o out");
  for (const [at, [name, speakers]] of usable.entries()) {
    const output = box.path(`out/${at}.webm`);
    const [{ channels, channel_layout: layout }] = streamsOf(output);
    const outputs = layouts.find(([each]) => each === layout)[1];
    const samples = new Float32Array(rawOutput(output, "-f f32le").slice().buffer);
    const heard = speakers.map((_, turn) =>
      outputs.filter((_, channel) =>
        samples.subarray((turn * 4800 + 1500) * channels, (turn * 4800 + 3300) * channels).some((value, place) =>
          place % channels === channel && value > 0.1
        )
      )
    );
    const side = (speaker) =>
      /^LFE/.test(speaker) ? "LFE" : /L$|LC$/.test(speaker) ? "left" : /R$|RC$/.test(speaker) ? "right" : "centre";
    for (const [turn, speaker] of speakers.entries()) {
      const sides = [...new Set(heard[turn].map(side))].join();
      assert.equal(sides === "left,right" ? "centre" : sides, side(speaker), `${speaker} of ${name}`);
    }
    const isMixed = new Set(heard.flat()).size < speakers.length ||
      heard.some((each, turn) => each[0].length !== speakers[turn].length && turn > 3);
    assert.deepEqual(findings[`${at}.wav`], isMixed ? ["audio-downmixed"] : [], name);
  }
  const pcm = (layout) => generate("wav", `-f lavfi -i anullsrc=cl=${layout}:d=0.2`);
  assert.deepEqual(await findingsOf(sandbox({ "a.wav": pcm("3.0"), "b.wav": pcm("5.1(side)") }), ". -v copy"), {
    "a.wav": ["channel-layout-lost"],
    "b.wav": [],
  });
});

Deno.test("STR-21 disc PCM and LATM are stored as mkvmerge stores them, with the same samples", async () => {
  const video = "-c:v mpeg2video -ac 2";
  const files = {
    "bd.m2ts": generate(
      "m2ts",
      picture(1, "64x64", 25),
      tone(),
      video,
      "-c:a pcm_bluray -sample_fmt s32 -mpegts_m2ts_mode 1",
    ),
    "dvd.vob": generate("vob", picture(1, "64x64", 25), tone(), video, "-c:a pcm_dvd -sample_fmt s16"),
    "float.mov": generate("mov", picture(1, "64x64", 25), tone(), video, "-c:a pcm_f32be"),
    "latm.ts": generate("ts", picture(1, "64x64", 25), tone(), video, "-c:a aac -mpegts_flags latm"),
  };
  const box = sandbox(files);
  await box.expect(0, "convert . -v copy --verify full -o out");
  const samples = (path) => Buffer.from(rawOutput(path, "-map a -f s32le"));
  for (const [name, source] of Object.entries(files)) {
    await box.expect(0, "mux -o muxed.mkv", name);
    for (const output of [box.path(`out/${name.split(".")[0]}.mkv`), box.path("muxed.mkv")]) {
      const wanted = { "float.mov": "A_PCM/FLOAT/IEEE", "latm.ts": "A_AAC" }[name] ?? "A_PCM/INT/LIT";
      assert.equal(identify(output).tracks[1].properties.codec_id, wanted, name);
      assert.ok(samples(output).equals(samples(source)), name);
    }
  }
  assert.deepEqual(["bd", "dvd"].map((name) => codecsOf(box.path(`out/${name}.mkv`))[1]), ["pcm_s24le", "pcm_s16le"]);
});

Deno.test("STR-21 a codec that ffmpeg cannot copy, or copies wrongly, is refused in a dry run, and can be encoded", async () => {
  const box = sandbox({
    "real.rm": generate("rm", picture(1, "64x64", 25), "-c:v rv20"),
    "rle.mov": generate("mov", picture(), "-c:v qtrle"),
    "sound.mov": generate("mov", picture(), tone(), "-c:a adpcm_ima_qt"),
    "fine.avi": generate("avi", picture(), tone(), "-c:v wmv2 -c:a wmav2"),
  });
  const findings = await findingsOf(box, ". -v copy --dry-run");
  assert.deepEqual(findings["fine.avi"], []);
  assert.match(
    findings["real.rm"],
    /cannot copy video track 0 \(rv20\) into Matroska; encode it with `ffx convert -v h264`/,
  );
  assert.match(findings["rle.mov"], /cannot copy video track 0 \(qtrle\)/);
  assert.match(findings["sound.mov"], /cannot copy audio track 1 .*--copy-video/);
  assert.match((await box.expect(2, "mux -o a.mkv rle.mov")).stderr, /cannot copy video track 0/);
  await box.expect(0, "mux -o a.mkv -A sound.mov");
  await box.expect(0, "convert real.rm rle.mov sound.mov", FAST);
});

Deno.test("STR-22 an edit list is followed in an encode, and is a finding in a copy", async () => {
  const whole = generate("mp4", picture(4), tone(4), "-g 100 -sc_threshold 0");
  const box = sandbox({ "a.mp4": generate("mp4", "-ss 3", ["-i", whole], "-c copy"), "whole.mp4": whole });
  assert.deepEqual(await findingsOf(box, ". -v copy -o copy"), { "a.mp4": ["hidden-frames-shown"], "whole.mp4": [] });
  assert.match(
    (await box.expect(1, "mux -o m.mkv a.mp4")).stderr,
    /video track 0 now has 30 frames that the source's edit list hides/,
  );
  await box.expect(0, "convert a.mp4 -o encoded", FAST);
  assert.equal(packetTimes(box.path("encoded/a.mkv")).length, 10);
});

Deno.test("STR-22 a last frame that is held for seconds stays held", async () => {
  for (const preset of ["ultrafast", "veryfast"]) {
    const plain = generate("mp4", picture(2, "64x64", 25), "-preset", preset);
    const held = generate(
      "mp4",
      ["-i", plain],
      "-c copy -bsf:v setts=pts=PTS:dts=DTS:duration=if(eq(N\\,49)\\,3/TB\\,DURATION)",
    );
    for (const how of [FAST, "-v copy"]) {
      const box = sandbox({ "a.mp4": held });
      await box.expect(0, "convert a.mp4 --verify full", how);
      await box.expect(0, "verify a.mkv");
      const { packets } = ffprobe(box.path("a.mkv"), "-show_packets");
      const end = Math.max(...packets.map((packet) => Number(packet.pts_time) + Number(packet.duration_time)));
      assert.deepEqual([packets.length, Math.round(end), packets.filter(({ flags }) => flags[0] === "K").length], [
        50,
        5,
        1,
      ]);
    }
  }
});

Deno.test("STR-23 a track whose LANGUAGE tag contradicts its header is kept for either language", async () => {
  const tags = textFile(
    "xml",
    `<?xml version="1.0"?><Tags><Tag><Simple><Name>LANGUAGE</Name><String>fre</String></Simple></Tag></Tags>`,
  );
  const source = mkvmerged(["--tags", `2:${tags}`, episode()]);
  const audioOf = (path) =>
    identify(path).tracks.filter(({ type }) => type === "audio").map(({ properties }) => properties.language);
  const tagged = (path) => /<String>fre</.test(tool("mkvextract", [path, "tags"]));
  for (const list of ["de", "fr"]) {
    const box = sandbox({ "a.mkv": source });
    assert.match(
      (await box.expect(0, "inspect a.mkv")).stderr,
      /audio track 2 is ger in its header, but fre in a LANGUAGE tag/,
    );
    assert.deepEqual(await findingsOf(box, "a.mkv -o out --keep-audio", list, FAST), {
      "a.mkv": ["language-conflict"],
    });
    await box.expect(1, "check a.mkv --fix --keep-audio", list);
    for (const name of ["a.mkv", "out/a.mkv"]) {
      assert.deepEqual([audioOf(box.path(name)), tagged(box.path(name))], [["ger"], true]);
    }
    await box.expect(0, "edit a.mkv --audio-language de");
    assert.deepEqual([audioOf(box.path("a.mkv")), tagged(box.path("a.mkv"))], [["ger"], false]);
  }
});

Deno.test("RUN-7 an unknown message does not fail an encode whose frames all decode", async () => {
  const box = sandbox({ "a.mkv": episode() });
  box.wrapFfmpeg(`case "$*" in *0:V?*) echo '[opus @ 0x1] [error] A line from a future version' >&2;; esac`);
  await box.expect(0, "convert a.mkv --replace --container mkv -o out", FAST);
  assert.ok(!box.list().includes("a.mkv"));
});
