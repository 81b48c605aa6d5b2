import assert from "node:assert/strict";
import { probe } from "../../src/ffprobe/probe.ts";
import { readHeader } from "../../src/analyze/header.ts";
import { sandbox } from "../support/cli.ts";
import { episode, generate, mkvmerged, plainMp4, srt, textFile } from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";
import { ffprobe, identify } from "../support/tools.ts";

const rich = () =>
  mkvmerged(
    ["--title", "The Tide", "--chapters", textFile("txt", "CHAPTER01=00:00:00.000\nCHAPTER01NAME=Opening\n")],
    ["--attachment-name", "Sans.ttf", "--attachment-mime-type", "font/ttf", "--attach-file", srt()],
    "--disable-track-statistics-tags --language 1:pt-BR --commentary-flag 1 --hearing-impaired-flag 1 --visual-impaired-flag 1",
    ["--track-name", `1:${"港の灯り".repeat(9)}\x1b[2J`, plainMp4()],
  );

Deno.test("INSP-1 inspect gives JSON where stdout is not a terminal, and creates nothing", async () => {
  const box = sandbox({ "a.mkv": rich(), "b.s01e02.mp4": plainMp4() });
  const { records: [mkv, mp4] } = await box.expect(0, "inspect .");
  const { tracks, container } = identify(box.path("a.mkv"));
  assert.deepEqual({ ...mkv, tracks: mkv.tracks.slice(1) }, {
    path: "a.mkv",
    policy: null,
    container: "matroska",
    size: box.read("a.mkv").length,
    duration: container.properties.duration / 1e9,
    title: "The Tide",
    tags: {},
    tracks: [{
      index: 1,
      type: "audio",
      typeIndex: 0,
      codec: "aac",
      uid: tracks[1].properties.uid,
      language: "por",
      languageTag: "pt-BR",
      title: tracks[1].properties.track_name,
      flags: ["default", "commentary", "hearing-impaired", "visual-impaired"],
      tags: {},
      channels: 1,
      sampleRate: 48000,
    }],
    attachments: [{ name: "Sans.ttf", mimeType: "font/ttf", size: Deno.statSync(srt()).size, format: "ttf" }],
    chapters: [{ start: 0, end: mkv.duration, title: "Opening" }],
    warnings: [],
    numbering: null,
    match: null,
    differences: [],
  });
  assert.deepEqual([mp4.container, mp4.tracks[0].width, mp4.tracks[0].language, mp4.numbering.source], [
    "mp4",
    64,
    null,
    { season: 1, episodes: [2] },
  ]);
  assert.deepEqual(listFiles(box.home), []);
});

Deno.test("INSP-2 Matroska is read without ffprobe, and gives the same Media as ffprobe does", async () => {
  const chapters = textFile(
    "txt",
    ";FFMETADATA1\ntitle=T\nSHOW=S\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=500\ntitle=A\n",
  );
  const path = generate(
    "mkv",
    ["-i", episode(), "-i", chapters, "-attach", srt()],
    "-map 0 -map_metadata 1 -c copy -metadata:s:t mimetype=font/ttf",
  );
  const comparable = (media) => ({
    ...media,
    tracks: media.tracks.map((track) => ({ ...track, uid: null })),
    attachments: media.attachments.map((attachment) => ({ ...attachment, streamIndex: null })),
  });
  assert.deepEqual(comparable((await readHeader(path)).source.media), comparable((await probe(path)).media));
  const box = sandbox({ "a.mkv": path });
  box.env.FFX_FFPROBE = "no-such-ffprobe";
  await box.expect(0, "inspect a.mkv");
});

Deno.test("INSP-3 the table fits 80 columns, and an attachment shows its format and no language or flags", async () => {
  const { default: widthOf } = await import("string-width");
  const { stdout } = await sandbox({ "a.mkv": rich() }).expect(0, "inspect a.mkv --table");
  assert.ok(stdout.split("\n").every((line) => widthOf(line) <= 80), stdout);
  assert.match(stdout, /^1 +audio +aac +1 ch 48 kHz +pt-BR +港の灯り.*… +default, commentary\n +hearing-impaired\n/m);
  assert.match(stdout, /^ +attachment +ttf +\d+ B +Sans\.ttf$/m);
});

Deno.test("INSP-4 --stats counts each track's frames and bytes as ffprobe does", async () => {
  const box = sandbox({ "a.mkv": episode(), "b.mp4": plainMp4() });
  for (const { path, tracks } of (await box.expect(0, "inspect . --stats")).records) {
    const packets = Map.groupBy(
      ffprobe(box.path(path), "-show_entries packet=stream_index,size").packets,
      (packet) => packet.stream_index,
    );
    const expected = tracks.map((
      { index },
    ) => [packets.get(index).length, packets.get(index).reduce((sum, { size }) => sum + Number(size), 0)]);
    assert.deepEqual(tracks.map(({ frames, bytes }) => [frames, bytes]), expected);
    assert.equal(tracks[0].bitRate, tracks[0].bytes * 8);
  }
  assert.match(
    (await box.expect(0, "inspect a.mkv --stats --table")).stdout,
    /^0 +video +h264 +10 +\d+ +1\.0 s +\d+ kb\/s$/m,
  );
});

Deno.test("INSP-5 a truncated file is read with a warning, and a broken one does not stop the rest", async () => {
  const box = sandbox({ "c.mkv": episode() });
  box.write("a.mkv", box.read("c.mkv").subarray(0, 9000));
  box.write("b.mkv", box.read("c.mkv").subarray(0, 60));
  const { records, stderr } = await box.expect(2, "inspect .");
  assert.deepEqual(records.map(({ tracks }) => tracks?.length), [5, undefined, 5]);
  assert.match(stderr, /a\.mkv: warning: the file is truncated at byte 9000.*\n.*error: b\.mkv: /);
});
