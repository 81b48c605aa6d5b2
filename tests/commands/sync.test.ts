import assert from "node:assert/strict";
import iconv from "iconv-lite";
import { assertOneError, sandbox } from "../support/cli.ts";
import {
  cuesOf,
  generate,
  mkvmerged,
  once,
  packetTimes,
  picture,
  rawOutput,
  textFile,
  tone,
} from "../support/media.ts";
import { clock, cuesFor, moved, sound, srtOf, video } from "../support/timing.ts";
import { identify, tool } from "../support/tools.ts";

const SECONDS = 150;
const episode = once(() => video(sound(1, SECONDS)));
const right = cuesFor(1, SECONDS);
const late = moved(right, (time) => time + 7.3);
const withBreak = moved(right, (time) => time < 70 ? time + 2 : time + 42);

function assertRight(times, wanted = right) {
  assert.equal(times.length, wanted.length);
  times.forEach((time, at) => assert.ok(Math.abs(time - wanted[at].start) < 0.15, `cue ${at}: ${time}`));
}

function assOf(cues) {
  const time = (seconds) => clock(seconds).slice(1, -1);
  const events = cues.map(({ start, end }, at) =>
    `Dialogue: 0,${time(start)},${time(end)},Big,,0,0,0,,{\\i1}At 1:00:00.00, ${at}`
  );
  const format = "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text";
  return ["[Script Info]", "[V4+ Styles]", "Format: Name, Fontsize", "Style: Big,40", "[Events]", format, ...events, ""]
    .join("\n");
}

/** A dot for each cue, as Blu-ray subtitles. */
function pgsOf(cues) {
  const segment = (seconds, type, body) => {
    const ticks = Math.round(seconds * 90_000);
    return [
      0x50,
      0x47,
      ...[24, 16, 8, 0].map((shift) => ticks >> shift & 255),
      0,
      0,
      0,
      0,
      type,
      0,
      body.length,
      ...body,
    ];
  };
  const composition = (state, objects) => [0, 32, 0, 32, 0x10, 0, 0, state, 0, 0, objects];
  const window = [1, 0, 0, 8, 0, 8, 0, 2, 0, 1];
  const sets = cues.flatMap(({ start, end }) => [
    segment(start, 0x16, [...composition(0x80, 1), 0, 0, 0, 0, 0, 8, 0, 8]),
    segment(start, 0x17, window),
    segment(start, 0x14, [0, 0, 1, 235, 128, 128, 255]),
    segment(start, 0x15, [0, 0, 0, 0xc0, 0, 0, 8, 0, 2, 0, 1, 1, 1, 0, 0]),
    segment(start, 0x80, []),
    segment(end, 0x16, composition(0, 0)),
    segment(end, 0x17, window),
    segment(end, 0x80, []),
  ]);
  return textFile("sup", Uint8Array.from(sets.flat()));
}

