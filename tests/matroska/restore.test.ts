import assert from "node:assert/strict";
import { trackEntry, updateTrack } from "../../src/matroska/header.ts";
import { labelsOf } from "../../src/matroska/labels.ts";
import { setPicture } from "../../src/matroska/picture.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { relabel } from "../../src/matroska/relabel.ts";
import { restore } from "../../src/matroska/restore.ts";
import { appendChildren, childOf, leaves, master } from "../../src/matroska/tree.ts";
import { assertSoundLayout, outline } from "../support/matroska-layout.ts";
import {
  attachedBytes,
  byFfmpeg,
  copyOf,
  edit,
  extracted,
  FONT,
  mediaAt,
  plainFile,
  richFile,
  trackLabels,
} from "../support/matroska.ts";
import { ffprobe, identify } from "../support/tools.ts";

const WHOLE = { start: 0, duration: null };

/** Runs ffmpeg on the source as `convert` does, and restores the result. */
function converted(source, indexes, { codecs = "-c copy", window = WHOLE } = {}) {
  const maps = indexes.map((index) => `-map 0:${index}`);
  const path = byFfmpeg(
    "-i",
    [source],
    ...maps,
    codecs,
    "-map_metadata -1 -map_chapters -1 -metadata_header_padding 8192",
  );
  const tracks = indexes.map((sourceIndex) => ({ sourceIndex, copied: codecs === "-c copy" }));
  const { title, tracks: wanted } = mediaAt(source);
  return edit(path, (header) => {
    const restored = restore(header, { source: readMatroska(source).header, tracks, window });
    const { tags, tracks: present } = labelsOf(restored);
    return relabel(restored, {
      title,
      tags,
      tracks: indexes.map((index, i) => ({ ...wanted[index], tags: present[i].tags })),
    });
  });
}

Deno.test("MKV-17 UIDs, BCP 47 languages, disabled tracks, tag levels, editions and attachments come back", () => {
  const path = converted(richFile(), [0, 1, 2]);
  const facts = (file) =>
    identify(file).tracks.map(({ properties: it }) => [it.uid, it.language, it.enabled_track, it.track_name]);
  assert.deepEqual(facts(path), facts(richFile()));
  assert.equal(identify(path).tracks[1].properties.language_ietf, "pt-BR");
  assert.equal(extracted(path, "chapters"), extracted(richFile(), "chapters"));
  assert.match(extracted(path, "tags"), /<TargetTypeValue>70<.*Harbor Lights.*CHARACTER.*000102/s);
  assert.deepEqual(attachedBytes(path, 1), FONT);
  assert.equal(outline(path), "SeekHead Info Tracks Tags Chapters Attachments Cluster Cues");
  assertSoundLayout(path);
});

Deno.test("MKV-17 tags follow their tracks, and those of dropped tracks go", () => {
  assert.deepEqual(mediaAt(converted(richFile(), [1, 0])).tracks.map(({ tags }) => tags.SOURCE), ["Disc", undefined]);
  assert.doesNotMatch(extracted(converted(richFile(), [0]), "tags"), /Disc/);
});

Deno.test("MKV-17 a track that is used twice gives its UID to the first only", () => {
  const uids = mediaAt(converted(richFile(), [1, 1])).tracks.map(({ uid }) => uid);
  assert.deepEqual(uids.map((uid) => uid === mediaAt(richFile()).tracks[1].uid), [true, false]);
});

Deno.test("MKV-17 without a Matroska source there is nothing to bring back", () => {
  const { header } = readMatroska(plainFile());
  assert.equal(restore(header, { source: null, tracks: [], window: WHOLE }), header);
});

