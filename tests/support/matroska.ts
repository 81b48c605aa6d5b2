import assert from "node:assert/strict";
import { join } from "node:path";
import { planPatches } from "../../src/matroska/edit/patch.ts";
import { mediaOf } from "../../src/matroska/media.ts";
import { readMatroska } from "../../src/matroska/read.ts";
import { relabel } from "../../src/matroska/relabel.ts";
import { scratchFolder } from "./scratch.ts";
import { ffmpeg, ffprobe, mkvmerge, tool, tryTool, words } from "./tools.ts";

const folder = scratchFolder();
let paths = 0;

export function newPath(extension = "mkv") {
  return join(folder, `${paths++}.${extension}`);
}

export function fileOf(content, extension = "mkv") {
  const path = newPath(extension);
  Deno.writeFileSync(path, typeof content === "string" ? new TextEncoder().encode(content) : content);
  return path;
}

export function copyOf(path) {
  return fileOf(Deno.readFileSync(path));
}

function once(make) {
  let path;
  return () => path ??= make();
}

export function byFfmpeg(...parts) {
  const path = newPath();
  ffmpeg(...parts, [path]);
  return path;
}

export function byMkvmerge(...parts) {
  const path = newPath();
  mkvmerge("-o", [path], ...parts);
  return path;
}

export const PICTURE = "-f lavfi -i testsrc=s=64x64:r=10:d=2";
export const SOUND = "-f lavfi -i sine=d=2:r=48000";
const SRT = "1\n00:00:00,200 --> 00:00:00,900\nOne\n\n2\n00:00:01,200 --> 00:00:01,800\nTwo\n";

/** From ffmpeg, with CRC-32s and next to no room: H.264 with B-frames, AC-3 and SRT, two seconds long. */
export const plainFile = once(() =>
  byFfmpeg(
    PICTURE,
    SOUND,
    "-i",
    [fileOf(SRT, "srt")],
    "-map 0 -map 1 -map 2 -c:v libx264 -pix_fmt yuv420p -g 5 -c:a ac3 -b:a 32k -c:s srt -metadata:s:a language=ger",
  )
);

const atom = (uid, start, name, inner = "") =>
  `<ChapterAtom><ChapterUID>${uid}</ChapterUID><ChapterTimeStart>00:00:0${start}</ChapterTimeStart>
   <ChapterDisplay><ChapterString>${name}</ChapterString></ChapterDisplay>${inner}</ChapterAtom>`;
const CHAPTERS = `<?xml version="1.0"?><Chapters>
  <EditionEntry><EditionUID>1</EditionUID>
    ${atom(11, "0.0", "Opening")}${atom(12, "0.5", "Story", atom(15, "0.8", "Scene"))}${atom(13, "1.5", "Credits")}
  </EditionEntry>
  <EditionEntry><EditionUID>2</EditionUID>${atom(21, "0.0", "Whole")}</EditionEntry></Chapters>`;

const simple = (name, value, inner = "") => `<Simple><Name>${name}</Name><String>${value}</String>${inner}</Simple>`;
const tagsFile = (...tags) =>
  fileOf(`<?xml version="1.0"?><Tags>${tags.map((tag) => `<Tag>${tag}</Tag>`).join("")}</Tags>`, "xml");

export const FONT = new Uint8Array(3000).map((_, i) => i * 7);

/** From mkvmerge: the same tracks (laced audio, zlib subtitles) with all that ffmpeg loses. */
export const richFile = once(() => {
  const globalTags = tagsFile(
    `<Targets><TargetTypeValue>70</TargetTypeValue><TargetType>COLLECTION</TargetType></Targets>` +
      simple("TITLE", "Harbor Lights"),
    simple("GENRE", "Drama") + simple("ACTOR", "A", simple("CHARACTER", "B")) +
      simple("SUMMARY", "Ebbe", "<TagLanguage>ger</TagLanguage>") +
      "<Simple><Name>BLOB</Name><Binary>AAEC</Binary></Simple>",
    `<Targets><ChapterUID>11</ChapterUID></Targets>${simple("MOOD", "calm")}`,
  );
  return byMkvmerge(
    ["--title", "The Tide", "--global-tags", globalTags, "--chapters", fileOf(CHAPTERS, "xml")],
    "--attachment-name Sans.ttf --attachment-mime-type font/ttf --attach-file",
    [fileOf(FONT, "ttf"), "--tags", `1:${tagsFile(simple("SOURCE", "Disc"))}`],
    "--cropping 0:2,4,6,8 --stereo-mode 0:1 --max-content-light 0:1000 --projection-pose-roll 0:90",
    "--language 1:pt-BR --track-name 1:Dublado --commentary-flag 1 --default-track-flag 1:0",
    "--language 2:en --track-enabled-flag 2:0 --forced-display-flag 2 --compression 2:zlib --no-global-tags",
    [plainFile()],
  );
});

export function mediaAt(path) {
  return mediaOf(readMatroska(path));
}

/** A change for `edit` that gives one track other labels. */
export function trackLabels(index, labels) {
  return (header, media) =>
    relabel(header, { ...media, tracks: media.tracks.with(index, { ...media.tracks[index], ...labels }) });
}

export function fileLabels(labels) {
  return (header, media) => relabel(header, { ...media, ...labels });
}

export function planFor(path, change) {
  const file = readMatroska(path);
  return planPatches(file, change(file.header, mediaOf(file)));
}

export function applyWrites(path, writes, size = null) {
  using file = Deno.openSync(path, { write: true });
  for (const { offset, bytes } of writes) {
    file.seekSync(offset, Deno.SeekMode.Start);
    for (let written = 0; written < bytes.length;) written += file.writeSync(bytes.subarray(written));
  }
  if (size !== null) file.truncateSync(size);
}

/** Patches the file where it lies, and gives its path. */
export function edit(path, change) {
  const plan = planFor(path, change);
  assert.equal(plan.kind, "patch");
  applyWrites(path, plan.writes, plan.size);
  return path;
}

/** For each stream, ffprobe's packets: times, flags, side data and a hash of the data. */
export function packetsOf(path) {
  const shown = "packet=stream_index,pts,duration,size,flags,data_hash:packet_side_data";
  const streams = [];
  for (const { stream_index, ...packet } of ffprobe(path, "-show_data_hash crc32 -show_entries", shown).packets) {
    (streams[stream_index] ??= []).push(packet);
  }
  return streams;
}

/** What a reader that cannot seek makes of the file. */
export function codecsThroughPipe(path) {
  const script = 'cat "$1" | ffprobe -v error -show_entries stream=codec_name -of default=nw=1:nk=1 -';
  return tryTool("sh", ["-c", script, "sh", path]).stdout.split("\n").filter(Boolean);
}

/** The tags or chapters as mkvextract's XML. */
export function extracted(path, mode) {
  const target = fileOf("", "xml");
  tool("mkvextract", words([path], mode, [target]));
  return Deno.readTextFileSync(target);
}

export function attachedBytes(path, id) {
  const target = newPath("bin");
  tool("mkvextract", [path, "attachments", `${id}:${target}`]);
  return Deno.readFileSync(target);
}
