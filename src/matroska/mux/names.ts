/** mkvmerge's names for things. */

import { textOf } from "../tree.ts";
import type { InputTrack } from "./inputs.ts";

const alone = (...names: string[]): Record<string, string[]> => Object.fromEntries(names.map((name) => [name, [name]]));
const bothWays = (name: string): string[] => [`${name}-horizontal`, `${name}-vertical`];

/** The options that only set numbers in a video's header, with the editor's property for each number. */
export const VIDEO_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  "cropping": ["left", "top", "right", "bottom"].map((side) => `pixel-crop-${side}`),
  ...alone("field-order", "color-matrix-coefficients", "color-bits-per-channel", "color-range"),
  ...alone("color-transfer-characteristics", "color-primaries"),
  "chroma-subsample": bothWays("chroma-subsample"),
  "cb-subsample": bothWays("cb-subsample"),
  "chroma-siting": bothWays("chroma-siting"),
  ...alone("max-content-light", "max-frame-light", "max-luminance", "min-luminance"),
  "chromaticity-coordinates": ["red", "green", "blue"]
    .flatMap((colour) => [`chromaticity-coordinates-${colour}-x`, `chromaticity-coordinates-${colour}-y`]),
  "white-color-coordinates": ["white-coordinates-x", "white-coordinates-y"],
  ...alone("projection-type", "projection-private"),
  ...alone("projection-pose-yaw", "projection-pose-pitch", "projection-pose-roll"),
};

/** The index of each name is its number. */
export const STEREO_MODES = `mono side_by_side_left_first top_bottom_right_first top_bottom_left_first
  checkerboard_right_first checkerboard_left_first row_interleaved_right_first row_interleaved_left_first
  column_interleaved_right_first column_interleaved_left_first anaglyph_cyan_red side_by_side_right_first
  anaglyph_green_magenta both_eyes_laced_left_first both_eyes_laced_right_first`.split(/\s+/);
export const EMPHASES = `none cd_audio 2 ccit_j_17 fm_50 fm_75 6 7 8 9 phono_riaa phono_iec_n78 phono_teldec phono_emi
  phono_columbia_lp phono_london phono_nartb`.split(/\s+/);

/** Maps ffprobe's name to mkvmerge's name, mkvmerge's number, and whether the format has timestamps. */
export const CONTAINER_TYPES: Readonly<Record<string, readonly [string, number, boolean]>> = {
  aac: ["AAC", 1, false],
  ac3: ["AC-3", 2, false],
  eac3: ["AC-3", 2, false],
  h264: ["AVC/H.264", 4, false],
  avi: ["AVI", 5, true],
  dts: ["DTS", 10, false],
  flac: ["FLAC", 12, false],
  flv: ["Flash Video", 13, true],
  hevc: ["HEVC/H.265", 14, false],
  ivf: ["IVF (AV1, VP8, VP9)", 16, true],
  matroska: ["Matroska", 17, true],
  mp3: ["MPEG-1/2 Audio Layer II/III", 19, false],
  mpegvideo: ["MPEG-1/2 video elementary stream", 20, false],
  mpeg: ["MPEG program stream", 21, true],
  mpegts: ["MPEG transport stream", 22, true],
  ogg: ["Ogg/OGM", 23, true],
  sup: ["PGSSUP", 24, true],
  mp4: ["QuickTime/MP4", 25, true],
  srt: ["SRT subtitles", 27, true],
  ass: ["SSA/ASS subtitles", 28, true],
  truehd: ["TrueHD", 29, false],
  vobsub: ["VobSub", 34, true],
  wav: ["WAV", 35, false],
  webvtt: ["WebVTT subtitles", 37, true],
};

/** Maps ffprobe's name to mkvmerge's, unless that is simply the same name in upper case. */
const CODEC_NAMES: Readonly<Record<string, string>> = {
  h264: "AVC/H.264/MPEG-4p10",
  hevc: "HEVC/H.265/MPEG-H",
  mpeg1video: "MPEG-1/2",
  mpeg2video: "MPEG-1/2",
  mpeg4: "MPEG-4p2",
  prores: "ProRes",
  theora: "Theora",
  vc1: "VC-1",
  ac3: "AC-3",
  eac3: "E-AC-3",
  opus: "Opus",
  truehd: "TrueHD",
  vorbis: "Vorbis",
  ass: "SubStationAlpha",
  dvb_subtitle: "DVBSUB",
  dvd_subtitle: "VobSub",
  hdmv_pgs_subtitle: "HDMV PGS",
  hdmv_text_subtitle: "HDMV TextST",
  subrip: "SubRip/SRT",
  webvtt: "WebVTT",
};

export function codecName({ codec, entry }: InputTrack): string {
  if (codec === null) return textOf(entry, "CodecID") ?? "unknown";
  return CODEC_NAMES[codec] ?? codec.toUpperCase().replace(/^PCM_.*/, "PCM");
}
