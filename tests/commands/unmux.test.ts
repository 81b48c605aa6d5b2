import assert from "node:assert/strict";
import { assertOneError, sandbox, waitFor } from "../support/cli.ts";
import { byMkvmerge, FONT, mediaAt, packetsOf, richFile } from "../support/matroska.ts";
import { cuesOf, episode, generate, once, picture, srt, textFile, tone } from "../support/media.ts";
import { importHarbor } from "../support/rules.ts";
import { ffmpeg, identify, tool } from "../support/tools.ts";

const textOf = (box, name) => new TextDecoder().decode(box.read(name));
/** Nothing is trimmed, because ffmpeg 9 would trim the last frame of a CAF file twice. */
const decoded = (path, id = 0) =>
  ffmpeg(
    path.endsWith(".caf") ? "-flags2 +skip_manual" : "",
    ["-i", path],
    `-map 0:${id} -fps_mode passthrough -f md5 -`,
  );

const cover = once(() => generate("png", picture(), "-frames:v 1"));
const richMp4 = once(() =>
  generate(
    "mp4",
    picture(),
    tone(),
    ["-i", srt(), "-i", cover()],
    "-map 0 -map 0 -map 1 -map 2 -map 3 -c:v:0 libx264 -c:v:1 mpeg4 -c:v:2 copy -disposition:v:2 attached_pic",
    "-c:a alac -c:s mov_text -metadata:s:s language=ger -movflags faststart",
  )
);

Deno.test("EXT-14 EXT-1 every track and attachment gets its sidecar name, and an undo removes them", async () => {
  const box = sandbox({ "Show S01E02.mkv": richFile() });
  const { records } = await box.expect(0, "unmux . -l hl -o parts --json");
  const names = ["0_und.h264", "1_por.ac3", "2_eng_FOR.srt", "attachment1_Sans.ttf"].map((end) =>
    `parts/hl_S01E02_${end}`
  );
  const files = names.map((path) => ({ path, status: "done", size: box.read(path).length }));
  const shape = {
    source: "Show S01E02.mkv",
    target: "parts",
    route: "remux",
    status: "done",
    findings: [],
    error: null,
  };
  assert.deepEqual(records, [{ ...shape, files }]);
  tool("mkvextract", [richFile(), "tracks", "0:0", "1:1", "2:2"], { cwd: box.home });
  assert.deepEqual(names.map(box.read), [...[0, 1, 2].map((id) => Deno.readFileSync(`${box.home}/${id}`)), FONT]);
  await box.expect(0, "undo");
  assert.deepEqual([...Deno.readDirSync(box.folder)].map(({ name }) => name), ["Show S01E02.mkv"]);
});

Deno.test("EXT-14 a codec without a file form keeps its packets and labels in a one-track Matroska file", async () => {
  const source = generate(
    "mkv",
    picture(),
    tone(),
    "-c:v mjpeg -c:a wmav2 -metadata:s:a language=ger -metadata:s:a title=Ton",
  );
  const box = sandbox({ "a.mkv": source });
  await box.expect(0, "unmux a.mkv");
  const outputs = ["a_0_und.mkv", "a_1_deu.mka"].map(box.path);
  assert.deepEqual(outputs.flatMap(packetsOf), packetsOf(source));
  assert.deepEqual(identify(outputs[1]).tracks.map(({ properties }) => properties.track_name), ["Ton"]);
});

Deno.test("EXT-14 WebM's WebVTT comes out with its identifiers and settings", async () => {
  const text = "WEBVTT\n\nintro\n00:00:00.100 --> 00:00:00.400 align:start\nOne\ntwo\n";
  const box = sandbox({ "a.webm": generate("webm", ["-i", textFile("vtt", text)], "-c copy") });
  await box.expect(0, "unmux a.webm");
  assert.equal(textOf(box, "a_0_und.vtt"), text);
});

Deno.test("EXT-15 MP4 and AVI give the same kinds of file, with the same pictures, samples and words", async () => {
  const avi = generate("avi", picture(), tone(), "-c:v msmpeg4 -c:a ac3");
  const box = sandbox({ "a.mp4": richMp4(), "b.avi": avi });
  await box.expect(0, "unmux a.mp4 b.avi -o out");
  const media = ["a_0_und_DEF.h264", "a_1_und.m4v", "a_2_und_DEF.caf", "b_0_und.mkv", "b_1_und.ac3"].map((name) =>
    box.path(`out/${name}`)
  );
  const sources = [[richMp4(), 0], [richMp4(), 1], [richMp4(), 2], [avi, 0], [avi, 1]];
  assert.deepEqual(media.map((path) => decoded(path)), sources.map((each) => decoded(...each)));
  assert.deepEqual(cuesOf(box.path("out/a_3_deu_DEF.srt")), ["One", "Two"]);
  assert.deepEqual(box.read("out/a_attachment1_cover.png"), Deno.readFileSync(cover()));
  assert.equal(box.list().length, 9);
});

