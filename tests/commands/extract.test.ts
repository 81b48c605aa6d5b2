import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { assertOneError, sandbox } from "../support/cli.ts";
import { CLUSTER, el, INFO, seekHead, segment, TAGS, TRACKS } from "../support/matroska-bytes.ts";
import { byMkvmerge, FONT, plainFile, richFile } from "../support/matroska.ts";
import { generate, once, packetTimes, picture, rawOutput, srt, textFile, tone } from "../support/media.ts";
import { tool, words } from "../support/tools.ts";

const textOf = (box, name) => new TextDecoder().decode(box.read(name));
const specs = (count) => Array.from({ length: count }, (_, id) => `${id}:${id}.out`).join(" ");

/** Runs the words through both programs, each in its own folder, and gives the two. */
async function both(source, line) {
  const [ours, theirs] = [sandbox({ "a.mkv": source }), sandbox({ "a.mkv": source })];
  await ours.expect(0, "extract", line);
  tool("mkvextract", words(line), { cwd: theirs.folder });
  return [ours, theirs];
}

async function assertSameFiles(source, line, count) {
  const [ours, theirs] = await both(source, line);
  assert.deepEqual(ours.snapshot(), theirs.snapshot());
  assert.equal(ours.list().length, count + 1);
}

/** One track for each encoder. */
function encoded(video, audio, rate = 10) {
  const tracks = [...video.map((codec) => [0, codec]), ...audio.map((codec) => [1, codec])];
  const maps = tracks.map(([input, codec], at) => `-map ${input} -c:${at} ${codec.replaceAll("#", at)}`);
  return generate("mkv", picture(0.6, "64x64", rate), tone(0.5), ...maps, "-g 3 -ac 2 -strict -2");
}

const ASS = `[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\nFormat: Name, Fontname\nStyle: Default,Arial\n
[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:02.00,0:00:03.00,Default,Bob,0,0,0,,Later, but first
Dialogue: 1,0:00:00.10,0:00:01.00,Default,,0,0,0,,{\\i1}Früher\n\n[Aegisub Extradata]\nData: 1,x\n`;
const VTT =
  "WEBVTT\n\nSTYLE\n::cue { color: red }\n\nintro\n00:00:00.100 --> 00:00:00.400 align:start\nA <00:00:00.200>b\n";

const elementary = once(() =>
  encoded(
    ["libx264", "libx265 -x265-params:# log-level=none", "libvpx", "libvpx-vp9", "mpeg2video"],
    ["aac", "ac3", "eac3", "dca", "truehd", "mp2", "libmp3lame", "flac", "pcm_s16le", "pcm_s24be"],
  )
);

Deno.test("EXT-4 video and audio have mkvextract's bytes, from ffmpeg's file and from a laced and compressed one", async () => {
  const line = `a.mkv tracks ${specs(15)}`;
  await assertSameFiles(elementary(), line, 15);
  await assertSameFiles(byMkvmerge("--compression -1:zlib", [elementary()]), line, 15);
});

Deno.test("EXT-4 SRT, ASS in its own order, SSA and WebVTT have mkvextract's bytes", async () => {
  const [ass, vtt] = [textFile("ass", ASS), textFile("vtt", VTT)];
  const ssa = textFile("ssa", ASS.replaceAll("+", "").replace("Layer", "Marked").replace(/ue: \d/g, "ue: Marked=0"));
  await assertSameFiles(byMkvmerge([srt(), ass, ssa, vtt]), `a.mkv tracks ${specs(4)}`, 4);
  await assertSameFiles(
    generate("mkv", ["-i", srt(), "-i", ass], "-map 0 -map 1 -c copy"),
    `a.mkv tracks ${specs(2)}`,
    2,
  );
});

Deno.test("EXT-4 a name with another form's extension is a warning", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", tone(), "-c:a ac3") });
  assert.match(
    (await box.expect(0, "extract a.mkv tracks 0:a.srt")).stderr,
    /track 0 \(A_AC3\) is written as \.ac3, although/,
  );
  assert.equal((await box.expect(0, "extract a.mkv tracks 0:a.AC3")).stderr, "");
});

