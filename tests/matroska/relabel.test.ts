import assert from "node:assert/strict";
import { labelsOf } from "../../src/matroska/labels.ts";
import { mediaOf } from "../../src/matroska/media.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { relabel, settleLabels } from "../../src/matroska/relabel.ts";
import { CLUSTER, el, INFO, segment, simpleTag, subtitleTrack } from "../support/matroska-bytes.ts";
import {
  byFfmpeg,
  copyOf,
  edit,
  extracted,
  fileLabels,
  fileOf,
  mediaAt,
  plainFile,
  richFile,
  SOUND,
  trackLabels,
} from "../support/matroska.ts";
import { ffprobe, identify } from "../support/tools.ts";

const trackTag = (uids, ...simple) => el("Tag", el("Targets", ...uids.map((uid) => el("TagTrackUID", uid))), ...simple);
const built = (tracks, ...tags) =>
  fileOf(segment(el("Void", new Uint8Array(200)), INFO, el("Tracks", ...tracks), el("Tags", ...tags), CLUSTER));
const hiddenFile = () =>
  built(
    [subtitleTrack(1, el("Language", "ger"), el("Name", "Header"))],
    el("Tag", el("Targets"), simpleTag("TITLE", "File tag")),
    trackTag([1], simpleTag("LANGUAGE", "fre"), simpleTag("title", "Track tag")),
  );
const disagreeingFile = () => built([subtitleTrack(1, el("Language", "por"), el("LanguageIETF", "ja"))]);

Deno.test("MKV-6 LanguageIETF wins over Language, and a track with neither is English", () => {
  assert.equal(mediaAt(disagreeingFile()).tracks[0].language, "ja");
  assert.equal(mediaAt(built([subtitleTrack(1)])).tracks[0].language, "en");
});

Deno.test("MKV-6 a language sets both elements", () => {
  for (const [language, code] of [["pt-BR", "por"], ["yue", "chi"], [null, "und"]]) {
    const { properties } = identify(edit(copyOf(plainFile()), trackLabels(1, { language }))).tracks[1];
    assert.deepEqual([properties.language, properties.language_ietf], [code, language ?? "und"]);
  }
});

Deno.test("MKV-6 WebM gets LanguageIETF only where the code says less, or where it has one", () => {
  const path = byFfmpeg(SOUND, "-t 0.1 -c:a libopus -f webm");
  const stored = ["de", "pt-BR", "fr"].map((language) => {
    const { properties } = identify(edit(path, trackLabels(0, { language }))).tracks[0];
    return [properties.language, properties.language_ietf];
  });
  assert.deepEqual(stored, [["ger", undefined], ["por", "pt-BR"], ["fre", "fr"]]);
});

Deno.test("MKV-7 a TITLE tag shows in place of the header's value, and a LANGUAGE tag beside it", () => {
  const { title, tags, tracks: [track] } = mediaAt(hiddenFile());
  assert.deepEqual([title, tags, track.title, track.language, track.tags], ["File tag", {}, "Track tag", "de", {
    LANGUAGE: "fre",
  }]);
});

Deno.test("MKV-7 an edit removes the tags that would hide it", () => {
  const path = edit(hiddenFile(), trackLabels(0, { language: "it", title: "Header" }));
  const { format, streams } = ffprobe(edit(path, fileLabels({ title: "New" })));
  assert.deepEqual([format.tags.title, streams[0].tags], ["New", { language: "ita", title: "Header" }]);
  assert.equal(extracted(path, "tags"), "");
});

Deno.test("MKV-7 settling writes the labels that ffx shows into the header", () => {
  const { tracks: [{ properties }], container } = identify(edit(hiddenFile(), settleLabels));
  assert.deepEqual([container.properties.title, properties.track_name, properties.language], [
    "File tag",
    "Track tag",
    "ger",
  ]);
  assert.equal(ffprobe(edit(disagreeingFile(), settleLabels)).streams[0].tags.language, "jpn");
  const { header } = readMatroska(richFile());
  assert.equal(settleLabels(header), header);
});

Deno.test("MKV-8 relabelling a file with its own labels changes nothing", () => {
  for (const path of [plainFile(), richFile(), hiddenFile(), disagreeingFile()]) {
    const file = readMatroska(path);
    assert.equal(relabel(file.header, mediaOf(file)), file.header);
  }
});

Deno.test("MKV-8 every flag reaches mkvmerge", () => {
  const flags = [
    "default",
    "forced",
    "commentary",
    "hearing-impaired",
    "visual-impaired",
    "original",
    "text-descriptions",
  ];
  const path = edit(copyOf(plainFile()), trackLabels(2, { flags: [...flags, "disabled"] }));
  const { properties } = identify(path).tracks[2];
  const names = flags.map((flag, i) => i < 2 ? `${flag}_track` : `flag_${flag.replace("-", "_")}`);
  assert.deepEqual([...names.map((name) => properties[name]), properties.enabled_track], [
    ...flags.map(() => true),
    false,
  ]);
});

Deno.test("MKV-8 labels for another number of tracks are refused", () => {
  const { header } = readMatroska(plainFile());
  assert.throws(() => relabel(header, { title: null, tags: {}, tracks: [] }), /has 3 tracks where 0 were expected/);
});

Deno.test("MKV-9 tags of other levels, nested and binary ones are not in the flat view, and outlive its removal", () => {
  assert.deepEqual(mediaAt(richFile()).tags, { "GENRE": "Drama", "SUMMARY-GER": "Ebbe" });
  const xml = extracted(edit(copyOf(richFile()), fileLabels({ title: "Other", tags: {} })), "tags");
  for (const kept of ["Harbor Lights", "CHARACTER", "000102", "calm", "Disc"]) assert.match(xml, new RegExp(kept));
  assert.doesNotMatch(xml, /GENRE|SUMMARY/);
});

Deno.test("MKV-9 a name's language suffix is stored as the tag's language", () => {
  const path = edit(copyOf(plainFile()), fileLabels({ tags: { "SUMMARY-FRE": "Marée", "PART-ONE": "x" } }));
  assert.match(extracted(path, "tags"), /<Name>SUMMARY<\/Name>\s*<TagLanguage>fre</);
  assert.deepEqual(mediaAt(path).tags, { "SUMMARY-FRE": "Marée", "PART-ONE": "x" });
});

Deno.test("MKV-9 changing a tag that two tracks share leaves the other track's alone", () => {
  const file = readMatroska(built([subtitleTrack(1), subtitleTrack(2)], trackTag([1, 2], simpleTag("SOURCE", "Disc"))));
  const { tracks } = labelsOf(trackLabels(0, { tags: { SOURCE: "Web" } })(file.header, mediaOf(file)));
  assert.deepEqual(tracks.map(({ tags }) => tags), [{ SOURCE: "Web" }, { SOURCE: "Disc" }]);
});

Deno.test("MKV-9 a track without a UID gets one with its first tag", () => {
  const entry = el("TrackEntry", el("TrackNumber", 1), el("TrackType", 0x11), el("CodecID", "S_TEXT/UTF8"));
  const path = edit(built([entry]), trackLabels(0, { tags: { SOURCE: "Web" } }));
  assert.equal(ffprobe(path).streams[0].tags.SOURCE, "Web");
});
