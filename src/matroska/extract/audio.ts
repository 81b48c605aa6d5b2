/** AAC as ADTS, and PCM as WAV. */

import { Damage, readUnsigned } from "../ebml.ts";
import { masterOf, numberOf } from "../tree.ts";
import { bigEndian, littleEndian } from "./fields.ts";
import type { Pack, Stream } from "./stream.ts";

const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
/** By object type, from 1. ADTS supports no others. */
const AAC_PROFILES = ["MAIN", "LC", "SSR", "LTP"];
/** The object types of SBR and PS. The core's object type follows them. */
const AAC_EXTENSIONS = [5, 29];
const ADTS_HEADER_BYTES = 7;
const MAX_ADTS_BYTES = 0x1fff;

interface AacConfig {
  /** The object type, less 1. */
  readonly profile: number;
  readonly rateIndex: number;
  /** 0 where a program config element describes the channels. */
  readonly layout: number;
}

/** Null for what ADTS cannot describe. */
export function aacConfigOf(stream: Stream): AacConfig | null {
  const config = stream.codecPrivate.length >= 2 ? statedConfig(stream.codecPrivate) : impliedConfig(stream);
  return config && AAC_PROFILES[config.profile] && AAC_RATES[config.rateIndex] && config.layout < 8 ? config : null;
}

/** Reads an AudioSpecificConfig. */
function statedConfig(bytes: Uint8Array): AacConfig | null {
  const word = readUnsigned(Uint8Array.from({ length: 4 }, (_, at) => bytes[at] ?? 0), 0, 4);
  const bits = (at: number, count: number): number => word << at >>> 32 - count;
  const [type, hasShortFrames] = AAC_EXTENSIONS.includes(bits(0, 5))
    ? [bits(17, 5), bits(22, 1)]
    : [bits(0, 5), bits(13, 1)];
  return hasShortFrames ? null : { profile: type - 1, rateIndex: bits(5, 4), layout: bits(9, 4) };
}

/** Old files name the profile in the codec ID: `A_AAC/MPEG4/LC/SBR`. */
function impliedConfig(stream: Stream): AacConfig | null {
  const { channels, rate } = audioFormatOf(stream);
  const profile = AAC_PROFILES.indexOf(stream.codecId.split("/")[2] ?? "LC");
  const layout = channels === 8 ? 7 : channels;
  return channels === 7 ? null : { profile, rateIndex: AAC_RATES.indexOf(rate), layout };
}

export function packAdts({ profile, rateIndex, layout }: AacConfig): Pack {
  return ({ codecId }, sink) => ({
    add: ({ data }) => {
      const length = ADTS_HEADER_BYTES + data.length;
      if (length > MAX_ADTS_BYTES) throw new Damage("a frame is too long to be AAC");
      const sync = codecId.startsWith("A_AAC/MPEG2") ? 0xfff9 : 0xfff1;
      // The last 13 bits say: a variable bit rate, and one block in the frame.
      const fields = profile << 30 | rateIndex << 26 | layout << 22 | length << 5 | 0x1f;
      sink.append(bigEndian([2, sync], [4, fields >>> 0], [1, 0xfc]));
      sink.append(data);
    },
  });
}

export function audioFormatOf({ entry }: Stream): { channels: number; rate: number; bits: number } {
  const audio = masterOf(entry, "Audio");
  return {
    channels: numberOf(audio, "Channels") ?? 1,
    rate: Math.round(numberOf(audio, "SamplingFrequency") ?? 0),
    bits: numberOf(audio, "BitDepth") ?? 0,
  };
}

const WAV_HEADER_BYTES = 104;
const MAX_RIFF_BYTES = 0xffff_ffff;
/** The space reserved for RF64's sizes. In a smaller file it is a JUNK chunk. */
const SIZES_BYTES = 52;
const WAVE_FORMATS = { integer: 1, float: 3 };

/** Files of 4 GiB or more are written as RF64 (EBU Tech 3306). */
export function wavHeader(stream: Stream, dataBytes: number): Uint8Array {
  const { channels, rate, bits } = audioFormatOf(stream);
  const align = channels * Math.ceil(bits / 8);
  const riffBytes = WAV_HEADER_BYTES - 8 + dataBytes + dataBytes % 2;
  const isLarge = riffBytes > MAX_RIFF_BYTES;
  const sizes = new Uint8Array(SIZES_BYTES);
  if (isLarge) sizes.set(littleEndian([8, riffBytes], [8, dataBytes], [8, Math.floor(dataBytes / align)]));
  const format = stream.codecId.includes("FLOAT") ? WAVE_FORMATS.float : WAVE_FORMATS.integer;
  return littleEndian(
    littleEndian(isLarge ? "RF64" : "RIFF", [4, isLarge ? MAX_RIFF_BYTES : riffBytes], "WAVE"),
    littleEndian(isLarge ? "ds64" : "JUNK", [4, SIZES_BYTES], sizes),
    littleEndian("fmt ", [4, 16], [2, format], [2, channels], [4, rate], [4, rate * align], [2, align], [2, bits]),
    littleEndian("data", [4, isLarge ? MAX_RIFF_BYTES : dataBytes]),
  );
}

export const packWav: Pack = (stream, sink) => {
  const width = Math.ceil(audioFormatOf(stream).bits / 8);
  const isBigEndian = stream.codecId === "A_PCM/INT/BIG";
  sink.append(wavHeader(stream, 0));
  return {
    add: ({ data }) => sink.append(isBigEndian ? swapped(data, width) : data),
    end: () => {
      const dataBytes = sink.offset - WAV_HEADER_BYTES;
      sink.append(new Uint8Array(dataBytes % 2));
      return wavHeader(stream, dataBytes);
    },
  };
};

function swapped(samples: Uint8Array, width: number): Uint8Array {
  if (samples.length % width !== 0) throw new Damage("a frame ends in the middle of a sample");
  const result = new Uint8Array(samples.length);
  for (let at = 0; at < samples.length; at += width) {
    for (let byte = 0; byte < width; byte++) result[at + byte] = samples[at + width - 1 - byte]!;
  }
  return result;
}
