/** Runs the same words through ffx's muxer and through mkvmerge, and compares what they write. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { readMuxWords } from "../../src/commands/mux/words.ts";
import { mux } from "../../src/muxing/mux/mux.ts";
import { openWriteContext } from "../../src/journal/file-change.ts";
import { assertSoundLayout } from "./matroska-layout.ts";
import { generate, mkvmerged, once, picture, textFile, tone } from "./media.ts";
import { listFiles, scratchFolder } from "./scratch.ts";
import { ffprobe, identify, tool, tryTool, words } from "./tools.ts";

const databasePath = join(scratchFolder(), "ffx.db");

/** Four seconds of H.264 with B-frames, and a key frame each second. */
export const video = once(() => generate("mkv", picture(4), "-g 10 -sc_threshold 0"));
export const ac3 = once(() => generate("ac3", tone(4.1), "-b:a 32k"));
export const cues = once(() =>
  textFile(
    "srt",
    "1\n00:00:00,200 --> 00:00:00,900\nOne\nmore\n\n2\n00:00:01,800 --> 00:00:02,600\nTwo\n\n" +
      "3\n00:00:03,100 --> 00:00:03,400\nDrei ü\n",
  )
);
export const chapterFile = once(() =>
  textFile(
    "txt",
    ["00.000 A", "01.500 B", "03.000 C"].map((each) => each.split(" ")).map(([time, name], at) =>
      `CHAPTER0${at + 1}=00:00:${time}\nCHAPTER0${at + 1}NAME=${name}\n`
    ).join(""),
  )
);
/** Those, with laced German audio and English subtitles. */
export const makeShow = (...options) =>
  mkvmerged(
    "--title Tide --chapters",
    [chapterFile(), video()],
    ...options,
    "--language 0:ger",
    [ac3()],
    "--language 0:en",
    [cues()],
  );
export const show = once(makeShow);

/** In this process. `OUT` at the start of a word stands for a new folder; without one, the output is o.mkv there. */
export async function muxed(...parts) {
  const [folder, notices] = [scratchFolder(), []];
  const context = { signal: new AbortController().signal, log: () => {}, notice: (text) => notices.push(text) };
  using producer = await openWriteContext({
    ...context,
    trash: { purgeAfterDays: null },
    command: "ffx mux",
    databasePath,
    dryRun: false,
  });
  const { findings } = await mux(readMuxWords(placed(folder, parts)), producer, () => {}).catch((error) => {
    assert.deepEqual(listFiles(folder), [], "a failure leaves nothing behind");
    throw error;
  });
  const names = listFiles(folder);
  const paths = names.map((name) => join(folder, name));
  paths.forEach((path) => assertSoundLayout(path));
  return { names, paths, path: paths[0], notices, findings: findings.map(({ name }) => name) };
}

function placed(folder, parts) {
  return words("-o OUT/o.mkv", ...parts).map((word) => word.replace(/^OUT/, folder)).slice(hasOutput(parts) ? 2 : 0);
}

const hasOutput = (parts) => words(...parts).includes("-o");

export function byOracle(...parts) {
  const folder = scratchFolder();
  const { code, stdout } = tryTool("mkvmerge", ["-q", ...placed(folder, parts)]);
  assert.ok(code < 2, stdout);
  const names = listFiles(folder);
  return { code, names, paths: names.map((name) => join(folder, name)) };
}

/** For each track: every frame's time in milliseconds, whether it is a key frame, its hash, and a subtitle's length. */
export function framesIn(path) {
  const shown =
    "-show_data_hash crc32 -show_entries packet=stream_index,codec_type,pts_time,duration_time,flags,data_hash";
  const tracks = [];
  for (const { stream_index, codec_type, pts_time, duration_time, flags, data_hash } of ffprobe(path, shown).packets) {
    const length = codec_type === "subtitle" ? Math.round(duration_time * 1000) : null;
    (tracks[stream_index] ??= []).push({ time: Math.round(pts_time * 1000), key: flags[0], hash: data_hash, length });
  }
  return tracks;
}

export const timesIn = (path, track = 0) => framesIn(path)[track].map(({ time }) => time);

const leavesOf = (xml, names) =>
  [...xml.matchAll(new RegExp(`<(${names})>([^<]*)<`, "g"))].map(([, name, text]) => `${name}=${text}`);

/** Tracks, chapters, tags and attachments as MKVToolNix reads them, without what is random or names a program. */
export function headerOf(path) {
  const { container, tracks, attachments } = identify(path);
  const [chapters, tags] = [textFile("xml", ""), textFile("xml", "")];
  tool("mkvextract", [path, "chapters", chapters, "tags", tags]);
  const withIds = tracks.reduce(
    (xml, { id, properties }) => xml.replaceAll(`<TrackUID>${properties.uid}<`, `<TrackUID>${id}<`),
    Deno.readTextFileSync(tags).replace(/(_STATISTICS_WRITING\w+<\/Name>\s*<String>)[^<]*/g, "$1"),
  );
  const isOwn = ([name]) => /^(uid|tag_.*|minimum_timestamp|num_index_entries)$/.test(name);
  return {
    title: container.properties.title,
    duration: Math.round(container.properties.duration / 1e6),
    tracks: tracks.map(({ properties }) =>
      Object.fromEntries(Object.entries(properties).filter((each) => !isOwn(each)))
    ),
    chapters: Deno.readTextFileSync(chapters).split("<EditionEntry>").slice(1)
      .map((edition) => leavesOf(edition, "ChapterTime\\w+|ChapterString|ChapLanguageIETF|ChapterPhysicalEquiv")),
    tags: withIds.split("<Tag>").slice(1).flatMap((tag) => {
      const target = leavesOf(tag, "TrackUID|TargetType").sort().join();
      return tag.split("<Simple>").slice(1).map((simple) => `${target} ${leavesOf(simple, "Name|String").join(" ")}`);
    }).sort(),
    attachments: attachments.map(({ properties: _, ...others }) => others),
  };
}

/** `loosely` names what may differ: a field of `headerOf`, a track's property, or `hash`. Times may by `slack` ms. */
export async function assertLikeMkvmerge(parts, { loosely = [], slack = 0 } = {}) {
  const [ours, theirs] = [await muxed(...parts), byOracle(...parts)];
  assert.deepEqual(ours.names, theirs.names);
  assert.equal(ours.findings.length > 0, theirs.code === 1, ours.findings.join());
  const strict = (value) =>
    JSON.parse(JSON.stringify(value, (key, inner) => loosely.includes(key) ? undefined : inner));
  for (const [at, path] of ours.paths.entries()) {
    assert.deepEqual(strict(headerOf(path)), strict(headerOf(theirs.paths[at])));
    const wanted = framesIn(theirs.paths[at]);
    const frames = framesIn(path).map((track, index) =>
      track.map((frame, position) => {
        const time = wanted[index]?.[position]?.time;
        return Math.abs(frame.time - time) <= slack ? { ...frame, time } : frame;
      })
    );
    assert.deepEqual(strict(frames), strict(wanted));
  }
  return ours;
}
