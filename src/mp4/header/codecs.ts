/** A track's codec, picture size and channels, from its sample description. */
import type { Buffer } from "node:buffer";
import type { Box } from "../boxes.ts";
import { type BoxReader, expect, find, only, textIn } from "./box-reader.ts";

/** With ffprobe's names. */
export interface Codec {
  readonly codec_type: string;
  readonly codec_name?: string;
  readonly width?: number;
  readonly height?: number;
  readonly channels?: number;
  readonly sample_rate?: string;
  readonly tags?: Readonly<Record<string, string>>;
}

type Audio = readonly [codec: string, channels: number | undefined, sampleRate: number | undefined];

const VIDEO_CODECS = new Map([
  ["avc1", "h264"],
  ["avc3", "h264"],
  ["hvc1", "hevc"],
  ["hev1", "hevc"],
  ["av01", "av1"],
  ["vp09", "vp9"],
]);
/** The object types in `esds`. */
const [MPEG4_VIDEO, AAC, VOBSUB] = [0x20, 0x40, 0xe0];
const AAC_RATES = [96_000, 88_200, 64_000, 48_000, 44_100, 32_000];
const AAC_CHANNELS = [undefined, 1, 2, 3, 4, 5, 6, 8];
const AC3_RATES = [48_000, 44_100, 32_000];
const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];
const [PLAIN_FIELDS, VIDEO_FIELDS, AUDIO_FIELDS, QUICKTIME_AUDIO_FIELDS] = [8, 78, 28, 44];

export async function readCodec(reader: BoxReader, stsd: Box, handler: string): Promise<Codec> {
  const [entry, second] = await reader.children(stsd, 8);
  expect(entry && !second, "there is not exactly one sample description");
  const { type } = entry;
  if (type === "tx3g" || type === "text") return { codec_type: "subtitle", codec_name: "mov_text" };
  if (handler === "meta" && (type === "mett" || type === "mebx")) return { codec_type: "data" };
  if (type === "mp4s") {
    expect(await objectTypeOf(reader, entry, PLAIN_FIELDS) === VOBSUB, "a subtitle codec is not known");
    return { codec_type: "subtitle", codec_name: "dvd_subtitle" };
  }
  const fields = await reader.body(entry, VIDEO_FIELDS);
  const tags = { vendor_id: vendorOf(fields) };
  if (handler === "soun") {
    const [codec_name, channels, rate] = await readAudio(reader, entry, fields);
    expect(channels && rate, "the audio format is only in the stream");
    return { codec_type: "audio", codec_name, channels, sample_rate: String(rate), tags };
  }
  const isMpeg4 = type === "mp4v" && await objectTypeOf(reader, entry, VIDEO_FIELDS) === MPEG4_VIDEO;
  const codec_name = isMpeg4 ? "mpeg4" : VIDEO_CODECS.get(type);
  const [width, height] = [fields.readUInt16BE(24), fields.readUInt16BE(26)];
  expect(handler === "vide" && codec_name && width && height, "a codec is not known");
  const encoder = textIn(fields, 43, 43 + Math.min(31, fields.readUInt8(42)));
  expect(!/[^ -~]/.test(encoder), "the encoder's name is not ASCII");
  return { codec_type: "video", codec_name, width, height, tags: { ...tags, ...encoder && { encoder } } };
}

/** As ffmpeg prints four-character codes. */
function vendorOf(fields: Buffer): string {
  return fields.toString("latin1", 12, 16).replace(/[^\w .-]/g, (character) => `[${character.charCodeAt(0)}]`);
}

async function readAudio(reader: BoxReader, entry: Box, fields: Buffer): Promise<Audio> {
  const version = fields.readUInt16BE(8);
  expect(version <= 1, "the audio description has a newer version");
  const outer = await reader.children(entry, version === 1 ? QUICKTIME_AUDIO_FIELDS : AUDIO_FIELDS);
  const wave = find(outer, "wave");
  const boxes = wave ? await reader.children(wave) : outer;
  const bitsIn = async (type: string): Promise<Bits> => bitsOf(await reader.body(only(boxes, type)));
  const ac3Channels = (bits: Bits, at: number): number => AC3_CHANNELS[bits(at, 3)]! + bits(at + 3, 1);
  if (entry.type === "ac-3") {
    const bits = await bitsIn("dac3");
    return ["ac3", ac3Channels(bits, 10), AC3_RATES[bits(0, 2)]];
  }
  if (entry.type === "ec-3") {
    const bits = await bitsIn("dec3");
    expect(bits(13, 3) === 0 && bits(35, 4) === 0, "E-AC-3 has further substreams");
    return ["eac3", ac3Channels(bits, 28), AC3_RATES[bits(16, 2)]];
  }
  if (entry.type === "Opus") return ["opus", (await bitsIn("dOps"))(8, 8), 48_000];
  expect(entry.type === "mp4a", "a codec is not known");
  const { objectType, config } = parseEsds(await reader.body(only(boxes, "esds")));
  const bits = bitsOf(config);
  // Only AAC-LC at a high rate is certain. Otherwise the stream may double the rate (SBR) or the channels (PS).
  expect(objectType === AAC && bits(0, 5) === 2, "the audio is not AAC-LC");
  const [rate, channels] = [AAC_RATES[bits(5, 4)], AAC_CHANNELS[bits(9, 4)]];
  expect(config.length < 5 || bits(32, 1) === 0, "the AAC has SBR");
  return ["aac", channels, rate];
}

type Bits = (at: number, count: number) => number;

/** Reads up to eight bits. */
function bitsOf(bytes: Buffer): Bits {
  return (at, count) =>
    (bytes.readUInt8(at >> 3) << 8 | (bytes[(at >> 3) + 1] ?? 0)) >> 16 - at % 8 - count & 2 ** count - 1;
}

async function objectTypeOf(reader: BoxReader, entry: Box, fields: number): Promise<number> {
  return parseEsds(await reader.body(only(await reader.children(entry, fields), "esds"))).objectType;
}

/** The nested descriptors of ISO/IEC 14496-1: the stream (3), its decoder (4) and that decoder's configuration (5). */
function parseEsds(esds: Buffer): { objectType: number; config: Buffer } {
  const stream = descriptor(esds.subarray(4), 3);
  expect(stream.readUInt8(2) >> 5 === 0, "the stream descriptor has optional fields");
  const decoder = descriptor(stream.subarray(3), 4);
  return { objectType: decoder.readUInt8(0), config: descriptor(decoder.subarray(13), 5) };
}

function descriptor(bytes: Buffer, tag: number): Buffer {
  expect(bytes[0] === tag, "a descriptor is missing");
  let [at, length] = [1, 0];
  do length = length << 7 | bytes.readUInt8(at) & 0x7f; while (bytes.readUInt8(at++) & 0x80 && at < 5);
  return bytes.subarray(at, at + length);
}
