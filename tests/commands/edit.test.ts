import assert from "node:assert/strict";
import { PROPERTIES } from "../../src/matroska/edit/properties.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { assertSoundLayout, outline } from "../support/matroska-layout.ts";
import {
  attachedBytes,
  byFfmpeg,
  copyOf,
  extracted,
  FONT,
  mediaAt,
  packetsOf,
  PICTURE,
  plainFile,
  richFile,
} from "../support/matroska.ts";
import { episode } from "../support/media.ts";
import { ffprobe, identify, tool, words } from "../support/tools.ts";

/** Runs the words through both programs, and gives the paths of their results. */
async function both(source, files, ...parts) {
  const box = sandbox({ "ours.mkv": source, "theirs.mkv": source });
  for (const [name, content] of Object.entries(files)) box.write(name, content);
  tool("mkvpropedit", words("theirs.mkv", ...parts), { cwd: box.folder });
  await box.expect(0, "edit ours.mkv", ...parts);
  assertSoundLayout(box.path("ours.mkv"));
  return { box, ours: box.path("ours.mkv"), theirs: box.path("theirs.mkv") };
}

function described(path) {
  const { container, tracks, attachments, chapters, global_tags, track_tags } = identify(path);
  return { container, tracks, attachments, chapters, global_tags, track_tags };
}

/** mkvextract's XML as nested lists, without the order of fields, values that are the default, and random UIDs. */
function exchanged(path, mode) {
  const ignored = /FlagHidden>0|FlagDefault>0|FlagOrdered>0|FlagEnabled>1|IETF>und|UID>\d{15,}<\/(Chapter|Edition)/;
  const stack = [[]];
  for (const line of extracted(path, mode).split("\n").slice(2).map((each) => each.trim())) {
    if (/^<\w+>$/.test(line)) stack.push([line]);
    else if (/^<\/\w+>$/.test(line)) {
      const children = stack.pop();
      const fields = children.filter((child) => typeof child === "string").sort();
      const masters = children.filter(Array.isArray);
      const kinds = Object.entries(Object.groupBy(masters, (each) => each.name)).sort(([a], [b]) => a < b ? -1 : 1);
      const sorted = children[0] === "<Tags>" ? masters.map((each) => JSON.stringify(each)).sort() : kinds;
      stack.at(-1).push(Object.assign([fields, sorted], { name: children[0] }));
    } else if (line && !ignored.test(line)) stack.at(-1).push(line);
  }
  return stack;
}

const simple = (name, value, inner = "") => `<Simple><Name>${name}</Name><String>${value}</String>${inner}</Simple>`;
const TAGS = `<Tags><Tag>${simple("GENRE", "Drama &amp; more")}${simple("ACTOR", "A", simple("CHARACTER", "B"))}
  ${simple("SUMMARY", "Ebbe", "<TagLanguage>ger</TagLanguage>")}</Tag>
  <Tag><Targets><TargetTypeValue>70</TargetTypeValue></Targets>
  <Simple><Name>BLOB</Name><Binary>AAEC</Binary><TagLanguageIETF>pt-BR</TagLanguageIETF></Simple></Tag></Tags>`;
const SIMPLE_CHAPTERS = "CHAPTER01=00:00:00.000\nCHAPTER01NAME=Café = 1\nCHAPTER02=00:00:00.5\nCHAPTER02NAME=\n";
const XML_CHAPTERS = `<?xml version="1.0"?>
<Chapters><EditionEntry><EditionUID>7</EditionUID><EditionFlagDefault>1</EditionFlagDefault>
  <ChapterAtom><ChapterUID>70</ChapterUID><ChapterTimeStart>00:00.25</ChapterTimeStart>
    <ChapterTimeEnd>00:00:01.000000001</ChapterTimeEnd>
    <ChapterDisplay><ChapterString>Eins</ChapterString><ChapterLanguage>ger</ChapterLanguage>
      <ChapterCountry>at</ChapterCountry></ChapterDisplay>
    <ChapterDisplay><ChapterString>Um</ChapterString><ChapLanguageIETF>pt-BR</ChapLanguageIETF></ChapterDisplay>
    <ChapterAtom><ChapterTimeStart>00:00:00.5</ChapterTimeStart><ChapterFlagHidden>1</ChapterFlagHidden>
      <ChapterSegmentUID format="hex">00112233445566778899aabbccddeeff</ChapterSegmentUID></ChapterAtom>
  </ChapterAtom></EditionEntry></Chapters>`;

