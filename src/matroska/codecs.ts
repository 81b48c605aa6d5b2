/** ffprobe's names for Matroska's codecs. */

import { bytesOf, type Master, masterOf, numberOf, textOf } from "./tree.ts";

function byKey<Key>(table: Readonly<Record<string, readonly Key[]>>): Map<Key, string> {
  return new Map(Object.entries(table).flatMap(([codec, keys]) => keys.map((key) => [key, codec] as const)));
}

/** An ID also matches its sub-IDs: `A_AAC` matches `A_AAC/MPEG4/LC`. */
const BY_CODEC_ID = byKey({
  av1: ["V_AV1"],
  avs2: ["V_AVS2"],
  avs3: ["V_AVS3"],
  dirac: ["V_DIRAC"],
  ffv1: ["V_FFV1"],
  h264: ["V_MPEG4/ISO/AVC"],
  hevc: ["V_MPEGH/ISO/HEVC"],
  jpeg2000: ["V_JPEG2000"],
  mjpeg: ["V_MJPEG"],
  mpeg1video: ["V_MPEG1"],
  mpeg2video: ["V_MPEG2"],
  mpeg4: ["V_MPEG4/ISO/ASP", "V_MPEG4/ISO/AP", "V_MPEG4/ISO/SP"],
  msmpeg4v3: ["V_MPEG4/MS/V3"],
  prores: ["V_PRORES"],
  rawvideo: ["V_UNCOMPRESSED"],
  rv10: ["V_REAL/RV10"],
  rv20: ["V_REAL/RV20"],
  rv30: ["V_REAL/RV30"],
  rv40: ["V_REAL/RV40"],
  snow: ["V_SNOW"],
  theora: ["V_THEORA"],
  vp8: ["V_VP8"],
  vp9: ["V_VP9"],
  vvc: ["V_MPEGI/ISO/VVC"],
  aac: ["A_AAC"],
  ac3: ["A_AC3"],
  alac: ["A_ALAC"],
  atrac1: ["A_ATRAC/AT1"],
  atrac3: ["A_REAL/ATRC"],
  cook: ["A_REAL/COOK"],
  dts: ["A_DTS"],
  eac3: ["A_EAC3"],
  flac: ["A_FLAC"],
  mlp: ["A_MLP"],
  mp1: ["A_MPEG/L1"],
  mp2: ["A_MPEG/L2"],
  mp3: ["A_MPEG/L3"],
  opus: ["A_OPUS"],
  qdm2: ["A_QUICKTIME/QDM2"],
  qdmc: ["A_QUICKTIME/QDMC"],
  ra_144: ["A_REAL/14_4"],
  ra_288: ["A_REAL/28_8"],
  sipr: ["A_REAL/SIPR"],
  truehd: ["A_TRUEHD"],
  tta: ["A_TTA1"],
  vorbis: ["A_VORBIS"],
  wavpack: ["A_WAVPACK4"],
  arib_caption: ["S_ARIBSUB"],
  ass: ["S_TEXT/ASS", "S_TEXT/SSA", "S_ASS", "S_SSA"],
  dvb_subtitle: ["S_DVBSUB"],
  dvd_subtitle: ["S_VOBSUB"],
  hdmv_pgs_subtitle: ["S_HDMV/PGS"],
  hdmv_text_subtitle: ["S_HDMV/TEXTST"],
  subrip: ["S_TEXT/UTF8"],
  text: ["S_TEXT/ASCII"],
  webvtt: ["S_TEXT/WEBVTT", "D_WEBVTT"],
});

/** In upper case, from AVI and QuickTime. */
const BY_FOURCC = byKey({
  av1: ["AV01"],
  cinepak: ["CVID"],
  dnxhd: ["AVDN", "AVDH"],
  dvvideo: ["DVSD", "DVHD", "DVSL", "DV25", "DV50", "DVC ", "DVCP", "CDVC"],
  ffv1: ["FFV1"],
  ffvhuff: ["FFVH"],
  flv1: ["FLV1"],
  h263: ["H263", "S263", "U263"],
  h264: ["H264", "X264", "AVC1", "DAVC", "VSSH"],
  hevc: ["HEVC", "H265", "HVC1", "HEV1"],
  huffyuv: ["HFYU"],
  indeo3: ["IV31", "IV32"],
  indeo4: ["IV41"],
  indeo5: ["IV50"],
  lagarith: ["LAGS"],
  mjpeg: ["MJPG", "JPEG", "AVRN", "DMB1", "MJPA"],
  mpeg1video: ["MPG1", "PIM1"],
  mpeg2video: ["MPG2", "MPEG", "PIM2"],
  mpeg4: ["XVID", "DIVX", "DX50", "FMP4", "MP4V", "MP4S", "M4S2", "3IV2", "DIV1", "RMP4", "SEDG", "XVIX"],
  msmpeg4v1: ["MPG4", "MP41"],
  msmpeg4v2: ["MP42", "DIV2"],
  msmpeg4v3: ["MP43", "DIV3", "DIV4", "DIV5", "DIV6", "MPG3", "DVX3", "AP41"],
  msvideo1: ["MSVC", "CRAM", "WHAM"],
  png: ["MPNG", "PNG1", "PNG "],
  prores: ["APCH", "APCN", "APCS", "APCO", "AP4H"],
  qtrle: ["RLE "],
  rawvideo: ["\0\0\0\0", "I420", "IYUV", "YV12", "YUY2", "UYVY", "NV12"],
  svq1: ["SVQ1"],
  svq3: ["SVQ3"],
  theora: ["THEO"],
  utvideo: ["ULRA", "ULRG", "ULY0", "ULY2", "ULY4", "ULH0", "ULH2", "ULH4"],
  vc1: ["WVC1", "WMVA"],
  vp6: ["VP60", "VP61", "VP62"],
  vp6f: ["VP6F", "FLV4"],
  vp8: ["VP80"],
  vp9: ["VP90"],
  wmv1: ["WMV1"],
  wmv2: ["WMV2"],
  wmv3: ["WMV3"],
});

