import assert from "node:assert/strict";
import { sandbox, sha256 } from "../../support/cli.ts";
import {
  episode,
  generate,
  mkvmerged,
  packetTimes,
  picture,
  plainMp4,
  srt,
  textFile,
  tone,
} from "../../support/media.ts";
import { identify, tool } from "../../support/tools.ts";

const ietfOf = (path) => /Language \(IETF BCP 47\): (\S+)/.exec(tool("mkvinfo", [path]))[1];

Deno.test("MUX-19 --stop-after-video-ends cuts laced audio, however long it goes on", async () => {
  const box = sandbox({ "a.mkv": mkvmerged([generate("mkv", picture(2), tone(30), "-c:a ac3")]) });
  await box.expect(0, "mux -o b.mkv --stop-after-video-ends a.mkv");
  const [video, audio] = ["v", "a"].map((kind) => packetTimes(box.path("b.mkv"), kind));
  assert.ok(video.length === 20 && Math.abs(audio.at(-1) - 2) < 0.04, String(audio.at(-1)));
});

Deno.test("MUX-19 every mode of --normalize-language-ietf writes what MKVToolNix writes", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  for (const mode of ["canonical", "extlang", "off"]) {
    for (const language of ["zh-yue", "cmn-hans-cn", "fr-FX", "ger"]) {
      const options = `--normalize-language-ietf ${mode}`;
      const wanted = mkvmerged(options, `--language 0:${language}`, [plainMp4()]);
      await box.expect(0, "mux -o m.mkv", options, `--language 0:${language} a.mp4`);
      Deno.copyFileSync(episode(), box.path("e.mkv"));
      await box.expect(0, "edit e.mkv", options, `-e track:1 -s language=${language}`);
      assert.deepEqual(
        [ietfOf(box.path("m.mkv")), ietfOf(box.path("e.mkv"))],
        Array(2).fill(ietfOf(wanted)),
        `${mode} ${language}`,
      );
      assert.equal(
        (await box.expect(0, "inspect m.mkv")).records[0].tracks[0].language,
        identify(wanted).tracks[0].properties.language,
      );
    }
  }
});

Deno.test("MUX-19 --deterministic gives the same bytes for the same seed, and --regenerate-track-uids new UIDs", async () => {
  const chapters = textFile("txt", "CHAPTER01=00:00:00.000\nCHAPTER01NAME=One\n");
  const box = sandbox({ "a.mp4": plainMp4(), "b.mkv": episode(), "c.srt": srt(), "c.txt": chapters });
  const muxed = async (name, options) => {
    await box.expect(0, `mux -o ${name} --chapters c.txt --attach-file c.srt a.mp4 c.srt`, options, "b.mkv");
    return sha256(box.path(name));
  };
  const first = await muxed("1.mkv", "--deterministic x");
  assert.equal(await muxed("2.mkv", "--deterministic x"), first);
  assert.notEqual(await muxed("3.mkv", "--deterministic y --regenerate-track-uids"), first);
  assert.doesNotMatch(tool("mkvinfo", ["-a", box.path("1.mkv")]), /Date|DATE/);
  await muxed("4.mkv", "--deterministic x --date 2020-01-02T04:04:05+01:00");
  assert.equal(identify(box.path("4.mkv")).container.properties.date_utc, "2020-01-02T03:04:05Z");
  const uids = (path) => new Set(identify(path).tracks.map(({ properties }) => properties.uid));
  assert.deepEqual(["1.mkv", "3.mkv"].map((name) => uids(box.path(name)).intersection(uids(episode())).size), [5, 0]);
});

Deno.test("MUX-19 --gui-mode prints progress, warnings and errors, and --list-languages a table", async () => {
  const box = sandbox({ "a.mkv": episode() });
  assert.match((await box.expect(0, "mux --gui-mode -o b.mkv a.mkv")).stdout, /^#GUI#progress 100%$/m);
  assert.match((await box.expect(1, "mux --gui-mode -o b.mkv --language 9:de a.mkv")).stdout, /^#GUI#warning .*9/m);
  assert.match((await box.expect(2, "mux --gui-mode -o b.mkv no.mkv")).stdout, /^#GUI#error no\.mkv/m);
  assert.match((await box.expect(0, "extract --gui-mode a.mkv tracks 3:a.srt")).stdout, /^#GUI#progress 100%$/m);
  await box.expect(0, "edit --gui-mode --no-bom a.mkv -s title=x");
  const rows = (text) => text.split("\n").map((line) => line.split("|").map((cell) => cell.trim()).join("|"));
  const [ours, theirs] = [(await box.expect(0, "mux --list-languages")).stdout, tool("mkvmerge", ["--list-languages"])]
    .map(rows);
  assert.equal(ours[0], theirs[0]);
  for (const row of ["German|ger|ger|de", "Japanese|jpn|jpn|ja"]) assert.ok(ours.includes(row) && theirs.includes(row));
});

Deno.test("MUX-19 extract --no-bom leaves the byte order mark out of every text", async () => {
  const box = sandbox({ "a.mkv": mkvmerged([episode()]) });
  await box.expect(0, "extract a.mkv tracks 3:with.srt -c UTF-16LE 4:with16.srt tags with.xml");
  await box.expect(0, "extract --no-bom a.mkv tracks 3:without.srt -c UTF-16LE 4:without16.srt tags without.xml");
  for (const [ending, length] of [[".srt", 3], ["16.srt", 2], [".xml", 3]]) {
    assert.deepEqual(box.read(`without${ending}`), box.read(`with${ending}`).slice(length));
  }
});
