/** The output file format for each codec. */

import type { TrackType } from "../../model/media.ts";
import { codecOf } from "../codecs.ts";
import { hasDecoderRecord } from "../decoder-record.ts";
import { trackType } from "../header.ts";
import { packAvc, packHevc } from "./annex-b.ts";
import { aacConfigOf, audioFormatOf, packAdts, packWav } from "./audio.ts";
import { packOpus, packVorbis } from "./ogg.ts";
import { packSup } from "./picture-subtitles.ts";
import { type Pack, packRaw, packWithPrivate, type Stream } from "./stream.ts";
import { isSsa, packAss, packSrt, packWebVtt } from "./text-subtitles.ts";
import { packIvf, packMpeg4, packMpegVideo } from "./video.ts";

export type Method =
  | { readonly kind: "packed"; readonly pack: Pack }
  /** Like `packed`, but the output is UTF-8 text. */
  | { readonly kind: "text"; readonly pack: Pack }
  | { readonly kind: "vobsub" }
  | { readonly kind: "timestamps" }
  | { readonly kind: "matroska" }
  /** A one-track Matroska file, which ffmpeg then remuxes to the output format. */
  | { readonly kind: "ffmpeg"; readonly muxer: string };

interface Form {
  readonly extension: string;
  readonly method: Method;
}

/** `pack` is null if only ffmpeg can write the format. */
type Row = readonly [extension: string, muxer: string, pack: Pack | null];

/** By ffprobe's name for the codec. */
const FILES: Readonly<Record<string, Row>> = {
  h264: ["h264", "h264", packAvc],
  hevc: ["h265", "hevc", packHevc],
  vp8: ["ivf", "ivf", packIvf("VP80")],
  vp9: ["ivf", "ivf", packIvf("VP90")],
  av1: ["ivf", "ivf", packIvf("AV01")],
  mpeg1video: ["m1v", "mpeg1video", packMpegVideo],
  mpeg2video: ["m2v", "mpeg2video", packMpegVideo],
  mpeg4: ["m4v", "m4v", packMpeg4],
  theora: ["ogv", "ogg", null],
  aac: ["aac", "adts", null],
  ac3: ["ac3", "ac3", packRaw],
  eac3: ["eac3", "eac3", packRaw],
  dts: ["dts", "dts", packRaw],
  truehd: ["thd", "truehd", packRaw],
  mlp: ["mlp", "mlp", packRaw],
  mp2: ["mp2", "mp2", packRaw],
  mp3: ["mp3", "mp3", packRaw],
  flac: ["flac", "flac", packWithPrivate],
  opus: ["opus", "ogg", packOpus],
  vorbis: ["ogg", "ogg", packVorbis],
  alac: ["caf", "caf", null],
  wavpack: ["wv", "wv", null],
  subrip: ["srt", "srt", packSrt],
  text: ["srt", "srt", packSrt],
  ass: ["ass", "ass", packAss],
  webvtt: ["vtt", "webvtt", packWebVtt],
  hdmv_pgs_subtitle: ["sup", "sup", packSup],
};
const WAV: Row = ["wav", "wav", packWav];
const TEXT_EXTENSIONS = new Set(["srt", "ass", "vtt"]);

export const VOBSUB: Form = { extension: "sub", method: { kind: "vobsub" } };

/** Whether the extension belongs to a different format than the one that is written. */
export function isWrongExtension(extension: string, form: Form): boolean {
  const known = [WAV, ...Object.values(FILES)].map(([each]) => each);
  return known.includes(extension) && extension !== form.extension;
}

/** The extension and ffmpeg's muxer; null for a codec that has no standalone file format. */
export function fileOfCodec(codec: string | null): Row | null {
  if (/^pcm_(u8|[sf]\d+[lb]e)$/.test(codec ?? "")) return WAV;
  return codec !== null && Object.hasOwn(FILES, codec) ? FILES[codec]! : null;
}

/** Null if the track has no standalone file format, or its frames cannot be decompressed. */
export function formOf(stream: Stream): Form | null {
  const { codecId, entry, decode } = stream;
  if (decode === null) return null;
  if (codecId === "V_MS/VFW/FOURCC") return { extension: "avi", method: { kind: "ffmpeg", muxer: "avi" } };
  if (codecId === "S_VOBSUB") return VOBSUB;
  // These IDs also identify a codec, but store its frames and headers the way another container does.
  if (/^(A_MS\/ACM|._QUICKTIME)/.test(codecId)) return null;
  const codec = codecOf(entry);
  const row = fileOfCodec(codec);
  if (row === null || !hasRequiredHeader(stream, codec)) return null;
  const [extension, muxer] = row;
  const aac = codec === "aac" ? aacConfigOf(stream) : null;
  // ffmpeg moves a program config element into the first frame.
  const pack = aac?.layout ? packAdts(aac) : row[2];
  if (pack === null) return { extension, method: { kind: "ffmpeg", muxer } };
  const kind = TEXT_EXTENSIONS.has(extension) ? "text" : "packed";
  return { extension: isSsa(codecId) ? "ssa" : extension, method: { kind, pack } };
}

/** Whether the track header has all the values that the output file's header needs. */
function hasRequiredHeader(stream: Stream, codec: string | null): boolean {
  if (codec === "h264" || codec === "hevc") return hasDecoderRecord(stream.codecPrivate, codec);
  if (codec === "aac") return aacConfigOf(stream) !== null;
  if (codec === "flac" || codec === "opus") return stream.codecPrivate.length > 0;
  return !codec?.startsWith("pcm_") || audioFormatOf(stream).bits > 0;
}

export const MATROSKA_EXTENSIONS: Readonly<Record<TrackType, string>> = {
  video: "mkv",
  audio: "mka",
  subtitle: "mks",
  data: "mks",
};

export function matroskaForm({ entry }: Stream): Form {
  return { extension: MATROSKA_EXTENSIONS[trackType(entry)], method: { kind: "matroska" } };
}