Deno.test("TIME-1 TIME-2 files beside a video get an offset, a speed or cuts, and only their times change", async () => {
  const box = sandbox({ "-a $x.mkv": episode() });
  const pal = moved(right, (time) => time * 23.976 / 25 + 1);
  const files = {
    "-a $x.de.srt": iconv.encode(srtOf(late, (at) => `Grüße ${at}`).replaceAll("\n", "\r\n"), "cp1252"),
    "-a $x.en.other.ass": iconv.encode(assOf(withBreak), "utf16", { addBOM: true }),
    "-a $x.fr.vtt": iconv.encode(`WEBVTT\n\nNOTE kept\n\n${srtOf(pal).replaceAll(",", ".")}`, "utf8"),
  };
  for (const [name, bytes] of Object.entries(files)) box.write(name, bytes);
  const before = box.snapshot();
  const { records: [offset, cut, speed] } = await box.expect(1, "sync . --json");
  assert.deepEqual([offset, cut, speed].map((each) => [each.verdict, each.speed.toFixed(4), each.segments.length]), [
    ["out-of-sync", "1.0000", 1],
    ["out-of-sync", "1.0000", 2],
    ["out-of-sync", "1.0427", 1],
  ]);
  assert.ok(Math.abs(offset.offset + 7.3) < 0.1);
  assert.match((await box.expect(0, "sync . --fix --dry-run")).stdout, /planned .*cuts: 1\n +-\d\.\d\d s ┤━+\n/);
  assert.deepEqual(box.snapshot(), before);

  await box.expect(0, "sync . --fix");
  for (const [name, bytes] of Object.entries(files)) {
    const withoutDigits = (data) => [...data].map((byte) => byte >= 0x30 && byte <= 0x39 ? 0 : byte);
    assert.deepEqual(withoutDigits(box.read(name)), withoutDigits(bytes));
    assertRight(packetTimes(box.path(name), "s:0"));
  }
  assert.equal(
    cuesOf(box.path("-a $x.en.other.ass")).filter((text) => text.includes("1:00:00.00")).length,
    right.length,
  );
  assert.deepEqual(
    (await box.expect(0, "sync . --json")).records.map(({ verdict }) => verdict),
    Array(3).fill("in-sync"),
  );
  await box.expect(0, "undo --yes");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("TIME-1 TIME-2 tracks inside a video are re-timed, and all else in it stays", async () => {
  const tracks = [textFile("srt", srtOf(right)), textFile("ass", assOf(withBreak)), textFile("srt", srtOf(late))];
  const source = mkvmerged([episode(), ...tracks], "--generate-chapters interval:60s");
  const box = sandbox({ "a.mkv": source });
  const { records } = await box.expect(0, "sync a.mkv --fix --json");
  assert.deepEqual(records.map(({ subtitle, status }) => [subtitle, status]), [[2, "unchanged"], [3, "done"], [
    4,
    "done",
  ]]);
  for (const track of ["s:0", "s:1", "s:2"]) {
    assertRight(packetTimes(box.path("a.mkv"), track));
    assert.deepEqual(cuesOf(box.path("a.mkv"), track), cuesOf(source, track));
  }
  const frames = (path) => rawOutput(path, "-map 0:v -map 0:a -map 0:s:0 -c copy -f framemd5");
  assert.deepEqual(frames(box.path("a.mkv")), frames(source));
  const header = (path) =>
    identify(path).tracks.map(({ properties: { uid, codec_private_data } }) => [uid, codec_private_data]);
  assert.deepEqual(header(box.path("a.mkv")), header(source));
  assert.deepEqual(identify(box.path("a.mkv")).chapters, identify(source).chapters);
  tool("mkvmerge", ["-q", "-o", box.path(".copy.mkv"), box.path("a.mkv")]);
  await box.expect(0, "undo --yes");
  assert.deepEqual(box.read("a.mkv"), Deno.readFileSync(source));
});

Deno.test("TIME-2 the cues of a scene that the video lacks are hidden, and keep their text", async () => {
  const box = sandbox({ "a.mkv": episode() });
  const [early, later] = [right.filter(({ start }) => start < 70), right.filter(({ start }) => start >= 70)];
  const extra = moved(cuesFor(9, 30), (time) => time + early.at(-1).end + 1);
  box.write("a.srt", srtOf([...early, ...extra, ...moved(later, (time) => time + 32)]));
  const { records: [{ hiddenCues }] } = await box.expect(0, "sync a.mkv --fix --json");
  assert.equal(hiddenCues, extra.length);
  assert.equal(cuesOf(box.path("a.srt")).length, right.length + extra.length);
  // Right at the cut, a cue of the missing scene can fit the speech as well as the right one.
  const times = packetTimes(box.path("a.srt"), "s:0");
  assertRight(times.toSpliced(early.length - 1, extra.length + 2), right.toSpliced(early.length - 1, 2));
});

Deno.test("TIME-3 right, foreign, short, empty and broken subtitles stay as they are, each with one line", async () => {
  const silent = video(new Float32Array(8000 * 20));
  const box = sandbox({ "a.mkv": episode(), "mute.mkv": generate("mkv", picture()), "silent.mkv": silent });
  const files = {
    "a.1.srt": [srtOf(moved(right, (time) => time + 0.1)), /^in sync/],
    "a.2.srt": [srtOf(cuesFor(2, SECONDS)), /^unsure .*another episode/],
    "a.3.srt": [srtOf(late.slice(0, 4)), /^unsure .*too few cues/],
    "a.4.srt": ["", /^unsure .*no cues/],
    "mute.srt": [srtOf(late), /^unsure .*no audio/],
    "silent.srt": [srtOf(late), /^unsure .*is silent/],
  };
  for (const [name, [text]] of Object.entries(files)) box.write(name, text);
  const before = box.snapshot();
  const lines = (await box.expect(1, "sync . --fix")).stdout.trimEnd().split("\n");
  assert.equal(lines.length, 6);
  Object.values(files).forEach(([, pattern], at) => assert.match(lines[at], pattern));
  assert.deepEqual(box.snapshot(), before);

  box.write("a.0.srt", `${srtOf(late)}\n99\n00:10:xx,000 --> 00:10:02,000\nBroken\n`);
  const { records, stderr } = await box.expect(2, "sync a.mkv --fix --json");
  assert.match(stderr, /error: a\.0\.srt: line \d+/);
  assert.deepEqual(records.slice(0, 2).map(({ status }) => status), ["failed", "unchanged"]);
  assertOneError(await box.ffx("sync a.mkv --reference gone.srt"), /gone\.srt.*no such file/);
});

Deno.test("TIME-4 a reference, picture subtitles and a second run need no ffmpeg", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mkv": mkvmerged([episode(), pgsOf(right)]) });
  const [wrong, reference] = [srtOf(withBreak), textFile("srt", srtOf(right.filter((_, at) => at % 9 > 0)))];
  box.write("a.srt", wrong);
  await box.expect(1, "sync a.mkv");
  box.env.FFX_FFMPEG = "/bin/false";
  for (
    const words of [
      "a.mkv",
      `a.mkv --reference ${reference}`,
      `a.srt --reference ${reference}`,
      "b.mkv --reference 2",
      "b.mkv --reference embedded",
    ]
  ) {
    const name = `${words[0]}.srt`;
    box.write(name, wrong);
    await box.expect(0, "sync --fix", words);
    assertRight(packetTimes(box.path(name), "s:0"));
  }
  assert.match((await box.expect(2, "sync b.mkv --reference 1")).stderr, /track 1 is no subtitle track/);
});

Deno.test("TIME-5 convert --sync re-times on import, and imports what it is unsure of as it is", async () => {
  const box = sandbox({ "a.mkv": episode() });
  const foreign = cuesFor(2, SECONDS);
  box.write("subs/a.de.srt", srtOf(withBreak));
  box.write("subs/a.fr.srt", srtOf(foreign));
  const { records } = await box.expect(
    1,
    "convert a.mkv -o out -v copy --copy-audio --subtitle-directory subs --sync --json",
  );
  assert.deepEqual(records[0].findings, ["sync-unsure"]);
  assertRight(packetTimes(box.path(records[0].target), "s:0"));
  assertRight(packetTimes(box.path(records[0].target), "s:1"), foreign);
  assert.equal(Deno.readTextFileSync(box.path("subs/a.de.srt")), srtOf(withBreak));
  assertOneError(await box.ffx("convert a.mkv --sync"), /add --subtitle-directory/);
});

Deno.test("TIME-1 a subtitle file that is named before its video, as by `sync *`, is checked with that video", async () => {
  const box = sandbox({ "a.mkv": episode(), "a.de.mka": generate("mka", tone(SECONDS), "-ar 8000 -c:a flac") });
  box.write("a.de.srt", srtOf(late));
  const { records } = await box.expect(0, "sync --fix --json", box.list());
  assert.deepEqual(records.map(({ path, status }) => [path, status]), [["a.mkv", "done"]]);
  assertRight(packetTimes(box.path("a.de.srt"), "s:0"));
});
