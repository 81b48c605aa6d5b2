import type { Mastering } from "../model/coding.ts";
import { type BuiltInName, isBuiltIn, RESERVED_ENCODER_NAMES } from "../model/encoders.ts";
import { FfxError } from "../model/error.ts";
import type { VideoEncode } from "../model/plan.ts";
import { type EncoderProfile, profileEncoder } from "../model/settings.ts";

export type Profiles = Readonly<Record<string, EncoderProfile>>;

/** The pass of a two-pass encode, or null for a single-pass encode. */
export type PassNumber = 1 | 2 | null;

interface Library {
  readonly name: string;
  readonly twoPass: boolean;
  readonly arguments: (quality: string, preset: string, pass: PassNumber) => string[];
  /** Per-stream options. Those with an empty value are omitted. */
  readonly options: (video: VideoEncode, threads: number | null, svtVersion: number | null) => Record<string, string>;
}

/** From level 1 on, as SVT-AV1 itself chooses a level for a machine. */
const MOST_CORES_OF_SVT_LEVELS = [1, 2, 5, 11, 23];
/** The temporal filter costs time and detail in moving pictures. Quantisation matrices win back most of its bytes. */
const SVT_FAST_TUNING = "enable-tf=0:enable-qm=1:qm-min=0";
const FIRST_PASS_SPEED = "4";
const crfAndPreset = (quality: string, preset: string): string[] => ["-crf", quality, "-preset", preset];

export const LIBRARIES: Readonly<Record<BuiltInName, Library>> = {
  vp9: {
    name: "libvpx-vp9",
    twoPass: true,
    arguments: (quality, preset, pass) => [
      ...["-row-mt", "1", "-crf", quality, "-b:v", "0", "-frame-parallel", "0"],
      ...["-speed", pass === 1 ? FIRST_PASS_SPEED : preset],
    ],
    options: (_video, threads) => ({ "-threads": String(threads ?? "") }),
  },
  av1: {
    name: "libsvtav1",
    twoPass: false,
    arguments: crfAndPreset,
    options: (video, threads, svtVersion) => ({
      "-svtav1-params": [
        ...threads && svtVersion !== null ? [svtThreads(threads, svtVersion)] : [],
        ...video.fastTuning ? [SVT_FAST_TUNING] : [],
        ...trueRate(video, (rate) => `fps-num=${rate}:fps-denom=1`),
        ...hdrParameters(video, "mastering-display", "content-light", false),
      ].join(":"),
    }),
  },
  // `stitchable` and `info=0` give every chunk the same stream header.
  h264: {
    name: "libx264",
    twoPass: false,
    arguments: crfAndPreset,
    options: (video, threads) => ({
      "-threads": String(threads ?? ""),
      "-x264-params": ["stitchable=1", ...trueRate(video), ...hdrParameters(video, "mastering-display", "cll", true)]
        .join(":"),
    }),
  },
  hevc: {
    name: "libx265",
    twoPass: false,
    arguments: crfAndPreset,
    options: (video, threads) => ({
      "-x265-params": [
        "log-level=error:info=0",
        ...threads ? [`pools=${threads}`] : [],
        ...trueRate(video),
        ...hdrParameters(video, "master-display", "max-cll", true),
      ].join(":"),
    }),
  },
};

/** The fallback if libx264 is missing. It has no CRF and no presets, so the quality becomes a fixed quantiser. */
export const OPENH264 = {
  name: "h264 (libopenh264)",
  library: "libopenh264",
  profile: {
    arguments: [
      ...["-c:v", "libopenh264", "-pix_fmt", "yuv420p", "-b:v", "50M"],
      ...["-qmin", "{quality}", "-qmax", "{quality}"],
    ],
    inputArguments: [],
    filters: null,
    container: "mkv",
    quality: 20,
    preset: null,
  } satisfies EncoderProfile,
} as const;

export function profileOf(encoder: string, profiles: Profiles): EncoderProfile | null {
  if (isBuiltIn(encoder)) return null;
  const profile = encoder === OPENH264.name ? OPENH264.profile : Object.hasOwn(profiles, encoder) && profiles[encoder];
  if (profile) return profile;
  const known = [...RESERVED_ENCODER_NAMES, ...Object.keys(profiles)].join(", ");
  throw new FfxError(`there is no encoder or profile called ${encoder}`, { hint: `use one of ${known}` });
}

/** ffmpeg's name for the encoder. */
export function libraryOf(encoder: string, profiles: Profiles): string {
  return isBuiltIn(encoder)
    ? LIBRARIES[encoder].name
    : profileEncoder(profileOf(encoder, profiles)?.arguments ?? []) ?? "";
}

export function isTwoPass({ encoder }: VideoEncode): boolean {
  return isBuiltIn(encoder) && LIBRARIES[encoder].twoPass;
}

/** Before version 3, `lp` counts cores, and without `pin=0` all jobs would share the first ones. Since then it is a level. */
function svtThreads(threads: number, version: number): string {
  if (version < 3) return `lp=${threads}:pin=0`;
  return `lp=${1 + MOST_CORES_OF_SVT_LEVELS.filter((cores) => threads > cores).length}`;
}

/** With the header's false rate, SVT-AV1 would fail, and the others would state a level that no player accepts. */
function trueRate({ picture }: VideoEncode, parameter = (rate: number): string => `fps=${rate}`): string[] {
  return picture.hasFalseRate ? [parameter(Math.ceil(picture.frameRate ?? 25))] : [];
}

/** ffmpeg 5.1 does not pass HDR metadata to the encoder. `scaled` selects the integer units of H.264 and HEVC. */
function hdrParameters({ picture }: VideoEncode, masteringKey: string, lightKey: string, scaled: boolean): string[] {
  const { mastering, lightLevel } = picture;
  return [
    ...mastering ? [`${masteringKey}=${masteringText(mastering, scaled)}`] : [],
    ...lightLevel ? [`${lightKey}=${lightLevel.maxContent},${lightLevel.maxAverage}`] : [],
  ];
}

function masteringText({ green, blue, red, white, maxLuminance, minLuminance }: Mastering, scaled: boolean): string {
  const pair = (values: readonly number[], unitsInOne: number): string =>
    `(${values.map((value) => scaled ? Math.round(value * unitsInOne) : value.toFixed(5))})`;
  const [g, b, r, wp] = [green, blue, red, white].map((point) => pair(point, 50_000));
  return `G${g}B${b}R${r}WP${wp}L${pair([maxLuminance, minLuminance], 10_000)}`;
}