Deno.test("EDIT-1 every kind of selector gives what mkvpropedit gives", async () => {
  const { uid } = identify(episode()).tracks[4].properties;
  const { ours, theirs } = await both(
    episode(),
    {},
    ["--set", "title=Die Flut: a=b"],
    "-e track:1 -a name=Bild -e track:a2 -d name -s language=pt-BR -s flag-default=yes -s flag-commentary=1",
    `-e track:@4 --delete language -e track:=${uid} -s flag-forced=1 -s flag-enabled=0 -s track-uid=18446744073709551615`,
    "-e segment_info -s date=2020-01-02T03:04:05+01:00 -e track:a1 -s name=Stereo",
  );
  assert.deepEqual(described(ours), described(theirs));
  assert.deepEqual(exchanged(ours, "tags"), exchanged(theirs, "tags"));
  assert.deepEqual(packetsOf(ours), packetsOf(episode()));
});

Deno.test("EDIT-1 every property is stored as mkvpropedit stores it", async () => {
  const values = {
    flag: 1,
    decimal: 2.5,
    fraction: 0.25,
    angle: -90,
    rate: 44100,
    text: "é",
    language: "fr",
    bytes: "0a0b",
  };
  const special = { uuid: "ab".repeat(16), date: "2021-02-03T04:05:06Z" };
  const selectors = { info: "info", track: "track:s1", video: "track:v1", audio: "track:a1" };
  // mkvpropedit 74 accepts aspect-ratio-type, but stores nothing.
  const settable = PROPERTIES.filter(({ name, rule }) => rule !== "refused" && name !== "aspect-ratio-type");
  const settings = settable.flatMap(({ name, owner, type }) => {
    // A flag that is set already, by default, is not written.
    const value = name === "flag-enabled" ? 0 : values[type] ?? special[type] ?? (/^pixel-(w|h)/.test(name) ? 32 : 3);
    return ["-e", selectors[owner], "-s", `${name}=${value}`];
  });
  const { ours, theirs } = await both(plainFile(), {}, settings);
  const lines = (path) =>
    tool("mkvinfo", ["-a", path]).split(/^(?=\|\+ )/m).filter((part) => /^\|\+ (Tracks|Segment info)/.test(part))
      .join("").split("\n").filter((line) => !/void/i.test(line)).sort();
  assert.deepEqual(lines(ours), lines(theirs));
  assert.ok(lines(ours).length > settable.length);

  const listed = [...tool("mkvpropedit", ["-l"]).matchAll(/^([a-z-]+) +\|/gm)].map((match) => match[1]);
  const { records } = await sandbox().expect(0, "edit -l --json");
  assert.deepEqual(records.map(({ name }) => name).sort(), listed.sort());
});

Deno.test("EDIT-1 a language selects tracks as they were, in every file of a folder", async () => {
  const box = sandbox({ "s/a.mkv": episode(), "s/b/b.mkv": episode() });
  await box.expect(0, "edit s -e track:a:ger -s language=eng -s name=Was-German -e track:a:English -s language=de");
  for (const name of box.list()) {
    const audio = mediaAt(box.path(name)).tracks.filter(({ type }) => type === "audio");
    assert.deepEqual(audio.map(({ language, title }) => [language, title]), [["de", null], ["en", "Was-German"]]);
  }
});

