import assert from "node:assert/strict";
import { openPage } from "../support/browser.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { dolbyVision, hdr10 } from "../support/hdr.ts";
import {
  codecsOf,
  generate,
  mkvmerged,
  once,
  pgs,
  picture,
  rawOutput,
  srt,
  streamsOf,
  textFile,
  tone,
} from "../support/media.ts";
import { identify, tool } from "../support/tools.ts";

const H264 = "-c:v libx264 -preset ultrafast";
const SURROUND = "-af aformat=channel_layouts=5.1(side)";
const DTS = "-c:a dca -strict -2";
const withDts = once(() =>
  generate("mkv", picture(), tone(), H264, SURROUND, DTS, "-metadata:s:a language=ger -disposition:a default")
);
const withAac = once(() => generate("mkv", picture(), tone(), H264, "-c:a aac"));
const oldAvi = once(() => generate("avi", picture(4), tone(4), "-c:v mpeg4 -c:a ac3"));
const byPath = ({ records }, value) => Object.fromEntries(records.map((record) => [record.source, value(record)]));
const audioOf = (path) =>
  identify(path).tracks.filter(({ type }) => type === "audio").map(({ codec, properties: it }) =>
    [codec, it.audio_channels, it.language, it.default_track, it.track_name].join(" ").trim()
  );

Deno.test("ENC-1 check and report name each obstacle, and say when it is only the container", async () => {
  const box = sandbox({
    "aac.mkv": withAac(),
    "deep.mp4": generate("mp4", picture(), H264, "-pix_fmt yuv420p10le"),
    "dts.mkv": withDts(),
    "fine.mp4": generate("mp4", picture(), tone(), H264),
  });
  const checked = await box.expect(1, "check . --play-on apple --json");
  assert.deepEqual(byPath(checked, ({ route, playback }) => [route, ...playback.map(({ detail }) => detail)]), {
    "aac.mkv": ["remux", "the container mkv"],
    "deep.mp4": ["encode", "10-bit h264"],
    "dts.mkv": ["encode", "dts audio with 6 channels", "the container mkv"],
    "fine.mp4": ["none"],
  });
  assert.match((await box.ffx("check aac.mkv --play-on apple")).stdout, /mkv is the only obstacle.*cheaply/);
  const [{ problems, details }] = (await box.expect(0, "report . --play-on apple --json")).records;
  assert.deepEqual([problems.transcoded, problems.repackaged, problems["differs-from-rules"] ?? 0], [2, 1, 0]);
  assert.equal(details.transcoded.fix, "ffx check . --play-on apple --fix --encode");
});

Deno.test("ENC-1 the configuration adds a client, and an unknown name is refused before any work", async () => {
  const box = sandbox({ "a.mkv": withDts() });
  assertOneError(await box.ffx("check . --play-on kodi"), /no client called kodi; use one of browser, apple/);
  assertOneError(await box.ffx("policy set . --play-on kodi"), /no client called kodi/);
  assertOneError(await box.ffx("policy set . --shrink av2"), /--shrink av2 is not a known encoder/);
  box.configure({ clients: { Kodi: { containers: ["Matroska"], video: { "H.264": {} }, audio: { DTS: 8 } } } });
  await box.expect(0, "check . --play-on KODI");
  const { records } = await box.expect(0, "clients --json");
  assert.deepEqual(records.map(({ name }) => name), ["browser", "apple", "android", "tv", "kodi"]);
  assert(records.every(({ source }) => source.length > 10));
});