Deno.test("EXT-4 --raw and --fullraw hold for the next track only", async () => {
  await assertSameFiles(richFile(), "a.mkv tracks --fullraw 0:v --raw 1:a 2:s", 3);
});

Deno.test("EXT-4 VobSub tracks that are given one name share their two files", async () => {
  const track = (number, language) =>
    el(
      "TrackEntry",
      el("TrackNumber", number),
      el("TrackType", 0x11),
      el("CodecID", "S_VOBSUB"),
      el("CodecPrivate", "size: 720x480\n"),
      el("Language", language),
    );
  const cluster = el(
    "Cluster",
    el("Timestamp", 0),
    ...[1, 2, 1].map((number, at) => el("SimpleBlock", [0x80 + number, 0, at, 0x80], Buffer.alloc(20, 0xff))),
  );
  const source = textFile("mkv", segment(INFO, el("Tracks", track(1, "eng"), track(2, "fre")), cluster));
  await assertSameFiles(source, "a.mkv tracks 0:both.x 1:both.x", 2);
});

Deno.test("EXT-5 the wrapped forms decode as their source does, and video keeps its times", async () => {
  const video = ["libaom-av1 -cpu-used 8", "libvpx-vp9", "mpeg4", "libtheora", "wmv2"];
  const source = encoded(video, ["libopus", "alac", "wavpack", "pcm_f32le", "libvorbis"], "24000/1001");
  const box = sandbox({ "a.mkv": source });
  await box.expect(0, `extract a.mkv tracks ${specs(10)}`);
  const decoded = (path, id) => Buffer.from(rawOutput(path, `-map 0:${id} -fps_mode passthrough -f md5`)).toString();
  for (let id = 0; id < 9; id++) {
    assert.equal(decoded(box.path(`${id}.out`), 0), decoded(source, id), `track ${id}`);
  }
  const frameNumbers = (id) => packetTimes(box.path(`${id}.out`)).map((time) => Math.round(time * 24000 / 1001));
  assert.deepEqual([0, 1, 4].map(frameNumbers), Array(3).fill([...Array(15).keys()]));
  assert.equal(rawOutput(box.path("9.out"), "-f s16le").length, 0.5 * 48_000 * 4);
});

Deno.test("EXT-5 AAC whose channels need a program config element can be decoded", async () => {
  const source = generate("mka", tone(0.2), "-af aformat=channel_layouts=5.1(side) -c:a aac");
  const box = sandbox({ "a.mka": source });
  await box.expect(0, "extract a.mka tracks 0:a.aac");
  const ends = [box.path("a.aac"), source].map((path) => rawOutput(path, "-f s16le").subarray(-50_000));
  assert.deepEqual([ends[0], ends[0].length], [ends[1], 50_000]);
});

Deno.test("EXT-6 all modes in one call write what mkvextract writes", async () => {
  const line =
    "a.mkv tracks 1:x/a.ac3 timestamps_v2 0:t0 1:t1 2:t2 cues 0:c0 2:c2 attachments 1 chapters c.xml tags t.xml";
  await assertSameFiles(richFile(), line, 9);
  await assertSameFiles(richFile(), "a.mkv chapters --simple c.txt attachments 1:font", 2);
});

Deno.test("EXT-6 simple chapters take a language's names and leave hidden ones out; XML escapes its texts", async () => {
  const display = (name, language) =>
    `<ChapterDisplay><ChapterString>${name}</ChapterString><ChapterLanguage>${language}</ChapterLanguage></ChapterDisplay>`;
  const atom = (start, more) =>
    `<ChapterAtom><ChapterTimeStart>00:00:0${start}</ChapterTimeStart>${more}${display("&lt;A&gt; &amp; 😀", "eng")}${
      display("Ä", "ger")
    }</ChapterAtom>`;
  const atoms = atom("0.0019", "") + atom("0.5", "<ChapterFlagHidden>1</ChapterFlagHidden>");
  const chapters = textFile("xml", `<?xml version="1.0"?><Chapters><EditionEntry>${atoms}</EditionEntry></Chapters>`);
  const source = byMkvmerge(["--chapters", chapters, srt()]);
  await assertSameFiles(source, "a.mkv chapters -s --simple-language ger c.txt", 1);
  await assertSameFiles(source, "a.mkv chapters c.xml", 1);
});