Deno.test("EDIT-1 convert's label options and --tag work beside the other words", async () => {
  const box = sandbox({ "a.mkv": episode() });
  await box.expect(
    0,
    "edit a.mkv -e track:s2 -s language=fre --forced-subtitle fre --default-audio 1 --audio-language ja",
    "--audio-title One --audio-title= --tag title=Pilot --tag Genre=a=b --tag ENCODER=",
  );
  const { title, tags, tracks } = mediaAt(box.path("a.mkv"));
  assert.deepEqual([title, tags], ["Pilot", { GENRE: "a=b" }]);
  assert.deepEqual([1, 2, 4].map((at) => [tracks[at].language, tracks[at].title, tracks[at].flags]), [
    ["ja", "One", []],
    ["de", null, ["default"]],
    ["fr", null, ["forced"]],
  ]);
});

Deno.test("EDIT-2 tags of each scope are replaced and removed as by mkvpropedit", async () => {
  for (
    const actions of ["-t global:t.xml -t track:a1:t.xml --tags track:3:", "-t all:t.xml", "-t all:", "-t global:"]
  ) {
    const { ours, theirs } = await both(richFile(), { "t.xml": TAGS }, actions);
    assert.deepEqual(exchanged(ours, "tags"), exchanged(theirs, "tags"), actions);
  }
});

Deno.test("EDIT-2 simple and XML chapters come out as from mkvpropedit", async () => {
  const latin1 = Uint8Array.from(SIMPLE_CHAPTERS, (character) => character.charCodeAt(0));
  for (const [content, ...more] of [[latin1, "--chapter-charset", "ISO-8859-1"], [XML_CHAPTERS]]) {
    const { ours, theirs } = await both(plainFile(), { c: content }, more, "-c c");
    assert.deepEqual(exchanged(ours, "chapters"), exchanged(theirs, "chapters"));
    assert.match(extracted(ours, "chapters"), /Café = 1|Eins/);
  }
});

Deno.test("EDIT-2 removed chapters take their tags along, and no others", async () => {
  const { ours } = await both(richFile(), {}, ["--chapters", ""]);
  assert.equal(extracted(ours, "chapters"), "");
  assert.doesNotMatch(extracted(ours, "tags"), /MOOD/);
  assert.match(extracted(ours, "tags"), /Harbor Lights/);
});

Deno.test("EDIT-2 statistics are mkvpropedit's", async () => {
  const statistics = (path) =>
    mediaAt(path).tracks.map(({ tags }) => ({ ...tags, _STATISTICS_WRITING_APP: 0, _STATISTICS_WRITING_DATE_UTC: 0 }));
  const added = await both(plainFile(), {}, "--add-track-statistics-tags");
  assert.deepEqual(statistics(added.ours), statistics(added.theirs));
  assert.equal(statistics(added.ours)[0].NUMBER_OF_FRAMES, "20");
  const deleted = await both(richFile(), {}, "--delete-track-statistics-tags");
  assert.deepEqual(exchanged(deleted.ours, "tags"), exchanged(deleted.theirs, "tags"));
});

Deno.test("EDIT-3 attachments are added, replaced, updated and deleted as by mkvpropedit", async () => {
  const png = Deno.readFileSync(byFfmpeg(PICTURE, "-frames:v 1 -c:v png -f image2"));
  const files = { "cover.dat": png, "notes": "Notes\n", "new.ttf": FONT.toReversed() };
  const first = await both(
    richFile(),
    files,
    "--attachment-uid 5 --attachment-description Front --add-attachment cover.dat",
    "--attachment-uid 6 --attachment-name a:b --add-attachment notes --attachment-uid 7 --add-attachment notes",
  );
  assert.deepEqual(described(first.ours), described(first.theirs));
  const { ours, theirs } = await both(
    first.ours,
    files,
    "--replace-attachment 1:new.ttf --attachment-mime-type image/x-png --attachment-name c.png --update-attachment =5",
    "--attachment-name d --replace-attachment name:a\\cb:cover.dat --delete-attachment 4",
  );
  assert.deepEqual(described(ours), described(theirs));
  assert.deepEqual([1, 2, 3].map((id) => attachedBytes(ours, id)), [files["new.ttf"], png, png]);
});

