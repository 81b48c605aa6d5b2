import assert from "node:assert/strict";
import { sandbox } from "../support/cli.ts";
import { generate, mkvmerged, once, picture, streamsOf, textFile } from "../support/media.ts";
import { srtOf } from "../support/timing.ts";
import { identify } from "../support/tools.ts";

const ENGLISH = [
  "Where did you leave the keys last night?",
  "I thought that you had taken them with you.",
  "We should call your brother before it gets dark.",
];
const GERMAN = [
  "Wo hast du gestern die Schlüssel gelassen?",
  "Ich dachte, du hättest sie mitgenommen.",
  "Wir sollten deinen Bruder anrufen, bevor es dunkel wird.",
];
const FRENCH = [
  "Où as-tu laissé les clés hier soir ?",
  "Je pensais que tu les avais prises avec toi.",
  "Nous devrions appeler ton frère avant la nuit.",
];

const text = (lines, count = 40) =>
  srtOf(Array.from({ length: count }, (_, at) => ({ start: at, end: at + 0.9 })), (at) => lines[at % lines.length]);
const track = (...given) => textFile("srt", text(...given));
const clip = once(() => generate("mkv", picture(40, "32x32", 1)));
const labelsOf = (path) =>
  identify(path).tracks.slice(1).map(({ properties: each }) =>
    [each.language, each.forced_track && "forced", each.flag_hearing_impaired && "sdh"].filter(Boolean).join(" ")
  );

Deno.test("TIME-9 a policy labels subtitles by their text before its keep-list, and a second run has nothing to do", async () => {
  const sdh = track([...ENGLISH, "[door slams]", "MARY: Who is there?"]);
  const source = mkvmerged([clip(), track(ENGLISH), sdh, track(GERMAN, 3), track(FRENCH), track(["Ha!", "1, 2, 3"])]);
  const box = sandbox({ "tv/a.mkv": source });
  await box.expect(0, "policy set tv --detect --keep-subtitles en,de,und");
  const { stdout, stderr } = await box.expect(1, "check tv");
  assert.match(stdout, /track 1 language: none -> eng \(--detect in /);
  assert.match(stderr, /track 4 .* is French, by its text/);
  assert.equal((await box.expect(0, "export")).stdout.includes('"detect": true'), true);
  await box.expect(0, "check tv --no-detect");
  await box.expect(0, "check tv --fix");
  assert.deepEqual(labelsOf(box.path("tv/a.mkv")), ["eng", "eng sdh", "ger forced", "und"]);
  await box.expect(0, "check tv");
  await box.expect(0, "undo --yes");
  assert.deepEqual(box.read("tv/a.mkv"), Deno.readFileSync(source));
});

Deno.test("TIME-9 a tag that the text contradicts is reported and stays", async () => {
  const box = sandbox({ "a.mkv": mkvmerged([clip()], "--language 0:ger", [track(FRENCH)]) });
  const before = box.snapshot();
  const { records, stderr } = await box.expect(1, "check a.mkv --detect --fix --json");
  assert.deepEqual(records[0].findings, ["language-mismatch"]);
  assert.match(stderr, /track 1 .* is tagged German, but its text is French/);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("TIME-9 convert labels the subtitles of an MP4, and a file that it imports", async () => {
  const box = sandbox({ "a.mp4": generate("mp4", ["-i", clip(), "-i", track(FRENCH)], "-c:v copy -c:s mov_text") });
  box.write("subs/a.srt", text(GERMAN));
  const { records } = await box.expect(0, "convert a.mp4 -o out -v copy --detect --subtitle-directory subs --json");
  assert.deepEqual(streamsOf(box.path(records[0].target)).slice(1).map(({ tags }) => tags.language), ["fre", "ger"]);
});