Deno.test("EXT-6 a file without chapters gives a notice, no file and exit code 0", async () => {
  const box = sandbox({ "a.mkv": plainFile() });
  const { stdout, stderr } = await box.expect(0, "extract a.mkv chapters c.xml");
  assert.deepEqual([stdout, stderr, box.list()], [
    "",
    "ffx: a.mkv: the file has no chapters, so c.xml is not written\n",
    [
      "a.mkv",
    ],
  ]);
});

Deno.test("EXT-6 --parse-fully finds tags that the SeekHead does not list", async () => {
  const box = sandbox();
  box.write("a.mkv", segment((at) => seekHead(["Info", at[1]]), INFO, TRACKS, CLUSTER, TAGS));
  assert.equal((await box.expect(0, "extract a.mkv tags")).stdout, "");
  assert.match((await box.expect(0, "extract a.mkv tags -f")).stdout, /Drama/);
});

Deno.test("EXT-7 a cue sheet comes back with its tracks, indexes and titles", async () => {
  const tracks = `  TRACK 01 AUDIO\n    TITLE "One"\n    ISRC ABC\n    INDEX 01 00:00:00
  TRACK 02 AUDIO\n    TITLE "Two"\n    PERFORMER "Q"\n    INDEX 00 00:00:14\n    INDEX 01 00:00:20\n`;
  const album = 'PERFORMER "P"\nTITLE "Album"\n';
  const source = byMkvmerge([
    "--chapters",
    textFile("cue", `${album}FILE "x" WAVE\n${tracks}`),
    generate("flac", tone()),
  ]);
  const [ours, theirs] = await both(source, "a.mkv cuesheet a.cue tracks --cuesheet 0:b.flac");
  assert.deepEqual(ours.read("a.cue"), theirs.read("a.cue"));
  assert.equal(textOf(ours, "b.cue"), `${album}FILE "b.flac" WAVE\n${tracks}`);
});

Deno.test("EXT-7 EXT-8 ordinary chapters give a cue sheet with names and starts, on stdout in the older order", async () => {
  const { stdout } = await sandbox({ "a.mkv": richFile() }).expect(0, "extract cuesheet a.mkv");
  assert.match(stdout, /^FILE "a.mkv" WAVE\n(.*\n){3} {2}TRACK 02 AUDIO\n {4}TITLE "Story"\n {4}INDEX 01 00:00:38\n/);
});

Deno.test("EXT-8 the older order prints what mkvextract prints, and leaves no history", async () => {
  const box = sandbox({ "a.mkv": richFile() });
  for (const line of ["chapters a.mkv -s", "tags a.mkv"]) {
    assert.equal((await box.expect(0, "extract", line)).stdout, tool("mkvextract", words(line), { cwd: box.folder }));
  }
  assert.throws(() => Deno.statSync(`${box.home}/.local/var/ffx`), Deno.errors.NotFound);
});

