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

export function isBuiltIn(name: string): name is BuiltInName {
  return Object.hasOwn(BUILT_IN_ENCODERS, name);
}

export const RESERVED_ENCODER_NAMES: readonly string[] = [...Object.keys(BUILT_IN_ENCODERS), "copy"];
