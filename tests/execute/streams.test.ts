import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import {
  codecsOf,
  cuesOf,
  episode,
  generate,
  mkvmerged,
  packetTimes,
  pgs,
  picture,
  plainMp4,
  rawOutput,
  srt,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { ffprobe, identify, tool } from "../support/tools.ts";

const SPEAKERS = {
  "mono": "FC",
  "2.1": "FL FR LFE",
  "quad": "FL FR BL BR",
  "4.0": "FL FR FC BC",
  "5.0(side)": "FL FR FC SL SR",
  "5.1": "FL FR FC LFE BL BR",
  "5.1(side)": "FL FR FC LFE SL SR",
  "6.1": "FL FR FC LFE BC SL SR",
  "7.1": "FL FR FC LFE BL BR SL SR",
};
const hertzOf = (speaker, channel) => speaker === "LFE" ? 60 : 300 + 200 * channel;

/** For each channel, its tone to the nearest 20 Hz, or 0 for silence. */
function tonesOf(path, channels) {
  const samples = new Float32Array(rawOutput(path, "-ss 0.2 -t 0.5 -f f32le").slice().buffer);
  return Array.from({ length: channels }, (_, channel) => {
    const own = samples.filter((_, at) => at % channels === channel);
    const crossings = own.filter((value, at) => value > 0 && own[at - 1] <= 0).length;
    return own.some((value) => value > 0.05) ? Math.round(crossings * 2 / 20) * 20 : 0;
  });
}

Deno.test("STR-1 every channel lands on its own speaker", async () => {
  const sources = Object.entries(SPEAKERS).map(([layout, speakers]) => {
    const tones = speakers.split(" ").map((speaker, channel) => `0.3*sin(2*PI*${hertzOf(speaker, channel)}*t)`);
    return [`${layout}.flac`, generate("flac", `-f lavfi -i aevalsrc=${tones.join("|")}:c=${layout}:s=48000:d=1`)];
  });
  const unnamed = generate("mka", ["-i", sources[5][1]], "-c:a pcm_s16le");
  const box = sandbox({ ...Object.fromEntries(sources), "unnamed.mka": unnamed });
  await box.expect(0, "convert .");
  const expected = {
    "mono": ["mono", 300],
    "2.1": ["5.1", 300, 500, 0, 60, 0, 0],
    "quad": ["quad", 300, 500, 700, 900],
    "4.0": ["6.1", 300, 500, 700, 0, 900, 0, 0],
    "5.0(side)": ["5.0", 300, 500, 700, 900, 1100],
    "5.1": ["5.1", 300, 500, 700, 60, 1100, 1300],
    "5.1(side)": ["5.1", 300, 500, 700, 60, 1100, 1300],
    "6.1": ["6.1", 300, 500, 700, 60, 1100, 1300, 1500],
    "7.1": ["7.1", 300, 500, 700, 60, 1100, 1300, 1500, 1700],
    "unnamed": ["5.1", 300, 500, 700, 60, 1100, 1300],
  };
  for (const [name, wanted] of Object.entries(expected)) {
    const [{ channel_layout, channels }] = streamsOf(box.path(`${name}.webm`));
    assert.deepEqual([channel_layout, ...tonesOf(box.path(`${name}.webm`), channels)], wanted, name);
  }
});

Deno.test("STR-2 an MP4's text is converted, its chapters are kept, and its data tracks go with a notice", async () => {
  const chapters = textFile("txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=1000\ntitle=Opening\n");
  const box = sandbox({
    "a.mp4": generate("mp4", picture(), ["-i", srt(), "-i", chapters], "-c:s mov_text -timecode 01:00:00:00"),
  });
  for (const [options, target, codec] of [["", "a.webm", "webvtt"], ["-v copy", "a.mkv", "subrip"]]) {
    const { stderr } = await box.expect(0, `convert a.mp4 ${options}`);
    assert.match(stderr, /data track \d .* is dropped/);
    assert.deepEqual([codecsOf(box.path(target))[1], cuesOf(box.path(target))], [codec, ["One", "Two"]]);
    assert.deepEqual(ffprobe(box.path(target)).chapters.map(({ tags }) => tags.title), ["Opening"]);
  }
});

Deno.test("STR-2 a cue without text does not cost the cues after it", async () => {
  const cues = textFile(
    "srt",
    "1\n00:00:00,100 --> 00:00:00,200\nOne\n\n2\n00:00:00,300 --> 00:00:00,400\n{\\an8}\n\n3\n00:00:00,500 --> 00:00:00,600\nTwo\n",
  );
  const box = sandbox({ "a.mkv": mkvmerged([plainMp4(), cues]) });
  await box.expect(0, "convert a.mkv");
  assert.deepEqual(cuesOf(box.path("a.webm")), ["One", "Two"]);
});

Deno.test("STR-3 picture subtitles are kept, in MKV; forcing WebM is refused before work starts", async () => {
  const box = sandbox({ "a.mkv": mkvmerged([plainMp4(), pgs()]), "b.mp4": plainMp4(), "subs/b.de.sup": pgs() });
  assertOneError(
    await box.ffx("convert a.mkv --container webm"),
    /WebM cannot store subtitle track 2 \(hdmv_pgs_subtitle\)/,
  );
  const { stderr } = await box.expect(0, "convert a.mkv b.mp4 -o out --subtitle-directory subs");
  assert.match(stderr, /writing MKV/);
  for (const name of ["a", "b"]) {
    assert.deepEqual(codecsOf(box.path(`out/${name}.mkv`)), ["vp9", "opus", "hdmv_pgs_subtitle"]);
  }
  assert.equal(packetTimes(box.path("out/b.mkv"), "s:0")[0], 0.1);
});

function attachmentBytes(box, name, id) {
  tool("mkvextract", [box.path(name), "attachments", `${id}:${box.home}/attachment`]);
  return Deno.readFileSync(`${box.home}/attachment`);
}

Deno.test("STR-4 a cover stays an attachment, from Matroska and from MP4", async () => {
  const cover = generate("jpg", picture(), "-frames:v 1");
  const box = sandbox({
    "a.mkv": mkvmerged("--attachment-name cover.jpg --attach-file", [cover, plainMp4()]),
    "b.mp4": generate("mp4", ["-i", plainMp4(), "-i", cover], "-map 0 -map 1 -c copy -disposition:v:1 attached_pic"),
  });
  await box.expect(0, "convert . -o out");
  for (const name of ["out/a.mkv", "out/b.mkv"]) {
    const { tracks, attachments } = identify(box.path(name));
    assert.deepEqual([tracks.length, attachments.map((each) => [each.file_name, each.content_type])], [2, [[
      "cover.jpg",
      "image/jpeg",
    ]]]);
    assert.deepEqual(attachmentBytes(box, name, 1), Deno.readFileSync(cover));
  }
});

Deno.test("STR-5 ASS with fonts stays as it is in MKV, can be relabelled, and takes no sidecars", async () => {
  const ass = generate("ass", ["-i", srt()]);
  const fonts = [["A.ttf", "application/x-truetype-font"], ["B.OTF", "application/octet-stream"], [
    "C.ttc",
    "font/collection",
  ]];
  const attach = fonts.flatMap((
    [name, type],
  ) => ["--attachment-name", name, "--attachment-mime-type", type, "--attach-file", textFile("bin", name)]);
  const box = sandbox({ "a.mkv": mkvmerged(attach, [plainMp4(), ass, ass]), "subs/a.de.srt": srt() });
  const { stderr } = await box.expect(0, "convert a.mkv -o out --track-order 0,1,3 --subtitle-language de");
  assert.match(stderr, /writing MKV, because WebM cannot store ASS subtitles with their fonts/);
  const { tracks, attachments } = identify(box.path("out/a.mkv"));
  assert.deepEqual(tracks.slice(2).map(({ properties }) => [properties.codec_id, properties.language]), [[
    "S_TEXT/ASS",
    "ger",
  ]]);
  assert.deepEqual(attachments.map((each) => [each.file_name, each.content_type]), fonts);
  assert.equal(new TextDecoder().decode(attachmentBytes(box, "out/a.mkv", 2)), "B.OTF");
  assertOneError(
    await box.ffx("convert a.mkv -o other --subtitle-directory subs"),
    /cannot be imported into a source with ASS/,
  );
});

Deno.test("STR-6 STR-7 an encode drops stale statistics, and neither invents nor loses a flag", async () => {
  const flags =
    "--default-track-flag 1:0 --commentary-flag 1 --visual-impaired-flag 1 --original-flag 1 --track-enabled-flag 1:0";
  const box = sandbox({
    "a.mkv": mkvmerged(flags, [plainMp4()], "--default-track-flag 0:0 --hearing-impaired-flag 0", [srt()]),
  });
  const flagsOf = (name) =>
    identify(box.path(name)).tracks.map(({ properties }) =>
      Object.keys(properties).filter((key) => /^flag_|_track$/.test(key) && properties[key] === true)
    );
  assert.ok(streamsOf(box.path("a.mkv"))[0].tags.BPS);
  for (const [container, target] of [["webm", "a.webm"], ["mkv", "a_ffx.mkv"]]) {
    await box.expect(0, `convert a.mkv --container ${container}`);
    assert.deepEqual(flagsOf(target), flagsOf("a.mkv"));
    assert.doesNotMatch(
      JSON.stringify(streamsOf(box.path(target)).map(({ tags }) => tags)),
      /BPS|NUMBER_OF|_STATISTICS/,
    );
  }
});

Deno.test("STR-8 audio that starts late still does", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(2), "-itsoffset 0.8", tone(), "-c:a flac") });
  await box.expect(0, "convert a.mkv");
  const samples = new Int16Array(
    rawOutput(box.path("a.webm"), "-af aresample=async=1:first_pts=0 -f s16le").slice().buffer,
  );
  assert.equal(packetTimes(box.path("a.webm"))[0], 0);
  assert.ok(Math.abs(samples.findIndex((value) => Math.abs(value) > 1000) / 48 - 800) <= 2);
});

