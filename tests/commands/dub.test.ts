import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { sandbox } from "../support/cli.ts";
import {
  codecsOf,
  decodeErrors,
  generate,
  mkvmerged,
  once,
  packetTimes,
  picture,
  rawOutput,
  textFile,
} from "../support/media.ts";
import { between, cuesFor, moved, RATE, sound, soundInput, srtOf, video } from "../support/timing.ts";
import { identify } from "../support/tools.ts";

const SECONDS = 100;
const [original, dubbed, advert] = [
  once(() => sound(1, SECONDS)),
  once(() => sound(1, SECONDS, 2)),
  once(() => sound(7, 12)),
];
const episode = once(() => video(original()));
const german = "-metadata:s:a language=ger";

function product(a, b, at) {
  let sum = 0;
  for (let each = 0; each < a.length; each++) sum += a[each] * b[at + each];
  return sum;
}

/** Compares the waves around `time`. Returns how late the track is, in seconds, and how alike they are there, up to 1. */
function compare(found, wanted, time) {
  const part = between(wanted, time, time + 2);
  const sums = Array.from({ length: 800 }, (_, at) => product(part, found, time * RATE + at - 400));
  const lag = sums.indexOf(Math.max(...sums)) - 400;
  const heard = found.subarray(time * RATE + lag, time * RATE + lag + part.length);
  return { late: lag / RATE, likeness: sums[lag + 400] / Math.sqrt(product(part, part, 0) * product(heard, heard, 0)) };
}

function assertHeard(path, wanted, times, leastLikeness = 0.6) {
  const { buffer } = rawOutput(path, `-copyts -map 0:a:1 -af aresample=${RATE}:async=1:first_pts=0 -ac 1 -f f32le`);
  for (const time of times) {
    const { late, likeness } = compare(new Float32Array(buffer), wanted, time);
    assert.ok(Math.abs(late) <= 0.04 && likeness > leastLikeness, `at ${time} s: ${late} s late, likeness ${likeness}`);
  }
}

Deno.test("TIME-6 an offset copies the audio, takes subtitles along, pairs by episode and can be undone", async () => {
  const cues = cuesFor(1, SECONDS);
  const audio = generate("mka", soundInput(between(advert(), 0, 4.5), dubbed()), "-ar 48000 -c:a ac3", german);
  const other = mkvmerged([audio], "--language 0:ger", [textFile("srt", srtOf(moved(cues, (time) => time + 4.5)))]);
  const box = sandbox({
    "tv/Show S01E01.mkv": episode(),
    "tv/Show S01E02.mkv": episode(),
    "tv/Show S01E03.mkv": episode(),
    "de/it's [1x01]; a.mkv": other,
    "de/1x02.m4a": generate("m4a", soundInput(between(dubbed(), 3))),
  });
  const [before, first] = [box.snapshot(), box.path("tv/Show S01E01.mkv")];
  const words = [["tv/Show S01E01.mkv"], "--from de --audio de --subtitles de"];
  assert.match((await box.expect(0, "dub --dry-run", ...words)).stdout, /-4\.5\d s ┤━+\n.*\n +the audio is copied/);
  assert.deepEqual(box.snapshot(), before);

  await box.expect(0, "dub", ...words);
  assertHeard(first, dubbed(), [2, 94]);
  const packets = (path, track) => rawOutput(path, `-map 0:${track} -c copy -f data`);
  const copied = packets(first, "a:1");
  assert.ok(Buffer.from(packets(other, "a:0")).includes(copied));
  for (const track of ["v", "a:0"]) assert.deepEqual(packets(first, track), packets(episode(), track));
  packetTimes(first, "s:0").forEach((time, at) => assert.ok(Math.abs(time - cues[at].start) < 0.04));
  const added = identify(first).tracks.slice(2).map((
    { type, properties },
  ) => [type, properties.language, properties.default_track]);
  assert.deepEqual(added, [["audio", "ger", false], ["subtitles", "ger", false]]);
  assert.equal(decodeErrors(first), "");
  await box.expect(0, "undo --yes");
  assert.deepEqual(box.snapshot(), before);

  const { records } = await box.expect(2, "dub tv --from de --audio de --json");
  assert.deepEqual(records.map(({ status, route }) => [status, route]), [["done", "remux"], ["done", "remux"], [
    "failed",
    null,
  ]]);
  assert.match(records[2].error, /de has no file for this episode/);
  assertHeard(box.path("tv/Show S01E02.mkv"), dubbed(), [50]);
  const again = await box.expect(2, "dub tv --from de --audio de --json");
  assert.deepEqual(again.records.map(({ status }) => status), ["unchanged", "unchanged", "failed"]);
});

