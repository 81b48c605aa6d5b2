/** Has ffmpeg put the tracks of a dub into a Matroska file, from which their blocks are then copied. */
import { isMatroska, type Media, type Track } from "../model/media.ts";
import type { AudioEncode } from "../model/plan.ts";
import type { Release } from "../model/timing-plan.ts";
import { becomesSrt } from "../plan/codecs/subtitles.ts";
import { type Piece, piecesOf, SHORTEST_FILL } from "../plan/timing/pieces.ts";
import { fileUrl } from "../platform/process/programs.ts";
import { audioCodecArguments, routing } from "./audio-arguments.ts";
import { FOLLOW_TIMESTAMPS, fromTime, startWithVideo } from "./listen.ts";

/** Seconds added to all times. An encoder's first packet has a time below 0, and ffmpeg would shift the track to avoid that. */
export const LEAD = 10;
const SAMPLE_RATE = 48_000;
/** Against a click at a cut. */
const FADE = 0.005;

export function dubArguments(
  video: Media,
  release: Release,
  encode: AudioEncode | null,
  tracks: readonly Track[],
  output: string,
): string[] {
  const isWebm = video.container === "webm";
  const words = [...isMatroska(release.media) ? ["-copyts"] : [], "-i", fileUrl(release.media.path)];
  if (encode) {
    const pieces = piecesOf(release.map, video.duration ?? endOf(release));
    if (pieces.some(isFilled)) words.push(...fromTime(0), "-i", fileUrl(video.path));
    words.push("-filter_complex", filterGraph(release, encode, pieces));
  }
  for (const [at, { type, index, codec }] of tracks.entries()) {
    const text = isWebm ? "webvtt" : becomesSrt(codec) ? "srt" : "copy";
    if (type === "audio" && encode) words.push("-map", "[dub]", ...audioCodecArguments(encode, 0));
    else words.push("-map", `0:${index}`, `-c:${at}`, type === "audio" ? "copy" : text);
  }
  return [
    ...words,
    ...["-map_metadata", "-1", "-map_chapters", "-1", "-output_ts_offset", `${LEAD}`],
    ...["-f", isWebm ? "webm" : "matroska", fileUrl(output), ...startWithVideo(release.media)],
  ];
}

function endOf({ map: { speed, segments } }: Release): number {
  return segments.at(-1)!.end * speed + segments.at(-1)!.offset;
}

const isFilled = ({ start, end, offset }: Piece): boolean => offset === null && end - start >= SHORTEST_FILL;

function filterGraph({ audio, own, map }: Release, encode: AudioEncode, pieces: readonly Piece[]): string {
  const { layout } = encode;
  const format = `aformat=sample_fmts=fltp:sample_rates=${SAMPLE_RATE}:channel_layouts=${layout}`;
  const prepare = (...filters: string[]): string =>
    [`aresample=${SAMPLE_RATE}:${FOLLOW_TIMESTAMPS}`, ...filters, format].join();
  const slower = map.shiftsPitch
    ? `,asetrate=${Math.round(SAMPLE_RATE / map.speed)},aresample=${SAMPLE_RATE}`
    : `,atempo=${1 / map.speed}`;
  const split = (input: string, filters: string, takes: (piece: Piece) => boolean): string[] => {
    const outputs = pieces.flatMap((piece, at) => takes(piece) ? `[in${at}]` : []);
    return outputs.length > 0 ? [`[${input}]${filters},asplit=${outputs.length}${outputs.join("")}`] : [];
  };
  const sample = (seconds: number): number => Math.max(0, Math.round(seconds * SAMPLE_RATE));
  const cuts = pieces.map((piece, at) => {
    const [first, length] = [sample(piece.start - (piece.offset ?? 0)), sample(piece.end) - sample(piece.start)];
    const input = piece.offset !== null || isFilled(piece)
      ? `[in${at}]atrim=start_sample=${first}:end_sample=${first + length},asetpts=N/SR/TB,apad=whole_len=${length}`
      : `anullsrc=r=${SAMPLE_RATE}:cl=${layout},atrim=end_sample=${length}`;
    const fadeOut = Math.max(0, piece.end - piece.start - FADE).toFixed(4);
    return `${input},afade=d=${FADE},afade=t=out:st=${fadeOut}:d=${FADE}[piece${at}]`;
  });
  return [
    ...split(
      `0:${audio.index}`,
      prepare(...routing(encode)) + (map.speed === 1 ? "" : slower),
      ({ offset }) => offset !== null,
    ),
    ...split(`1:${own.index}`, prepare(), isFilled),
    ...cuts,
    `${pieces.map((_, at) => `[piece${at}]`).join("")}concat=n=${pieces.length}:v=0:a=1,asetpts=N/SR/TB[dub]`,
  ].join(";");
}
