import { join } from "node:path";
import { scratchFolder } from "./scratch.ts";
import { ffmpeg, ffprobe, tool, tryTool, words } from "./tools.ts";

const folder = scratchFolder();
let count = 0;

export const picture = (seconds = 1, size = "64x64", rate = 10) =>
  `-f lavfi -i testsrc2=${size}:r=${rate}:d=${seconds}`;
export const tone = (seconds = 1, hertz = 440) => `-f lavfi -i sine=${hertz}:r=48000:d=${seconds}`;

/** Has ffmpeg write a file with this extension, and gives its path. */
export function generate(extension, ...parts) {
  const path = join(folder, `${count++}.${extension}`);
  ffmpeg(...parts, [path]);
  return path;
}

export function textFile(extension, content) {
  const path = join(folder, `${count++}.${extension}`);
  Deno.writeFileSync(path, typeof content === "string" ? new TextEncoder().encode(content) : content);
  return path;
}

export function mkvmerged(...parts) {
  const path = join(folder, `${count++}.mkv`);
  tool("mkvmerge", words("-q -o", [path], ...parts));
  return path;
}

export function once(make) {
  let value;
  return () => value ??= make();
}

export const srt = once(() =>
  textFile("srt", "1\n00:00:00,100 --> 00:00:00,400\nOne\n\n2\n00:00:00,500 --> 00:00:00,900\nTwo\n")
);

/** H.264 and AAC. */
export const plainMp4 = once(() => generate("mp4", picture(), tone()));

/** Video, English and German AC-3, and English and German SRT. */
export const episode = once(() =>
  generate(
    "mkv",
    picture(),
    tone(),
    tone(1, 660),
    ["-i", srt()],
    "-map 0 -map 1 -map 2 -map 3 -map 3 -c:a ac3 -c:s srt -disposition:v default -disposition:a:0 default",
    "-metadata:s:a:0 language=eng -metadata:s:a:1 language=ger -metadata:s:a:1 title=Deutsch",
    "-metadata:s:s:0 language=eng -metadata:s:s:1 language=ger",
  )
);

export const streamsOf = (path) => ffprobe(path).streams;
export const codecsOf = (path) => streamsOf(path).map((stream) => stream.codec_name);

export function packetTimes(path, streams = "v:0") {
  const { packets } = ffprobe(path, `-select_streams ${streams} -show_entries packet=pts_time`);
  return packets.map((packet) => Number(packet.pts_time)).sort((a, b) => a - b);
}

export function cuesOf(path, stream = "s:0") {
  const text = ffmpeg(["-i", `file:${path}`], `-map 0:${stream} -f srt -`);
  return text.trim().split(/\r?\n\r?\n/).map((cue) => cue.split(/\r?\n/).slice(2).join("\n"));
}

export function rawOutput(path, ...parts) {
  return tryTool("ffmpeg", words("-nostdin -v error -i", [`file:${path}`], ...parts, "-")).bytes;
}

/** What ffmpeg complains of when it decodes everything. */
export function decodeErrors(path) {
  return tryTool("ffmpeg", words("-nostdin -v warning -i", [`file:${path}`], "-map 0:V? -map 0:a? -f null -")).stderr;
}

/** One display set that shows a white dot, and one that clears it. */
export function pgs() {
  const segment = (
    ticks,
    type,
    body,
  ) => [0x50, 0x47, 0, 0, ticks >> 8, ticks & 255, 0, 0, 0, 0, type, 0, body.length, ...body];
  const composition = (number, state, objects) => [0, 64, 0, 64, 0x10, 0, number, state, 0, 0, objects];
  const window = [1, 0, 0, 8, 0, 8, 0, 2, 0, 1];
  return textFile(
    "sup",
    Uint8Array.from([
      ...segment(9000, 0x16, [...composition(0, 0x80, 1), 0, 0, 0, 0, 0, 8, 0, 8]),
      ...segment(9000, 0x17, window),
      ...segment(9000, 0x14, [0, 0, 1, 235, 128, 128, 255]),
      ...segment(9000, 0x15, [0, 0, 0, 0xc0, 0, 0, 8, 0, 2, 0, 1, 1, 1, 0, 0]),
      ...segment(9000, 0x80, []),
      ...segment(54000, 0x16, composition(1, 0, 0)),
      ...segment(54000, 0x17, window),
      ...segment(54000, 0x80, []),
    ]),
  );
}
