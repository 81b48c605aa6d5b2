import { type EncoderProfile, profileEncoder } from "./settings.ts";

interface BuiltInEncoder {
  readonly codec: string;
  readonly container: "webm" | "mkv";
  readonly defaultQuality: number;
  readonly qualityRange: readonly [number, number];
  readonly defaultPreset: string;
  readonly presets: readonly string[];
  readonly maxBitDepth: number;
}

const X26X_PRESETS = "ultrafast superfast veryfast faster fast medium slow slower veryslow placebo".split(" ");
const upTo = (last: number): string[] => Array.from({ length: last + 1 }, (_, value) => String(value));

export const BUILT_IN_ENCODERS = {
  vp9: {
    codec: "vp9",
    container: "webm",
    defaultQuality: 32,
    qualityRange: [0, 63],
    defaultPreset: "1",
    presets: upTo(8),
    maxBitDepth: 12,
  },
  av1: {
    codec: "av1",
    container: "webm",
    defaultQuality: 32,
    // ffmpeg takes 0 for "not set".
    qualityRange: [1, 63],
    defaultPreset: "5",
    presets: upTo(13),
    maxBitDepth: 10,
  },
  h264: {
    codec: "h264",
    container: "mkv",
    defaultQuality: 20,
    qualityRange: [0, 51],
    defaultPreset: "slow",
    presets: X26X_PRESETS,
    maxBitDepth: 10,
  },
  hevc: {
    codec: "hevc",
    container: "mkv",
    defaultQuality: 22,
    qualityRange: [0, 51],
    defaultPreset: "medium",
    presets: X26X_PRESETS,
    maxBitDepth: 12,
  },
} as const satisfies Record<string, BuiltInEncoder>;

export type BuiltInName = keyof typeof BUILT_IN_ENCODERS;

/** The preset, and the quality numbers of `--shrink` and `--play-on`. docs/performance.md has the measurements. */
export const SETTINGS_BY_RULE: Readonly<Record<BuiltInName, { preset: string; shrink: number; playOn: number }>> = {
  av1: { preset: "8", shrink: 32, playOn: 28 },
  hevc: { preset: "medium", shrink: 25, playOn: 21 },
  vp9: { preset: "4", shrink: 33, playOn: 30 },
  h264: { preset: "medium", shrink: 24, playOn: 20 },
};

export function isBuiltIn(name: string): name is BuiltInName {
  return Object.hasOwn(BUILT_IN_ENCODERS, name);
}

export const RESERVED_ENCODER_NAMES: readonly string[] = [...Object.keys(BUILT_IN_ENCODERS), "copy"];

/** The codec that an encoder writes. For a profile, it is read from the name of its ffmpeg encoder. */
export function codecOf(encoder: string, profile: EncoderProfile | null): BuiltInName | null {
  if (isBuiltIn(encoder)) return encoder;
  const library = profileEncoder(profile?.arguments ?? []) ?? "";
  const codecs = [["h264", /264/], ["hevc", /265|hevc/], ["av1", /av1|rav1e/], ["vp9", /vp9/]] as const;
  return codecs.find(([, name]) => name.test(library))?.[0] ?? null;
}

/** Bit rates are in bits per second, for two and for six channels. `delay` is the silence at the start, in samples. */
export const AUDIO_ENCODERS = {
  opus: { library: "libopus", stereo: 112_000, surround: 256_000, delay: 312 },
  aac: { library: "aac", stereo: 192_000, surround: 384_000, delay: 1024 },
  ac3: { library: "ac3", stereo: 224_000, surround: 640_000, delay: 256 },
  eac3: { library: "eac3", stereo: 224_000, surround: 640_000, delay: 256 },
  flac: { library: "flac", stereo: 0, surround: 0, delay: 0 },
} as const;

export type AudioCodec = keyof typeof AUDIO_ENCODERS;
export const AUDIO_CODECS = Object.keys(AUDIO_ENCODERS) as AudioCodec[];
