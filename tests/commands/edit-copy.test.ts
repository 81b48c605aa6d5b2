import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readMp4Tracks } from "../../src/mp4/tracks.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { generate, once, picture, srt, textFile, tone } from "../support/media.ts";
import { ffmpeg, ffprobe } from "../support/tools.ts";

const hashes = (path) => ffmpeg(["-i", path], "-map 0:v -map 0:a -c copy -f streamhash -");
const flagsOf = ({ disposition }) => Object.keys(disposition).filter((name) => disposition[name] === 1);
const TWO_SOUNDS = `${picture()} ${tone()} -map 0 -map 1 -map 1`;

const mp4 = once(() => {
  const chapters = textFile("txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=10\ntitle=Start\n");
  return generate(
    "mp4",
    picture(),
    tone(),
    ["-i", srt(), "-i", chapters, "-i", generate("png", picture(), "-frames:v 1")],
    "-map 0 -map 1 -map 1 -map 2 -map 4 -map_chapters 3 -c:s mov_text -c:v:1 copy -disposition:v:1 attached_pic",
    "-metadata comment=Old -metadata artist=Kept -metadata creation_time=2020-01-02T03:04:05Z",
    "-metadata:s:a:0 title=Stereo -disposition:a:0 default+hearing_impaired -disposition:a:1 dub",
  );
});

Deno.test("EDIT-9 an MP4 gets its labels, and keeps its cover, chapters, other tags and packets", async () => {
  const box = sandbox({ "a.mp4": mp4() });
  const path = box.path("a.mp4");
  const actions = "edit a.mp4 --json -s title=Tütel --tag COMMENT= --tag season_number=3 --default-audio 1" +
    " -e track:a2 -s language=ger -s name=Zwei -s flag-commentary=1 -e track:a1 -s flag-hearing-impaired=0" +
    " --default-subtitle none --forced-subtitle 0";
  await box.expect(0, actions);
  const { format: { tags }, streams, chapters } = ffprobe(path);
  assert.deepEqual(
    [tags.title, tags.comment, tags.season_number, tags.artist, tags.creation_time],
    ["Tütel", undefined, "3", "Kept", "2020-01-02T03:04:05.000000Z"],
  );
  assert.deepEqual([streams[2].tags.language, streams[2].tags.handler_name], ["deu", "Zwei"]);
  assert.deepEqual(streams.slice(1, 4).map(flagsOf), [[], ["default", "dub", "comment"], ["forced"]]);
  assert.deepEqual(readMp4Tracks(path).slice(1, 3).map(({ name }) => name), ["Stereo", "Zwei"]);
  assert.equal(chapters[0].tags.title, "Start");
  assert.equal(hashes(path), hashes(mp4()));
  assert.equal((await box.expect(0, actions)).records[0].status, "unchanged");

  await box.expect(0, "edit a.mp4 -d title -e track:a2 -d name -d language");
  const later = ffprobe(path);
  assert.deepEqual([later.format.tags.title, later.streams[2].tags.language], [undefined, "und"]);
  assert.deepEqual(flagsOf(later.streams[3]), ["forced"], "the subtitles stay switched off");
});

Deno.test("EDIT-9 a MOV gets and keeps languages that ffmpeg does not write", async () => {
  const box = sandbox({ "a.mov": generate("mov", TWO_SOUNDS) });
  await box.expect(0, "edit a.mov --audio-language fre --audio-language ger --audio-title Français");
  await box.expect(0, "edit a.mov --tag TITLE=Film");
  const { format, streams } = ffprobe(box.path("a.mov"));
  assert.deepEqual([format.tags.title, format.tags.major_brand], ["Film", "qt  "]);
  assert.deepEqual(streams.slice(1).map(({ tags }) => tags.language), ["fra", "ger"]);
  assert.equal(streams[1].tags.handler_name, "Français");
});

