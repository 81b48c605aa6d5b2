import assert from "node:assert/strict";
import { readCues } from "../../../src/matroska/cues.ts";
import { readMatroska } from "../../../src/matroska/read.ts";
import { FONT, richFile } from "../../support/matroska.ts";
import { generate, mkvmerged, picture, textFile, tone } from "../../support/media.ts";
import {
  ac3,
  assertLikeMkvmerge,
  byOracle,
  chapterFile,
  framesIn,
  headerOf,
  muxed,
  show,
  timesIn,
  video,
} from "../../support/mux.ts";
import { identify, tool } from "../../support/tools.ts";

const tagFile = (name) =>
  textFile("xml", `<Tags><Tag><Simple><Name>${name}</Name><String>é</String></Simple></Tag></Tags>`);

Deno.test("MUX-1 MUX-9 a plain copy has mkvmerge's tracks, packets, chapters, tags and statistics", async () => {
  const { path } = await assertLikeMkvmerge([[show()]]);
  const uids = (each) => identify(each).tracks.map(({ properties }) => properties.uid);
  assert.deepEqual(uids(path), uids(show()));
  await assertLikeMkvmerge([[richFile()]], { loosely: ["content_encoding_algorithms"] });
});

Deno.test("MUX-1 MUX-2 options bind to the next file, and tracks are chosen by ID or language", async () => {
  await assertLikeMkvmerge(["-a !ger -s en --no-chapters", [show()], "-D -S -a por -M -T --no-global-tags", [
    richFile(),
  ]]);
  await assertLikeMkvmerge([
    "-d !0 -a 1 -s fre --track-tags !1",
    [richFile()],
    "-A -S",
    [show()],
    "--track-order 1:0,0:1",
  ]);
});

Deno.test("MUX-2 a track ID that the file lacks is a warning", async () => {
  const { findings } = await assertLikeMkvmerge(["-a 1,7 --language 9:de", [show()]]);
  assert.deepEqual(findings, ["no-such-track", "no-such-track"]);
  await assert.rejects(muxed("-A -D -S", [show()]), /no track would be left/);
});

Deno.test("MUX-3 languages, names and flags are set, under the old names too", async () => {
  await assertLikeMkvmerge([
    ["--title", "Ebbe & <Flut>", "--track-name", "1:Ton: -x", "--track-name", "2:"],
    "--language 1:fr --language 1:pt-BR --default-track 1:no --forced-track 2 --default-track-flag 0:yes",
    "--hearing-impaired-flag 2 --visual-impaired-flag 1:1 --text-descriptions-flag 2 --original-flag -1",
    "--commentary-flag 1 --track-enabled-flag 2:0",
    [show()],
  ]);
});

Deno.test("MUX-3 header values and display shapes are mkvmerge's", async () => {
  await assertLikeMkvmerge([
    "--cropping 0:1,2,3,4 --field-order 0:1 --stereo-mode 0:top_bottom_left_first --colour-matrix-coefficients 0:9",
    "--color-range 0:1 --colour-primaries 0:9 --color-transfer-characteristics 0:16 --color-bits-per-channel 0:10",
    "--chroma-subsample 0:1,1 --cb-subsample 0:1,0 --chroma-siting 0:1,2 --max-content-light 0:1000",
    "--max-frame-light 0:400 --chromaticity-coordinates 0:0.68,0.32,0.265,0.69,0.15,0.06 --max-luminance 0:1000",
    "--white-colour-coordinates 0:0.3127,0.329 --min-luminance 0:0.5 --projection-type 0:1 --projection-pose-roll 0:90",
    "--audio-emphasis 1:cd_audio --display-dimensions 0:160x90",
    [show()],
  ]);
  for (const option of ["--aspect-ratio 0:16/9", "--aspect-ratio -1:0.7", "--aspect-ratio-factor 0:1.33"]) {
    await assertLikeMkvmerge([option, [show()]]);
  }
  await assert.rejects(muxed("--aspect-ratio 1:16/9", [show()]), /track 1 is audio, and has no display-width/);
  await assert.rejects(muxed("--cropping 0:32,0,32,0", [show()]), /the crop would leave nothing/);
});

Deno.test("MUX-4 --sync delays and stretches, and drops what falls before the start", async () => {
  await assertLikeMkvmerge(["-y 1:-100 -y 2:-500,2", [show()]]);
  await assertLikeMkvmerge(["-y -1:1000,25/20", [show()]]);
  await assertLikeMkvmerge(["-y 1:60000 -y -2:250", [show()]]);
});

Deno.test("MUX-4 --default-duration and timestamp files retime frames in the order in which they are shown", async () => {
  await assertLikeMkvmerge(["--default-duration 0:25fps --default-duration 1:40ms", [show()]]);
  const v1 = textFile("txt", "# timecode format v1\nassume 25\n2,5,5\n");
  await assertLikeMkvmerge([["--timestamps", `0:${v1}`, show()]]);
  const times = Array.from({ length: 41 }, (_, at) => 100 + at * 50 + (at > 20 ? 300 : 0));
  await assertLikeMkvmerge([[
    "--timestamps",
    `0:${textFile("txt", `# timestamp format v2\n${times.join("\n")}`)}`,
    show(),
  ]]);
});