const BY_WAVE_FORMAT = byKey({
  aac: [0x00ff, 0x1600, 0x706d],
  aac_latm: [0x1602],
  ac3: [0x2000],
  adpcm_g722: [0x028f],
  adpcm_g726: [0x0045],
  adpcm_ima_wav: [0x0011],
  adpcm_ms: [0x0002],
  adpcm_yamaha: [0x0020],
  amr_nb: [0x0057],
  dts: [0x2001],
  flac: [0xf1ac],
  gsm_ms: [0x0031],
  mp2: [0x0050],
  mp3: [0x0055],
  pcm_alaw: [0x0006],
  pcm_mulaw: [0x0007],
  speex: [0xa109],
  wmalossless: [0x0163],
  wmapro: [0x0162],
  wmav1: [0x0160],
  wmav2: [0x0161],
  wmavoice: [0x000a],
});
const WAVE_PCM = 0x0001;
const WAVE_FLOAT = 0x0003;
const WAVE_EXTENSIBLE = 0xfffe;

/** For IDs that cover several codecs. Other fields of the TrackEntry identify the exact codec. */
const FAMILIES = new Map<string, (entry: Master) => string | null>([
  ["V_MS/VFW/FOURCC", (entry) => byFourcc(entry, 16)],
  ["V_QUICKTIME", (entry) => byFourcc(entry, 4) ?? byFourcc(entry, 0)],
  ["A_MS/ACM", byWaveFormat],
  ["A_PCM/INT/LIT", (entry) => integerPcm(bitDepth(entry), "le")],
  ["A_PCM/INT/BIG", (entry) => integerPcm(bitDepth(entry), "be")],
  ["A_PCM/FLOAT/IEEE", (entry) => floatPcm(bitDepth(entry))],
]);

export function codecOf(entry: Master): string | null {
  const codecId = textOf(entry, "CodecID") ?? "";
  return FAMILIES.get(codecId)?.(entry) ?? byCodecId(codecId);
}

function byCodecId(codecId: string): string | null {
  const codec = BY_CODEC_ID.get(codecId);
  if (codec) return codec;
  const parts = codecId.split("/", 2);
  return BY_CODEC_ID.get(parts.join("/")) ?? BY_CODEC_ID.get(parts[0]!) ?? null;
}

function byFourcc(entry: Master, at: number): string | null {
  const fourcc = bytesOf(entry, "CodecPrivate")?.subarray(at, at + 4) ?? [];
  return BY_FOURCC.get(String.fromCharCode(...fourcc).toUpperCase()) ?? null;
}

/** CodecPrivate holds a WAVEFORMATEX. In its extensible form, the format is the start of a GUID. */
function byWaveFormat(entry: Master): string | null {
  const data = bytesOf(entry, "CodecPrivate");
  const word = (at: number): number => (data?.[at] ?? 0) | (data?.[at + 1] ?? 0) << 8;
  const format = word(0) === WAVE_EXTENSIBLE ? word(24) : word(0);
  if (format === WAVE_PCM) return integerPcm(word(14), "le");
  if (format === WAVE_FLOAT) return floatPcm(word(14));
  return BY_WAVE_FORMAT.get(format) ?? null;
}

function bitDepth(entry: Master): number | null {
  return numberOf(masterOf(entry, "Audio"), "BitDepth");
}

function integerPcm(bits: number | null, order: "le" | "be"): string {
  return bits === 8 ? "pcm_u8" : `pcm_s${bits === 24 || bits === 32 ? bits : 16}${order}`;
}

function floatPcm(bits: number | null): string {
  return bits === 64 ? "pcm_f64le" : "pcm_f32le";
}