Deno.test("EDIT-3 a selector that matches no attachment is a finding, and the rest is done", async () => {
  const box = sandbox({ "a.mkv": richFile() });
  const { records } = await box.expect(
    1,
    "edit a.mkv --json --delete-attachment 2 --delete-attachment mime-type:font/ttf",
  );
  assert.deepEqual([records[0].status, records[0].findings], ["done", ["no-such-attachment"]]);
  assert.deepEqual(identify(box.path("a.mkv")).attachments, []);
});

Deno.test("EDIT-4 EDIT-7 a bad word stops the command with one message", async () => {
  const box = sandbox({ "a.mkv": plainFile() });
  const refusals = {
    "": /no action is given; use --set/,
    "-e track:1 -s track-number=5": /track-number would break the file/,
    "-e track:1 -d codec-id": /codec-id would break the file/,
    "-e track:0 -s name=x": /"track:0" selects no track/,
    "-e track:1 -s flag-default=2": /flag-default cannot be "2"/,
    "-s date=2021-02-30T00:00:00Z": /date cannot be/,
    "-s name=x": /name belongs to a track/,
    "-d muxing-application": /mandatory/,
    "-s title=x --attachment-name y": /no action after it/,
    "--add-attachment gone.ttf": /gone.ttf: cannot attach the file/,
    "-s title=x --disable-language-ietf": /--disable-language-ietf is not supported/,
    "-s title=x --normalize-language-ietf loose": /canonical/,
  };
  for (const [actions, message] of Object.entries(refusals)) {
    assertOneError(await box.ffx("edit a.mkv", actions), message);
  }
  assert.deepEqual(box.read("a.mkv"), Deno.readFileSync(plainFile()));
});

Deno.test("EDIT-4 an action that does not fit fails that file alone, in a dry run too", async () => {
  const box = sandbox({ "a.mkv": plainFile(), "b.mkv": episode() });
  for (const [option, status] of [["--dry-run", "planned"], ["", "done"]]) {
    const { records } = await box.expect(2, "edit . --json -s title=x -e track:a2 -s name=y", option);
    assert.deepEqual(records.map((each) => each.status), ["failed", status]);
    assert.match(
      records[0].error,
      /a.mkv: no track matches track:a2; the file's tracks are 1 video \(und\), 2 audio \(ger\)/,
    );
  }
  const misfits = {
    "-e track:a1 -s display-width=4": /for video tracks/,
    "-e track:a1 -a language=fre": /is already set/,
    "-e track:v1 -s pixel-crop-left=32 -s pixel-crop-right=32": /would leave nothing/,
    "-e track:1 -s track-uid=4 -e track:2 -s track-uid=4": /another track has the UID 4/,
  };
  for (const [actions, message] of Object.entries(misfits)) {
    assertOneError(await box.ffx("edit a.mkv", actions), message);
  }
  assert.deepEqual(box.read("a.mkv"), Deno.readFileSync(plainFile()));
});

Deno.test("EDIT-5 a dry run shows the changes, and a repeated edit is unchanged", async () => {
  const box = sandbox({ "a.mkv": richFile() });
  Object.entries({ c: SIMPLE_CHAPTERS, t: TAGS, f: "x" }).forEach(([name, text]) => box.write(name, text));
  const actions = "edit a.mkv --json -s title=New -c c -t global:t --tag A=b --replace-attachment 1:f" +
    " --add-track-statistics-tags -e track:v1 -s flag-enabled=1 -s max-content-light=400";
  const { records: [{ reasons }] } = await box.expect(0, actions, "--dry-run");
  const expected = [
    'title: "The Tide" -> "New"',
    "track 0 max-content-light: 1000 -> 400",
    "chapters: 5 -> 2",
    'attachment in: "Sans.ttf" (font/ttf, 1 bytes)',
    'tags.A: none -> "b"',
  ];
  assert.deepEqual(reasons.filter((reason) => expected.includes(reason)), expected);
  assert.deepEqual(box.read("a.mkv"), Deno.readFileSync(richFile()));
  assert.equal((await box.expect(0, actions)).records[0].status, "done");
  const edited = box.read("a.mkv");
  assert.equal((await box.expect(0, actions)).records[0].status, "unchanged");
  assert.deepEqual(box.read("a.mkv"), edited);
});