Deno.test("STR-13 audio only, video only, two video tracks and no stated duration all work", async () => {
  const box = sandbox({
    "audio.mka": generate("mka", tone(), "-c:a flac"),
    "video.mp4": generate("mp4", picture()),
    "two.mkv": generate("mkv", picture(), picture(1, "96x64"), "-map 0 -map 1"),
    "live.mkv": generate("mkv", picture(), tone(), "-c:a flac -live 1"),
  });
  assert.equal(ffprobe(box.path("live.mkv")).format.duration, undefined);
  await box.expect(0, "convert .");
  const codecs = ["audio", "video", "two", "live"].map((name) => codecsOf(box.path(`${name}.webm`)).join());
  assert.deepEqual(codecs, ["opus", "vp9", "vp9,vp9", "vp9,opus"]);
});

Deno.test("STR-14 a keep-list never leaves a file silent", async () => {
  const box = sandbox({ "a.mkv": episode() });
  const { records } = await box.expect(1, "convert a.mkv -v copy --keep-audio ja --keep-subtitles ja --json");
  assert.deepEqual([records[0].findings, codecsOf(box.path("a_ffx.mkv"))], [["kept-unlisted-audio"], [
    "h264",
    "ac3",
    "ac3",
  ]]);
});

Deno.test("STR-15 S_TEXT/WEBVTT, BCP 47 languages and editions survive an encode", async () => {
  const vtt = textFile("vtt", "WEBVTT\n\n00:00.100 --> 00:00.900\nOlá\n");
  const edition = (name) =>
    `<EditionEntry><ChapterAtom><ChapterTimeStart>00:00:00</ChapterTimeStart><ChapterDisplay><ChapterString>${name}</ChapterString></ChapterDisplay></ChapterAtom></EditionEntry>`;
  const chapters = textFile("xml", `<?xml version="1.0"?><Chapters>${edition("A")}${edition("B")}</Chapters>`);
  const box = sandbox({ "a.mkv": mkvmerged(["--chapters", chapters, plainMp4()], "--language 0:pt-BR", [vtt]) });
  await box.expect(0, "convert a.mkv -v h264");
  const output = box.path("a_ffx.mkv");
  assert.deepEqual([cuesOf(output), identify(output).tracks[2].properties.language_ietf], [["Olá"], "pt-BR"]);
  assert.equal(tool("mkvextract", [output, "chapters"]).match(/<EditionEntry>/g).length, 2);
});
