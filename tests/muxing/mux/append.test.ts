import assert from "node:assert/strict";
import { generate, mkvmerged, once, picture, textFile, tone } from "../../support/media.ts";
import {
  ac3,
  assertLikeMkvmerge,
  byOracle,
  chapterFile,
  cues,
  headerOf,
  makeShow,
  muxed,
  show,
  timesIn,
  video,
} from "../../support/mux.ts";

const other = once(() => makeShow("--attach-file", [chapterFile()]));
const namesIn = (path) =>
  headerOf(path).chapters.map((edition) => edition.flatMap((line) => line.split("ChapterString=")[1] ?? []).join(""));

Deno.test("MUX-13 an appended file follows with its chapters and attachments", async () => {
  await assertLikeMkvmerge([[show(), "+", other(), `+${other()}`]]);
  await assertLikeMkvmerge(["--append-mode track [", [show(), other()], "]"]);
  await assertLikeMkvmerge([
    "--generate-chapters when-appending --no-chapters -y 1:500",
    [show()],
    "+ --no-chapters -S",
    [other()],
  ]);
});

Deno.test("MUX-13 a file ends with its last frame, though no header gives a frame's length", async () => {
  const plain = generate("mkv", ["-i", video(), "-i", ac3()], "-map 0 -map 1 -c copy");
  await assertLikeMkvmerge([[plain, "+", plain]], { loosely: ["default_duration"] });
});

Deno.test("MUX-13 appended subtitle files keep in step with the video", async () => {
  await assertLikeMkvmerge([[cues(), "+", cues(), video(), "+", video()]]);
});

Deno.test("MUX-13 --append-to pairs tracks that stand in another order, however they are packed", async () => {
  const swapped = makeShow("--track-order 1:0,2:0,0:0 --compression 0:zlib");
  await assertLikeMkvmerge(["--append-to 1:0:0:1,1:1:0:2,1:2:0:0", [show(), "+", swapped]]);
  await assert.rejects(muxed([show(), "+", swapped]), /its kind is audio, and not video/);
});

Deno.test("MUX-13 chapters that ffmpeg numbered alike are all kept, and one that a split divided is kept once", async () => {
  const counted = generate("mkv", [
    "-i",
    textFile(
      "txt",
      ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=2\ntitle=X\n[CHAPTER]\nTIMEBASE=1/1\nSTART=2\nEND=4\ntitle=Y\n",
    ),
    "-i",
    video(),
  ], "-c copy");
  assert.deepEqual(namesIn((await muxed([counted, "+", counted])).path), ["XYXY"]);
  const { paths } = await muxed("--split timestamps:1s", [counted]);
  assert.deepEqual(headerOf((await muxed(["[", ...paths, "]"])).path).chapters, headerOf(counted).chapters);
});

Deno.test("MUX-14 tracks that do not fit are refused with the reason", async () => {
  const sound = (options) => generate("mka", tone(0.2), options);
  const cases = [
    [video(), generate("mkv", picture(0.2, "96x64")), /its picture size is 96x64, and not 64x64/],
    [
      video(),
      generate("mkv", picture(0.2), "-profile:v baseline"),
      /its codec private data shows different encoder settings/,
    ],
    [video(), show(), /track 1 cannot be appended: .* has no selected track 1/],
    [ac3(), sound("-c:a flac"), /its codec is flac, and not ac3/],
    [ac3(), sound("-c:a ac3 -ar 44100"), /its sample rate is 44100, and not 48000/],
    [mkvmerged([ac3()]), sound("-c:a ac3 -ac 2"), /its number of channels is 2, and not 1/],
  ];
  for (const [first, second, reason] of cases) await assert.rejects(muxed([first, "+", second]), reason);
  await assert.rejects(muxed("--append-to 1:5:0:0", [video(), "+", video()]), /--append-to names 1:5/);
});

Deno.test("MUX-13 an Opus track ends where its padding starts", async () => {
  const opus = generate("mka", tone(0.5), "-c:a libopus");
  const lastTime = (path) => timesIn(path).at(-1);
  const parts = ["--timestamp-scale 1000000", [opus, "+", opus]];
  assert.ok(Math.abs(lastTime((await muxed(...parts)).path) - lastTime(byOracle(...parts).paths[0])) <= 1);
});