Deno.test("MUX-4 frames beyond a timestamp file's end follow at its rate, with a warning", async () => {
  const { path, findings } = await muxed([
    "--timestamps",
    `0:${textFile("txt", "# timestamp format v2\n0\n20\n40")}`,
    video(),
  ]);
  assert.deepEqual(findings, ["timestamps-missing"]);
  assert.deepEqual(timesIn(path), timesIn(video()).map((time) => time / 5));
});

Deno.test("MUX-4 inputs with different timestamp scales keep their times", async () => {
  const [sound, coarse] = [
    mkvmerged([ac3()]),
    mkvmerged("--timestamp-scale 10000000 --engage no_simpleblocks", [video()]),
  ];
  const { path } = await assertLikeMkvmerge([[coarse, sound, "+", sound]], { slack: 1 });
  assert.deepEqual(timesIn(path), timesIn(video()));
  await assertLikeMkvmerge(["--timestamp-scale 100000", [show()]]);
});

Deno.test("MUX-5 chapters come from simple text and cue sheets, or are generated", async () => {
  await assertLikeMkvmerge(["--chapter-language de --chapter-sync 100 --chapters", [chapterFile(), show()]]);
  const sheet = textFile(
    "cue",
    `PERFORMER "P"\nTITLE "Al"\nREM DATE 2001\nREM GENRE Pop\nFILE "a.wav" WAVE\nTRACK 01 AUDIO\nTITLE "One"\nINDEX 01 00:00:00
     TRACK 02 AUDIO\nTITLE "Two"\nPERFORMER "Q"\nISRC ABC\nINDEX 00 00:02:00\nINDEX 01 00:02:15\n`,
  );
  for (const format of ["", "--cue-chapter-name-format %N.%t"]) {
    const parts = [format, "--chapters", [sheet], "--no-chapters", [show()]];
    const { path } = await assertLikeMkvmerge(parts, { loosely: ["tags"] });
    // mkvmerge aims the sheet's tags at a track that does not exist.
    const theirs = headerOf(byOracle(...parts).paths[0]).tags.map((tag) => tag.replace(/UID=\d{4,}/, "UID=1"));
    assert.deepEqual(headerOf(path).tags, theirs.sort());
  }
  await assertLikeMkvmerge([
    "--generate-chapters interval:1500ms --generate-chapters-name-template <NUM:3>@<START>/<START:%s.%2n>",
    [show()],
  ]);
});

Deno.test("MUX-6 tags and attachments are added, replaced and chosen", async () => {
  await assertLikeMkvmerge([
    ["--global-tags", tagFile("GLOBAL"), "--tags", `1:${tagFile("OWN")}`],
    "--attachment-name cover.png --attachment-description Front --attachment-mime-type image/png --attach-file",
    [textFile("bin", FONT), "--attach-file", chapterFile()],
    "--disable-track-statistics-tags -m 1 -S",
    [richFile()],
  ]);
});

Deno.test("MUX-7 WebM takes its codecs only", async () => {
  const source = generate("mkv", picture(), tone(), "-c:v libvpx -c:a libopus");
  const { path, findings } = await muxed("-o OUT/o.webm --language 1:de --attach-file", [chapterFile(), source]);
  assert.equal(readMatroska(path).header.docType, "webm");
  assert.deepEqual(framesIn(path), framesIn(source));
  assert.deepEqual(findings, ["attachments-dropped"]);
  assert.doesNotMatch(headerOf(path).tags.join(), /BPS/);
  await assert.rejects(muxed("--webm", [show()]), /WebM cannot hold V_MPEG4\/ISO\/AVC/);
});

Deno.test("MUX-7 compression is put on and taken off without changing a frame", async () => {
  const { path } = await assertLikeMkvmerge(["--compression 1:zlib --compression 2:zlib", [show()]]);
  const { path: plain } = await muxed("--compression -1:none", [path]);
  assert.deepEqual(headerOf(plain), headerOf(show()));
  assert.deepEqual(framesIn(plain), framesIn(show()));
});

Deno.test("MUX-7 the layout options shape cues, clusters, laces and the header", async () => {
  const cued = ({ path }) => [...new Set(readCues(readMatroska(path)).map(({ trackNumber }) => trackNumber))];
  assert.deepEqual(cued(await muxed([show()])), [1, 3]);
  assert.deepEqual(cued(await muxed("--cues 0:none --cues 1:all", [show()])), [2, 3]);
  const bare = await muxed("--no-cues --no-date --disable-lacing --disable-language-ietf --cluster-length 1", [show()]);
  assert.deepEqual(cued(bare), []);
  assert.doesNotMatch(tool("mkvinfo", ["-a", bare.path]), /IETF|Date:/);
  assert.equal(tool("mkvinfo", ["-a", bare.path]).match(/\+ Cluster$/gm).length, 40 + 129 + 3);
});

Deno.test("MUX-10 a truncated or damaged input is refused, and nothing is written", async () => {
  const bytes = Deno.readFileSync(show());
  await assert.rejects(muxed([textFile("mkv", bytes.slice(0, 20_000))]), /truncated/);
  const cluster = readMatroska(show()).layout.frontEnd;
  await assert.rejects(
    muxed("--split 1s", [textFile("mkv", bytes.slice().fill(0, cluster + 25_000, cluster + 30_000))]),
    /is damaged at/,
  );
  await assert.rejects(muxed("--abort-on-warnings -a 9", [show()]), /has no track 9/);
});