Deno.test("TIME-7 PAL speed with its pitch, a break and a missing scene are corrected in one encode", async () => {
  const parts = soundInput(between(dubbed(), 0, 30), advert(), between(dubbed(), 30, 60), between(dubbed(), 68));
  const pal = generate("mka", parts, "-af aresample=48000,asetrate=50050,aresample=48000 -c:a ac3", german);
  const box = sandbox({ "a.mkv": episode(), "pal.mka": pal });
  const { records: [{ route, speed, segments }] } = await box.expect(
    0,
    "dub a.mkv --from pal.mka --audio de --json --verify full",
  );
  assert.deepEqual([route, speed.toFixed(4), segments.length], ["encode", "1.0427", 3]);
  assert.deepEqual(codecsOf(box.path("a.mkv")), ["mpeg4", "flac", "ac3"]);
  assertHeard(box.path("a.mkv"), dubbed(), [1, 26, 31, 56, 69, 95]);
  assertHeard(box.path("a.mkv"), original(), [62]);
});

Deno.test("TIME-7 PAL speed without its pitch shift goes into a WebM as Opus and WebVTT", async () => {
  const cues = cuesFor(1, SECONDS);
  const subtitles = ["-i", textFile("srt", srtOf(moved(cues, (time) => time * 24 / 25)))];
  const options = "-af aresample=48000,atempo=25/24 -c:s mov_text -metadata:s:s language=ger";
  const webm = video(original(), "webm", "-c:v libvpx -c:a libopus -compression_level 0");
  const box = sandbox({ "a.webm": webm, "b.mp4": generate("mp4", soundInput(dubbed()), subtitles, options) });
  const { records: [{ speed }] } = await box.expect(0, "dub a.webm --from b.mp4 --audio de --subtitles de --json");
  assert.equal(speed, 25 / 24);
  assert.deepEqual(codecsOf(box.path("a.webm")), ["vp8", "opus", "opus", "webvtt"]);
  // Stretching keeps the sound, but not the exact waves.
  assertHeard(box.path("a.webm"), dubbed(), [2, 94], 0.15);
  const times = packetTimes(box.path("a.webm"), "s:0");
  assert.equal(times.length, cues.length);
  times.forEach((time, at) => assert.ok(Math.abs(time - cues[at].start) < 0.04));
});

Deno.test("TIME-8 another episode, a missing track and a failed check leave the file as it is", async () => {
  const release = (...parts) => generate("mka", ...parts, "-c:a flac", german);
  const box = sandbox({
    "a.mkv": episode(),
    "mute.mkv": generate("mkv", picture()),
    "same-theme.mka": release(soundInput(between(dubbed(), 0, 30), sound(2, 70, 2))),
    "fast.mka": release(soundInput(dubbed()), "-af aresample=48000,asetrate=50000,aresample=8000"),
  });
  const before = box.snapshot();
  const assertFails = async (words, pattern) => {
    const { stderr } = await box.expect(2, "dub", words);
    assert.match(stderr, /^ffx: error: [^\n]+\n$/);
    assert.match(stderr, pattern);
    assert.deepEqual(box.snapshot(), before);
  };
  await assertFails("a.mkv --from same-theme.mka --audio de", /unsure how same-theme\.mka fits: only \d+%/);
  await assertFails("a.mkv --from fast.mka --audio fr", /no audio track in fr; it has de/);
  await assertFails("a.mkv --from fast.mka --audio de --subtitles de", /no subtitle track in de/);
  await assertFails("mute.mkv --from fast.mka --audio de", /no audio to align to/);
  box.wrapFfmpeg(`for word; do shift; set -- "$@" "$(echo "$word" | sed 's/TB\\[dub/TB,adelay=200[dub/')"; done`);
  await assertFails(
    "a.mkv --from fast.mka --audio de",
    /verification failed: at \d:\d\d the new track is off by \+0\.2/,
  );
});

Deno.test("TIME-7 an encoded dub keeps each channel on its own speaker", async () => {
  const parts = soundInput(between(dubbed(), 0, 50), advert(), between(dubbed(), 50));
  const release = (layout, codec) => generate("mka", parts, `-af aresample=48000,pan=${layout}`, codec, german);
  const box = sandbox({
    "a.mkv": episode(),
    "b.mkv": episode(),
    "a.mka": release("5.0|FL=c0|FR=c0|BR=0.5*c0", "-c:a libopus -mapping_family 1 -compression_level 0"),
    "b.mka": release("2.1|FL=c0|FR=c0|LFE=0.5*c0", "-c:a flac"),
  });
  for (
    const [name, speakers, wanted] of [["a", "FL FR FC BL BR", "FL FR BR"], ["b", "FL FR FC LFE BL BR", "FL FR LFE"]]
  ) {
    await box.expect(0, `dub ${name}.mkv --from ${name}.mka --audio de`);
    const samples = new Float32Array(rawOutput(box.path(`${name}.mkv`), "-map 0:a:1 -t 10 -f f32le").buffer);
    const all = speakers.split(" ");
    const heard = all.filter((_, channel) => samples.some((value, at) => at % all.length === channel && value > 0.02));
    assert.equal(heard.join(" "), wanted);
  }
});