Deno.test("ENC-2 a policy relabels, then adds a track, and only last encodes the video", async () => {
  const box = sandbox({
    "both.mkv": generate(
      "mkv",
      picture(),
      tone(),
      H264,
      "-map 0 -map 1 -map 1 -ac 2 -c:a:0 truehd -c:a:1 ac3 -strict -2",
      "-metadata:s:a language=eng -disposition:a:0 default -disposition:a:1 0",
    ),
    "dts.mkv": withDts(),
    "old.avi": oldAvi(),
  });
  box.write("old.en.srt", Deno.readFileSync(srt()));
  const before = box.snapshot();
  await box.expect(0, "policy set . --play-on tv");
  const fixed = await box.expect(1, "check . --fix --json");
  assert.deepEqual(byPath(fixed, ({ route, findings }) => [route, ...findings]), {
    "both.mkv": ["edit"],
    "dts.mkv": ["none", "needs-encode"],
    "old.avi": ["none", "needs-encode"],
  });
  assert.deepEqual(audioOf(box.path("both.mkv")), ["TrueHD 2 eng false", "AC-3 2 eng true"]);

  await box.expect(0, "check . --fix --encode");
  assert.deepEqual(audioOf(box.path("dts.mkv")), ["AC-3 6 ger true AC-3 5.1 (compatibility)", "DTS 6 ger false"]);
  for (const [now, was] of [["0:v", "0:v"], ["0:a:1", "0:a:0"]]) {
    assert.deepEqual(rawOutput(box.path("dts.mkv"), `-map ${now} -f md5`), rawOutput(withDts(), `-map ${was} -f md5`));
  }
  assert.deepEqual(codecsOf(box.path("old.mkv")), ["h264", "ac3"]);
  assert.deepEqual(box.list().filter((name) => !name.startsWith(".")), [
    "both.mkv",
    "dts.mkv",
    "old.en.srt",
    "old.mkv",
  ]);

  const done = box.snapshot();
  await box.expect(0, "check .");
  await box.expect(0, "check dts.mkv --fix --encode --prefer-audio de --drop duplicates");
  assert.deepEqual(box.snapshot(), done);
  await box.expect(0, "undo");
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("ENC-2 convert with --play-on copies what plays, and -v wins over a policy", async () => {
  const box = sandbox({ "in/aac.mkv": withAac(), "in/dts.mkv": withDts() });
  await box.expect(0, "policy set in --play-on apple");
  await box.expect(0, "convert in -o out");
  assert.deepEqual(["aac", "dts"].map((name) => codecsOf(box.path(`out/${name}.mp4`))), [["h264", "aac"], [
    "h264",
    "aac",
    "dts",
  ]]);
  assert.deepEqual((await box.expect(0, "convert in -o out --json")).records.map(({ status }) => status), [
    "unchanged",
    "unchanged",
  ]);
  await box.expect(0, "convert in/dts.mkv -o own -v h264 -p ultrafast");
  assert.deepEqual(codecsOf(box.path("own/dts.mkv")), ["h264", "opus"]);
});

Deno.test("ENC-3 HDR, Dolby Vision and subtitles stay, and the client that is left out is reported", async () => {
  const box = sandbox({
    "dolby.mp4": dolbyVision(8),
    "pgs.mkv": mkvmerged([withAac()], "--default-track-flag 0", [pgs()]),
    "hdr.mp4": hdr10(),
  });
  const before = box.snapshot();
  const result = await box.expect(1, "check . --play-on browser --fix --encode");
  assert.match(result.stderr, /dolby.mp4: not-playable: .*would lose its Dolby Vision/);
  assert.match(result.stderr, /hdr.mp4: not-playable: .*would lose its HDR/);
  assert.match(result.stderr, /pgs.mkv: not-playable: .*burns into the picture/);
  assert.deepEqual(box.snapshot(), before);
});

function channelsOf(path, stream, count) {
  const bytes = rawOutput(path, `-map 0:${stream} -af aresample=async=1:first_pts=0:min_hard_comp=0.001 -f f32le`);
  const samples = new Float32Array(bytes.slice().buffer);
  return Array.from({ length: count }, (_, channel) => samples.filter((_, at) => at % count === channel));
}
const peak = (samples) => samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

Deno.test("ENC-4 a downmix keeps the centre loud, never clips, and starts with its original", async () => {
  const surround = (gains) => {
    const channels = gains.map((gain) => `${gain}*sin(2*PI*500*t)*gte(t\\,0.5)`).join("|");
    return generate(
      "mkv",
      picture(2),
      `-itsoffset 0.2 -f lavfi -i aevalsrc=${channels}:c=5.1(side):s=48000:d=1.5`,
      H264,
      DTS,
    );
  };
  const box = sandbox({
    "speech.mkv": surround([0, 0, 0.4, 0, 0, 0]),
    "side.mkv": surround([0.4, 0, 0, 0, 0, 0]),
    "loud.mkv": surround([0.95, 0.95, 0.95, 0.95, 0.95, 0.95]),
  });
  await box.expect(0, "check . --play-on browser --fix --encode");
  const [speech, side, loud] = ["speech", "side", "loud"].map((name) =>
    channelsOf(box.path(`${name}.mp4`), "a:0", 2)[0]
  );
  assert(peak(speech) > 0.35 && peak(speech) > 1.3 * peak(side), `${peak(speech)} ${peak(side)}`);
  assert(peak(loud) > 0.5 && peak(loud) < 1, String(peak(loud)));
  const onset = (samples) => samples.findIndex((value) => Math.abs(value) > 0.2) / 48_000;
  const original = channelsOf(box.path("speech.mp4"), "a:1", 6)[2];
  assert(
    onset(original) > 0.6 && Math.abs(onset(speech) - onset(original)) < 0.002,
    `${onset(speech)} ${onset(original)}`,
  );
  assert.deepEqual(streamsOf(box.path("loud.mp4")).map(({ disposition }) => disposition.default), [1, 1, 0]);
});

Deno.test("ENC-6 what is made for the browser plays in Chromium, with sound, also after a seek", async () => {
  const box = sandbox({
    "remuxed.mkv": generate("mkv", picture(4), tone(4), ["-i", srt()], "-c:v libx264 -g 10 -c:a aac -c:s srt"),
    "added.mkv": generate("mkv", picture(4), tone(4), H264, SURROUND, DTS),
    "encoded.avi": oldAvi(),
    "vp9.mkv": generate("mkv", picture(4), tone(4), "-c:v libvpx-vp9 -speed 8 -c:a libvorbis"),
  });
  await box.expect(0, "check . --play-on browser --fix --encode");
  const names = box.list().filter((name) => !name.startsWith("."));
  assert.deepEqual(names, ["added.mp4", "encoded.mp4", "remuxed.mp4", "vp9.webm"]);
  box.write("page.html", "<video muted></video>");
  await using opened = await openPage(box.path("page.html"));
  for (const name of names) {
    const played = await opened.page.evaluate(async (source) => {
      const video = document.querySelector("video");
      const event = (name) =>
        new Promise((
          resolve,
          reject,
        ) => (video[`on${name}`] = resolve, video.onerror = () => reject(new Error(video.error.message))));
      video.src = source;
      await event("loadeddata");
      video.currentTime = 3.2;
      await event("seeked");
      const sought = video.currentTime;
      await Promise.all([event("ended"), video.play()]);
      return [
        sought.toFixed(1),
        Math.round(video.duration),
        video.videoWidth,
        video.webkitDecodedFrameCount > 5,
        video.webkitAudioDecodedByteCount > 0,
      ];
    }, name);
    assert.deepEqual(played, ["3.2", 4, 64, true, true], name);
  }
});

Deno.test("ENC-2 a header's impossible frame rate does not decide the level of an encode", async () => {
  const source = mkvmerged([generate("mkv", picture(1, "640x480", 25), "-c:v mpeg4")]);
  tool("mkvpropedit", [source, "-e", "track:v1", "-s", "default-duration=1000000"]);
  const box = sandbox({ "a.mkv": source });
  await box.expect(0, "convert a.mkv --play-on browser");
  await box.expect(0, "convert a.mkv -v av1 -p 12");
  assert(streamsOf(box.path("a.mp4"))[0].level <= 31);
});

Deno.test("ENC-3 a pattern leaves an added track alone, also one that is learned from that file", async () => {
  const box = sandbox({ "fog.s01e01.mkv": withDts() });
  await box.expect(0, "check . --play-on browser --fix --encode");
  const [name] = box.list().filter((each) => !each.startsWith("."));
  assert.equal(audioOf(box.path(name)).length, 2);
  await box.expect(0, "show add 7 --name Fog");
  await box.expect(0, "pattern add Fog --from", name);
  await box.expect(0, "check .");
  await box.expect(0, "check . --play-on browser");
});

Deno.test("ENC-3 another program's compatibility track does not belong to the commentary after it", async () => {
  const audio = "-map 0 -map 1 -map 1 -map 1 -c:a aac -metadata:s:a language=eng -disposition:a:2 comment";
  const title = ["-metadata:s:a:1", "title=AC-3 5.1 (compatibility)"];
  const box = sandbox({ "a.mkv": generate("mkv", picture(), tone(), H264, audio, title) });
  await box.expect(0, "check . --play-on tv --drop commentary --fix");
  assert.deepEqual(streamsOf(box.path("a.mkv")).slice(1).map(({ tags }) => tags.title), [
    undefined,
    "AC-3 5.1 (compatibility)",
  ]);
});

Deno.test("ENC-3 a purge keeps an original whose tags the MP4 could not store", async () => {
  const tagged = generate("mkv", ["-i", withAac()], "-c copy -metadata RIPPED_BY=me");
  const box = sandbox({ "plain.mkv": withAac(), "tagged.mkv": tagged });
  await box.expect(1, "check . --play-on apple --fix");
  await box.ffx("history purge");
  assert.deepEqual(box.list().filter((name) => name.endsWith(".mkv")).map((name) => /\w+\.mkv/.exec(name)[0]), [
    "tagged.mkv",
  ]);
});

Deno.test("ENC-3 the hidden start of a trimmed MP4 never comes back", async () => {
  const trimmed = (codecs) =>
    generate("mp4", "-ss 1.3 -i", [generate("mp4", picture(4, "160x120"), tone(4), codecs)], "-c copy");
  const box = sandbox({ "ac3.mp4": trimmed(`${H264} -crf 5 -c:a ac3`) });
  const before = box.snapshot();
  const refused = await box.expect(1, "check . --play-on browser --fix --encode");
  assert.match(refused.stdout + refused.stderr, /not-playable.*the file is trimmed/);
  const { records } = await box.expect(0, "check . --shrink hevc --fix --encode --json");
  assert.match(records[0].reason, /the file is trimmed/);
  assert.deepEqual(box.snapshot(), before);

  const hevc = sandbox({ "hev1.mp4": trimmed("-c:v libx265 -x265-params log-level=error") });
  const length = async () => (await hevc.expect(0, "inspect hev1.mp4")).records[0].duration;
  const wanted = await length();
  assert.equal((await hevc.expect(0, "check . --play-on apple --fix --json")).records[0].status, "done");
  assert(Math.abs(await length() - wanted) < 0.11);
});

Deno.test("ENC-2 a recording that starts with MP2 and has AC-3 too is only remuxed", async () => {
  const audio = "-map 0 -map 1 -map 1 -c:a:0 mp2 -c:a:1 ac3 -metadata:s:a language=deu";
  const box = sandbox({ "a.ts": generate("ts", picture(2), tone(2), H264, audio) });
  await box.expect(0, "check . --play-on tv --fix");
  assert.deepEqual(audioOf(box.path("a.mkv")), ["MP2 1 ger false", "AC-3 1 ger true"]);
  await box.expect(0, "check . --play-on tv");
});

Deno.test("ENC-5 a remux to MP4 keeps the place of a recording, and reports SRT styles", async () => {
  const place =
    "-metadata location=+48.8577+002.2950/ -metadata hd_video=1 -metadata creation_time=2019-05-01T10:00:00Z";
  const box = sandbox({ "trip.mp4": generate("mp4", picture(), "-c:v libx265 -x265-params log-level=error", place) });
  assert.doesNotMatch((await box.expect(1, "check . --play-on apple")).stdout, /CREATION_TIME|cannot store/);
  await box.expect(0, "check . --play-on apple --fix");
  const { tags } = (await box.expect(0, "inspect trip.mp4")).records[0];
  assert.match(`${tags.HD_VIDEO} ${tags.LOCATION} ${tags.CREATION_TIME}`, /^1 \+48\.857\d\+002\.29\d\d\/ 2019-0/);

  const withCue = (text) => mkvmerged([withAac(), textFile("srt", `1\n00:00:00,200 --> 00:00:00,900\n${text}\n`)]);
  const subtitled = sandbox({ "top.mkv": withCue("{\\an8}Sign"), "plain.mkv": withCue("<i>Hello</i>") });
  const result = await subtitled.expect(1, "check . --play-on apple --fix --json");
  assert.deepEqual(byPath(result, ({ findings }) => findings.length), { "plain.mkv": 0, "top.mkv": 1 });
});

Deno.test("ENC-3 a file whose first chapter starts late does not become an MP4", async () => {
  const chapters = textFile("txt", "CHAPTER01=00:00:02.000\nCHAPTER01NAME=Credits\n");
  const box = sandbox({ "a.mkv": mkvmerged("--chapters", [chapters, generate("mkv", picture(3), H264)]) });
  await box.expect(0, "check . --play-on apple --fix");
  assert.match(
    (await box.expect(0, "check . --play-on apple")).stderr,
    /cannot store the start time of the first chapter/,
  );
  assert.deepEqual(box.list(), ["a.mkv"]);
});

Deno.test("ENC-2 a recording with AAC in LATM is only remuxed", async () => {
  const recording = generate("ts", picture(2), tone(2), H264, "-c:a aac -mpegts_flags latm");
  for (const [client, name] of [["tv", "a.mkv"], ["browser", "a.mp4"]]) {
    const box = sandbox({ "a.ts": recording });
    const { records } = await box.expect(0, "check . --fix --encode --json --play-on", client);
    assert.deepEqual([records[0].route, codecsOf(box.path(name))], ["remux", ["h264", "aac"]]);
    await box.expect(0, "check . --play-on", client);
  }
});