Deno.test("EXT-8 EXT-3 an option file's words are planned, carried out and reported as JSON, and can be undone", async () => {
  const box = sandbox({ "a.mkv": richFile() });
  box.write("words.json", JSON.stringify(["a.mkv", "tracks", "2:my text.srt", "chapters", "-s"]));
  box.write("my text.srt", "old");
  const before = box.snapshot();
  const [planned] = (await box.expect(0, "extract @words.json --dry-run --json")).records;
  assert.deepEqual([planned.status, box.snapshot()], ["planned", before]);
  const { records: [{ text, ...record }], stderr } = await box.expect(0, "--json extract @words.json");
  const files = [{ path: "my text.srt", status: "done", size: box.read("my text.srt").length }];
  assert.deepEqual(record, {
    source: "a.mkv",
    target: "my text.srt",
    route: "remux",
    status: "done",
    findings: [],
    error: null,
    files,
  });
  assert.match(text, /^CHAPTER01=/);
  assert.match(stderr, /the earlier file is in the trash/);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("EXT-9 -c encodes the next subtitle, and names the characters that it cannot", async () => {
  const cue = "1\n00:00:00,100 --> 00:00:00,400\nKäse ł\n\n";
  const box = sandbox({ "a.mkv": byMkvmerge(Array(4).fill(textFile("srt", cue))) });
  const { stderr } = await box.expect(
    1,
    "extract a.mkv tracks -c ISO8859-1 0:latin 1:utf8 -c UTF-16 2:utf16 -c cp1250 3:east",
  );
  assert.match(stderr, /^ffx: a.mkv: characters-lost: latin is missing characters that ISO8859-1 cannot store: ł\n$/);
  assert.deepEqual(["latin", "utf8", "utf16", "east"].map((name) => Buffer.from(box.read(name))), [
    Buffer.from(cue.replace("ł", "?"), "latin1"),
    Buffer.from(`\ufeff${cue}`),
    Buffer.from(`\ufeff${cue}`, "utf16le"),
    Buffer.from(cue.replace("ł", "\xb3"), "latin1"),
  ]);
});

Deno.test("EXT-10 wrong words are refused by name, and nothing is written", async () => {
  const box = sandbox({ "a.mkv": richFile(), "b.mkv": generate("mkv", picture(0.1), "-c:v mjpeg"), "c.srt": srt() });
  for (
    const [line, message] of [
      ["a.mkv track 0:x", /unknown mode "track"/],
      ["a.mkv tracks 0:x 3:y", /there is no track 3; the IDs are 0 to 2/],
      ["a.mkv tracks 0", /"0" has no output file/],
      ["a.mkv tracks 0:x --raw", /--raw has no track after it/],
      ["a.mkv tracks -s 0:x", /--simple belongs to the mode chapters/],
      ["a.mkv tracks --blockadd 1 0:x", /--blockadd is not supported/],
      ["a.mkv tracks -c klingon 2:x", /unknown character set "klingon"/],
      ["a.mkv tracks 0:x attachments 0", /there is no attachment 0; the IDs are 1 to 1/],
      ["a.mkv cues 1:x", /track 1 has no cues/],
      ["b.mkv tracks 0:x", /track 0 \(V_MJPEG\) has no standalone file format; --raw/],
      ["c.srt tracks 0:x", /not a Matroska file/],
    ]
  ) assertOneError(await box.ffx("extract", line), message);
  assert.deepEqual(box.list(), ["a.mkv", "b.mkv", "c.srt"]);
});

Deno.test("EXT-11 stored names are reduced to base names", async () => {
  const attach = (name) => ["--attachment-name", name, "--attach-file", textFile("ttf", FONT)];
  const box = sandbox({
    "a.mkv": byMkvmerge(...["../../up.ttf", "C:\\Fonts\\.hidden.ttf", ".."].map(attach), [srt()]),
  });
  await box.expect(0, "extract a.mkv attachments 1 2: 3");
  assert.deepEqual([box.list(), box.read("up.ttf")], [["a.mkv", "attachment", "hidden.ttf", "up.ttf"], FONT]);
});

Deno.test("EXT-13 a cut file gives no tracks, and its header's parts come with a finding", async () => {
  const box = sandbox();
  box.write("a.mkv", Deno.readFileSync(richFile()).subarray(0, -9000));
  assertOneError(await box.ffx("extract a.mkv chapters c.xml tracks 1:a.ac3"), /a.mkv: the source ends at/);
  assert.deepEqual(box.list(), ["a.mkv"]);
  assert.match((await box.expect(1, "extract a.mkv chapters c.xml")).stderr, /source-damaged: the file is truncated/);
});