Deno.test("MKV-18 stale statistics go, and ffmpeg's own DURATION stays", () => {
  const { tags } = mediaAt(richFile()).tracks[1];
  const source = edit(copyOf(richFile()), trackLabels(1, { tags: { ...tags, "BPS-ENG": "1", "DURATION-ENG": "9" } }));
  const [track] = mediaAt(converted(source, [1], { codecs: "-c:a flac -t 1" })).tracks;
  assert.deepEqual(Object.keys(track.tags).sort(), ["DURATION", "ENCODER", "SOURCE"]);
  assert.match(track.tags.DURATION, /^00:00:01\.0/);
  assert.match(track.tags.ENCODER, /flac/);
});

Deno.test("MKV-19 chapters are shifted and cut to the window, and the tags of lost ones go", () => {
  const path = converted(richFile(), [0], { window: { start: 0.6, duration: 0.8 } });
  const chapters = [...extracted(path, "chapters").matchAll(/Start>00:00:0(\d\.\d)0+<.*?String>(\w+)/gs)];
  assert.deepEqual(chapters.map((match) => `${match[1]} ${match[2]}`), ["0.0 Story", "0.2 Scene", "0.0 Whole"]);
  assert.doesNotMatch(extracted(path, "tags"), /calm/);
});

Deno.test("MKV-20 a copied track gets back its crop, stereo mode, light level, roll and Dolby Vision mapping", () => {
  const mapping = master(
    "BlockAdditionMapping",
    leaves({ BlockAddIDType: 0x64767643, BlockAddIDExtraData: new Uint8Array(24) }),
  );
  const source = edit(
    copyOf(richFile()),
    (header) => updateTrack(header, 0, (entry) => appendChildren(entry, [mapping])),
  );
  const picture = (path) => {
    const { properties: it } = identify(path).tracks[0];
    return [it.cropping, it.stereo_mode, it.max_content_light, it.projection_pose_roll, it.display_dimensions];
  };
  const path = converted(source, [0]);
  assert.deepEqual(picture(path), picture(source));
  assert.deepEqual(picture(path).slice(1, 4), [1, 1000, 90]);
  const mappingIn = (file) => childOf(trackEntry(readMatroska(file).header, 0), "BlockAdditionMapping");
  const valuesIn = (file) => mappingIn(file).children.map(({ id, data }) => [id, data]);
  assert.deepEqual(valuesIn(path), valuesIn(source));
  assert.equal(mappingIn(converted(source, [0], { codecs: "-c:v mpeg4" })), null);
});

Deno.test("MKV-20 mastering data and light levels reach ffprobe, and can be removed", () => {
  const colours = { red: [0.68, 0.32], green: [0.265, 0.69], blue: [0.15, 0.06], white: [0.3127, 0.329] };
  const mastering = { ...colours, minLuminance: 0.005, maxLuminance: 1000 };
  const lightLevel = { maxContent: 900, maxAverage: 400 };
  const path = edit(copyOf(plainFile()), (header) => setPicture(header, 0, { mastering, lightLevel }));
  const data = Object.assign({}, ...ffprobe(path).streams[0].side_data_list);
  const ratio = (text) => Number(text.split("/").reduce((a, b) => a / b).toFixed(4));
  assert.deepEqual([data.green_y, data.white_point_x, data.min_luminance].map(ratio), [0.69, 0.3127, 0.005]);
  assert.deepEqual([data.max_content, data.max_average], [900, 400]);
  edit(path, (header) => setPicture(header, 0, { mastering: null, lightLevel: null }));
  assert.equal(ffprobe(path).streams[0].side_data_list, undefined);
});

Deno.test("MKV-20 a rotation is stored as a roll from -180 to 180", () => {
  const path = copyOf(plainFile());
  const rolls = [90, 270, -180, 0].map((rotation) =>
    identify(edit(path, (header) => setPicture(header, 0, { rotation }))).tracks[0].properties.projection_pose_roll
  );
  assert.deepEqual(rolls, [90, -90, 180, undefined]);
  assert.throws(() => setPicture(readMatroska(path).header, 1, { rotation: 90 }), /not a video track/);
});