Deno.test("EXT-13 cut files fail and leave nothing, while the others go on", async () => {
  const box = sandbox({ "c.mkv": episode() });
  box.write("a.mp4", Deno.readFileSync(richMp4()).subarray(0, -20_000));
  box.write("b.mkv", Deno.readFileSync(episode()).subarray(0, -20_000));
  const { records } = await box.expect(2, "unmux . --subtitles-only --json");
  assert.deepEqual(records.map(({ status, files }) => [status, files.length]), [["failed", 0], ["failed", 0], [
    "done",
    2,
  ]]);
  for (const { error } of records.slice(0, 2)) assert.match(error, /the source ends at/);
  assert.deepEqual(box.list(), ["a.mp4", "b.mkv", "c.mkv", "c_3_eng.srt", "c_4_deu.srt"]);
});

Deno.test("EXT-1 a dry run shows ffmpeg's command line, and neither it nor Ctrl-C leaves anything", async () => {
  const box = sandbox({ "a.mp4": richMp4() });
  assert.match(
    (await box.expect(0, "unmux a.mp4 -o out --dry-run")).stdout,
    /^ {2}out\/a_1_und.m4v\n[^]* ffmpeg .* -f m4v /m,
  );
  box.wrapFfmpeg("touch $HOME/started; exec sleep 60");
  const { child, result } = box.start("unmux a.mp4 -o out");
  await waitFor(() => [...Deno.readDirSync(box.home)].some(({ name }) => name === "started"));
  child.kill("SIGINT");
  assert.equal((await result).code, 130);
  assert.deepEqual([...Deno.readDirSync(box.folder)].map(({ name }) => name), ["a.mp4"]);
});

Deno.test("EXT-16 two sources that would give one name both fail", async () => {
  const box = sandbox({ "x S01E01.mkv": episode(), "y S01E01.mkv": episode(), "y S01E02.mkv": episode() });
  const { records } = await box.expect(2, "unmux . --subtitles-only -l hl -o out --json");
  assert.deepEqual(records.map(({ status }) => status), ["failed", "failed", "done"]);
  assert.match(records[0].error, /y S01E01.mkv would produce the same file, out\/hl_S01E01_3_eng.srt/);
  assert.equal(box.list().length, 5);
});

Deno.test("EXT-16 a second run changes nothing, and does not take the first one's files for sources", async () => {
  const box = sandbox({ "a.mkv": generate("mkv", picture(), tone(), "-c:v mjpeg -c:a libopus") });
  await box.expect(0, "unmux .");
  const before = box.snapshot();
  const { records } = await box.expect(0, "unmux . --json");
  assert.deepEqual([records.map(({ status }) => status), box.snapshot()], [["unchanged"], before]);
});

Deno.test("EXT-3 an edited subtitle stays, unless --force moves it to the trash", async () => {
  const box = sandbox({ "a.mkv": episode() });
  box.write("a_3_eng.srt", "edited");
  assertOneError(await box.ffx("unmux a.mkv --subtitles-only"), /a_3_eng.srt exists with other content.*--force/);
  assert.deepEqual(box.list(), ["a.mkv", "a_3_eng.srt"]);
  await box.expect(0, "unmux a.mkv --subtitles-only --force");
  assert.deepEqual([textOf(box, ".ffx-trash/1/a_3_eng.srt"), cuesOf(box.path("a_3_eng.srt"))], ["edited", [
    "One",
    "Two",
  ]]);
});

async function assertRoundTrip(box, unmux, sidecar, convert, output) {
  await box.expect(0, "unmux in --subtitles-only", unmux);
  box.write(sidecar, textOf(box, sidecar).replace("Two", "Zwölf"));
  await box.expect(0, "convert in -v copy -o out --no-tmdb", convert);
  const path = box.path(output);
  assert.deepEqual([cuesOf(path, "s:0"), cuesOf(path, "s:1")], [["One", "Two"], ["One", "Zwölf"]]);
  const labels = (file) => mediaAt(file).tracks.map(({ language, title, flags }) => [language, title, flags]);
  assert.deepEqual(labels(path), labels(labelled()));
}

const labelled = once(() =>
  byMkvmerge("--language 4:pt-BR --track-name 4:Placas --forced-display-flag 4", [episode()])
);

Deno.test("EXT-17 edited subtitles go back into their tracks, which keep their labels", async () => {
  const box = sandbox({ "in/a.mkv": labelled() });
  await assertRoundTrip(box, "-o subs", "subs/a_4_por_FOR.srt", "--subtitle-directory subs", "out/a.mkv");
});

Deno.test("EXT-17 under a shift both commands use the target numbers, in the configured folder", async () => {
  const box = sandbox({ "in/harbor.s01e13.mkv": labelled() });
  const tracks = ["video", "audio", "audio", "subtitle", "subtitle"].map((type, index) => ({
    source: { type, index },
  }));
  const shifts = [{ season: 1, firstEpisode: 13, seasonOffset: 1, episodeOffset: -12 }];
  box.configure({ subtitlesDirectory: box.path("subs") });
  await importHarbor(box, tracks, { show: { shifts } });
  await assertRoundTrip(box, "-l hl", "subs/hl/hl_S02E01_4_por_FOR.srt", "-l hl", "out/hl_S02E01.mkv");
});