Deno.test("EDIT-6 a value that is set is not hidden by a tag, and nothing else is tidied", async () => {
  const hidden = copyOf(richFile());
  const box = sandbox();
  box.write("t", `<Tags><Tag>${simple("TITLE", "Hiding")}${simple("LANGUAGE", "fre")}</Tag></Tags>`);
  tool("mkvpropedit", words([hidden], "-t global:t -t track:a1:t -t track:s1:t"), { cwd: box.folder });
  box.configure({ metadata: { signature: { SIGNED: "yes" }, remove: ["*"], tracks: { remove: ["*"] } } });
  await box.expect(0, "edit", [hidden], ["-s", "title=The Tide"], "-e track:a1 -s language-ietf=ja -d name");
  const { format, streams } = ffprobe(hidden);
  assert.deepEqual([format.tags.title, format.tags.TITLE, format.tags.SIGNED], ["The Tide", undefined, undefined]);
  assert.deepEqual(streams[1].tags, { language: "jpn" });
  assert.equal(identify(hidden).tracks[1].properties.language_ietf, "ja");
  assert.deepEqual([streams[2].tags.TITLE, streams[2].tags.LANGUAGE], ["Hiding", "fre"]);
});

Deno.test("EDIT-7 an option file's words stand in its place, and harmless options pass", async () => {
  const box = sandbox({ "a.mkv": plainFile() });
  box.write("o.json", `\ufeff${JSON.stringify(["a.mkv", "-s", "name=Ä b", "-p", "full", "-q", "--flush-on-close"])}`);
  await box.expect(0, "edit -e track:v1 @o.json --audio-title @home");
  assert.deepEqual(mediaAt(box.path("a.mkv")).tracks.map(({ title }) => title), ["Ä b", "@home", null]);
  box.write("o.json", '[\n"-s",\n5]');
  assertOneError(await box.ffx("edit a.mkv @o.json"), /o.json: line 3/);
});

Deno.test("EDIT-8 a hardlinked file is left alone unless --hardlinks decides", async () => {
  const box = sandbox({ "a.mkv": plainFile() });
  Deno.linkSync(box.path("a.mkv"), box.path("b.mkv"));
  const titles = () => ["a.mkv", "b.mkv"].map((name) => mediaAt(box.path(name)).title);
  assert.deepEqual((await box.expect(1, "edit a.mkv --json -s title=One")).records[0].findings, ["hardlinked"]);
  assert.deepEqual(titles(), [null, null]);
  await box.expect(0, "edit a.mkv -s title=Two --hardlinks modify");
  assert.deepEqual(titles(), ["Two", "Two"]);
  await box.expect(0, "edit a.mkv -s title=Three --hardlinks copy");
  assert.deepEqual(titles(), ["Three", "Two"]);
});

Deno.test("EDIT-8 an edit that does not fit becomes a remux, with all its actions", async () => {
  const box = sandbox({ "a.mkv": plainFile() });
  box.write("f.ttf", FONT);
  box.write("c", SIMPLE_CHAPTERS);
  const name = "x".repeat(5000);
  const actions = `edit a.mkv --json -e track:a1 -s name=${name} --add-attachment f.ttf -c c`;
  for (const option of ["--dry-run", ""]) {
    assert.equal((await box.expect(0, actions, option)).records[0].route, "remux");
  }
  const path = box.path("a.mkv");
  assertSoundLayout(path);
  assert.equal(outline(path), "SeekHead Info Tracks Chapters Tags Attachments Cluster Cues");
  assert.equal(identify(path).tracks[1].properties.track_name, name);
  assert.deepEqual(attachedBytes(path, 1), FONT);
  assert.deepEqual(packetsOf(path), packetsOf(plainFile()));
});