Deno.test("EDIT-9 a TS gets a language, and keeps its programs and PIDs", async () => {
  const source = generate(
    "ts",
    TWO_SOUNDS,
    "-streamid 0:4096 -streamid 1:601 -streamid 2:701 -mpegts_pmt_start_pid 300",
    "-program title=One:program_num=11:st=0:st=1 -program title=Radio:program_num=12:st=2",
  );
  const box = sandbox({ "a.ts": source });
  await box.expect(0, "edit a.ts -e track:a2 -s language=de");
  const programs = (path) =>
    ffprobe(path, "-show_programs").programs.map((
      { program_num, pmt_pid, tags, streams },
    ) => [program_num, pmt_pid, tags, streams.map(({ id }) => id)]);
  assert.deepEqual(programs(box.path("a.ts")), programs(source));
  assert.equal(ffprobe(box.path("a.ts")).streams[2].tags.language, "ger");
  assert.equal(hashes(box.path("a.ts")), hashes(source));
});

Deno.test("EDIT-9 what an AVI cannot hold is a finding, or an error when it is all", async () => {
  const source = generate("avi", TWO_SOUNDS, "-bf 2 -c:a ac3");
  const box = sandbox({ "a.avi": source });
  assertOneError(await box.ffx("edit a.avi --audio-language de"), /cannot store this in avi: track 1 language/);
  assert.deepEqual(box.read("a.avi"), Deno.readFileSync(source));
  const { records, stderr } = await box.expect(
    1,
    "edit a.avi --json -s title=Film --tag MOOD=calm --audio-title Eins -e track:v1 -s display-width=4",
  );
  assert.deepEqual(records[0].findings, ["not-stored"]);
  assert.match(stderr, /in avi: display-width; tags.MOOD: none -> "calm"\n/);
  const { format, streams } = ffprobe(box.path("a.avi"));
  assert.deepEqual([format.tags.title, streams[1].tags.title], ["Film", "Eins"]);
  assert.equal(hashes(box.path("a.avi")), hashes(source));
});

Deno.test("EDIT-9 a language's region and a tag of another level are not dropped silently", async () => {
  const box = sandbox({ "a.mp4": mp4() });
  const genre = "<Simple><Name>GENRE</Name><String>Drama</String></Simple>";
  box.write(
    "t",
    `<Tags><Tag>${genre}</Tag><Tag><Targets><TargetTypeValue>70</TargetTypeValue></Targets>${genre}</Tag></Tags>`,
  );
  const { stderr } = await box.expect(1, "edit a.mp4 -t global:t --audio-language pt-BR");
  assert.match(stderr, /other-level tags: none -> 1; track 1 language: pt -> pt-BR\n/);
  const { tags } = ffprobe(box.path("a.mp4")).format;
  assert.deepEqual([tags.genre, tags.artist], ["Drama", undefined]);
});

Deno.test("EDIT-9 another program's box or a data track that the copy lacks is a finding, and the original is kept", async () => {
  const xmp = Buffer.concat([Buffer.from("0000001c", "hex"), Buffer.from("uuid0123456789abcdef<x/>")]);
  const box = sandbox({
    "boxed.mp4": textFile("mp4", Buffer.concat([Deno.readFileSync(mp4()), xmp])),
    "data.mov": textFile(
      "mov",
      Buffer.from(
        Buffer.from(Deno.readFileSync(generate("mov", picture(), "-timecode 01:00:00:00"))).toString("latin1")
          .replaceAll("tmcd", "mebx"),
        "latin1",
      ),
    ),
  });
  const before = box.snapshot();
  const { stderr } = await box.expect(1, "edit . -s title=New --no-trash");
  assert.match(stderr, /boxed\.mp4: not-copied: ffmpeg could not copy the box "uuid"; the original is in the trash/);
  assert.match(stderr, /data\.mov: not-copied: ffmpeg could not copy data tracks/);
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("EDIT-9 a box inside a kept track that the copy lacks is a finding", async () => {
  const source = Buffer.from(Deno.readFileSync(generate("mp4", picture(), tone()))).toString("latin1");
  const renamed = (from, to) => textFile("mp4", Buffer.from(source.replace(from, to), "latin1"));
  const box = sandbox({ "entry.mp4": renamed("pasp", "wxyz"), "table.mp4": renamed("sgpd", "abcd") });
  const { stderr } = await box.expect(1, "edit . -s title=New");
  assert.match(stderr, /entry\.mp4: not-copied: ffmpeg could not copy the box "wxyz"/);
  assert.match(stderr, /table\.mp4: not-copied: ffmpeg could not copy the box "abcd"/);
  await box.expect(0, "undo");
  await box.expect(0, "check table.mp4 --fix --track-order 0");
});
