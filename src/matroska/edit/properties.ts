/** The header values that can be edited, under mkvpropedit's names. */

import { Buffer } from "node:buffer";
import { refuse } from "../../model/error.ts";
import { parseHex, parseUnsigned } from "../../model/exchange.ts";
import { parseLanguage } from "../../model/language.ts";
import { type NameOf, SCHEMA } from "../schema.ts";
import type { LeafName, Value } from "../tree.ts";
import { DATE_EPOCH } from "../values.ts";

/** For each type: a description for error messages, and a parser. */
const TYPES = {
  text: ["any text", (text) => text],
  language: ["a language such as de, ger, pt-BR or German", parseLanguage],
  flag: [
    "1, 0, yes, no, true or false",
    (text) => /^(1|yes|true)$/i.test(text) ? 1 : /^(0|no|false)$/i.test(text) ? 0 : null,
  ],
  number: ["a whole number", (text) => wholeNumber(text, 0n)],
  positive: ["a whole number from 1", (text) => wholeNumber(text, 1n)],
  decimal: ["a number from 0, with a dot for decimals", (text) => decimal(text, 0, Number.MAX_VALUE)],
  fraction: ["a number from 0 to 1, with a dot for decimals", (text) => decimal(text, 0, 1)],
  rate: ["a number from 1, in hertz", (text) => decimal(text, 1, 2 ** 31)],
  angle: ["degrees from -180 to 180", (text) => decimal(text, -180, 180)],
  date: ["a time with its zone, such as 2020-01-02T03:04:05Z", date],
  bytes: ["hexadecimal digits", bytes],
  uuid: ["32 hexadecimal digits", (text) => bytes(text)?.length === 16 ? bytes(text) : null],
} as const satisfies Record<string, readonly [string, (text: string) => Value | null]>;

type Row = readonly [element: LeafName, type: keyof typeof TYPES, rule?: "mandatory" | "refused"];

const TABLE: Readonly<Record<string, Row>> = {
  "title": ["Title", "text"],
  "date": ["DateUTC", "date"],
  "segment-filename": ["SegmentFilename", "text"],
  "prev-filename": ["PrevFilename", "text"],
  "next-filename": ["NextFilename", "text"],
  "segment-uid": ["SegmentUUID", "uuid"],
  "prev-uid": ["PrevUUID", "uuid"],
  "next-uid": ["NextUUID", "uuid"],
  "muxing-application": ["MuxingApp", "text", "mandatory"],
  "writing-application": ["WritingApp", "text", "mandatory"],
  "track-number": ["TrackNumber", "positive", "refused"],
  "track-uid": ["TrackUID", "positive", "mandatory"],
  "flag-commentary": ["FlagCommentary", "flag"],
  "flag-default": ["FlagDefault", "flag"],
  "flag-enabled": ["FlagEnabled", "flag"],
  "flag-forced": ["FlagForced", "flag"],
  "flag-hearing-impaired": ["FlagHearingImpaired", "flag"],
  "flag-original": ["FlagOriginal", "flag"],
  "flag-text-descriptions": ["FlagTextDescriptions", "flag"],
  "flag-visual-impaired": ["FlagVisualImpaired", "flag"],
  "min-cache": ["MinCache", "number"],
  "max-cache": ["MaxCache", "number"],
  "default-duration": ["DefaultDuration", "positive"],
  "name": ["Name", "text"],
  "language": ["Language", "language"],
  "language-ietf": ["LanguageIETF", "language"],
  "codec-id": ["CodecID", "text", "refused"],
  "codec-name": ["CodecName", "text"],
  "codec-delay": ["CodecDelay", "number"],
  "interlaced": ["FlagInterlaced", "number"],
  "pixel-width": ["PixelWidth", "positive", "mandatory"],
  "pixel-height": ["PixelHeight", "positive", "mandatory"],
  "display-width": ["DisplayWidth", "positive"],
  "display-height": ["DisplayHeight", "positive"],
  "display-unit": ["DisplayUnit", "number"],
  "pixel-crop-left": ["PixelCropLeft", "number"],
  "pixel-crop-top": ["PixelCropTop", "number"],
  "pixel-crop-right": ["PixelCropRight", "number"],
  "pixel-crop-bottom": ["PixelCropBottom", "number"],
  "aspect-ratio-type": ["AspectRatioType", "number"],
  "field-order": ["FieldOrder", "number"],
  "stereo-mode": ["StereoMode", "number"],
  "color-matrix-coefficients": ["MatrixCoefficients", "number"],
  "color-bits-per-channel": ["BitsPerChannel", "number"],
  "chroma-subsample-horizontal": ["ChromaSubsamplingHorz", "number"],
  "chroma-subsample-vertical": ["ChromaSubsamplingVert", "number"],
  "cb-subsample-horizontal": ["CbSubsamplingHorz", "number"],
  "cb-subsample-vertical": ["CbSubsamplingVert", "number"],
  "chroma-siting-horizontal": ["ChromaSitingHorz", "number"],
  "chroma-siting-vertical": ["ChromaSitingVert", "number"],
  "color-range": ["Range", "number"],
  "color-transfer-characteristics": ["TransferCharacteristics", "number"],
  "color-primaries": ["Primaries", "number"],
  "max-content-light": ["MaxCLL", "number"],
  "max-frame-light": ["MaxFALL", "number"],
  "chromaticity-coordinates-red-x": ["PrimaryRChromaticityX", "fraction"],
  "chromaticity-coordinates-red-y": ["PrimaryRChromaticityY", "fraction"],
  "chromaticity-coordinates-green-x": ["PrimaryGChromaticityX", "fraction"],
  "chromaticity-coordinates-green-y": ["PrimaryGChromaticityY", "fraction"],
  "chromaticity-coordinates-blue-x": ["PrimaryBChromaticityX", "fraction"],
  "chromaticity-coordinates-blue-y": ["PrimaryBChromaticityY", "fraction"],
  "white-coordinates-x": ["WhitePointChromaticityX", "fraction"],
  "white-coordinates-y": ["WhitePointChromaticityY", "fraction"],
  "max-luminance": ["LuminanceMax", "decimal"],
  "min-luminance": ["LuminanceMin", "decimal"],
  "projection-type": ["ProjectionType", "number"],
  "projection-private": ["ProjectionPrivate", "bytes"],
  "projection-pose-yaw": ["ProjectionPoseYaw", "angle"],
  "projection-pose-pitch": ["ProjectionPosePitch", "angle"],
  "projection-pose-roll": ["ProjectionPoseRoll", "angle"],
  "sampling-frequency": ["SamplingFrequency", "rate"],
  "output-sampling-frequency": ["OutputSamplingFrequency", "rate"],
  "channels": ["Channels", "positive"],
  "bit-depth": ["BitDepth", "positive"],
  "emphasis": ["Emphasis", "number"],
};

export interface Property {
  readonly name: string;
  readonly element: LeafName;
  readonly type: keyof typeof TYPES;
  readonly expects: string;
  /** A mandatory one cannot be deleted. A refused one cannot be changed, since the frames depend on it. */
  readonly rule: "mandatory" | "refused" | null;
  readonly owner: "info" | "track" | "video" | "audio";
  /** The masters that lead to it from Info or from a TrackEntry. */
  readonly path: readonly NameOf<"master">[];
}

export const PROPERTIES: readonly Property[] = Object.entries(TABLE).map(([name, [element, type, rule = null]]) => {
  const path: NameOf<"master">[] = [];
  let parent = SCHEMA[element].parent!;
  for (; parent !== "Info" && parent !== "TrackEntry"; parent = SCHEMA[parent].parent!) {
    path.unshift(parent as NameOf<"master">);
  }
  const owner = parent === "Info" ? "info" : path[0] === "Video" ? "video" : path[0] === "Audio" ? "audio" : "track";
  return { name, element, type, expects: TYPES[type][0], rule, owner, path };
});

/** Validates a property change. A null `text` deletes the property, and the returned value is then null. */
export function checkProperty(
  name: string,
  text: string | null,
  onTrack: boolean,
): { property: Property; value: Value | null } {
  // Older versions of mkvpropedit used the British spelling.
  const property = PROPERTIES.find((each) => each.name === name.toLowerCase().replace(/^colour-/, "color-")) ??
    refuse(`there is no property ${JSON.stringify(name)}`, "ffx edit -l lists them");
  const { owner, rule, type, expects } = property;
  if (rule === "refused") refuse(`changing ${name} would break the file`, "the frames depend on it, so leave it out");
  if (owner === "info" && onTrack) {
    refuse(`${name} belongs to the file, not to a track`, "put --edit info before it; a track's title is called name");
  }
  if (owner !== "info" && !onTrack) refuse(`${name} belongs to a track`, "select one first, as in --edit track:a1");
  if (text === null && rule === "mandatory") refuse(`${name} is mandatory`, "set it instead of deleting it");
  if (text === null || (text === "" && type === "text" && rule === null)) return { property, value: null };
  const value = TYPES[type][1](type === "text" ? text : text.trim()) ??
    refuse(`${name} cannot be ${JSON.stringify(text)}`, `use ${expects}`);
  return { property, value };
}

function wholeNumber(text: string, lowest: bigint): bigint | null {
  return parseUnsigned(text, lowest) === null ? null : BigInt(text);
}

function decimal(text: string, lowest: number, highest: number): number | null {
  const value = /^[-+]?\d*\.?\d+(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN;
  return value >= lowest && value <= highest ? value : null;
}

function bytes(text: string): Uint8Array | null {
  const hex = parseHex(text);
  return hex ? Buffer.from(hex, "hex") : null;
}

function date(text: string): bigint | null {
  const [, day = "", time, zone] = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(Z|[-+]\d\d:\d\d)$/.exec(text) ?? [];
  const milliseconds = Date.parse(`${day}T${time}${zone}`) - DATE_EPOCH;
  // Date.parse takes February 30 for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(day).toISOString().startsWith(day)) return null;
  const nanoseconds = BigInt(milliseconds) * 1_000_000n;
  return BigInt.asIntN(64, nanoseconds) === nanoseconds ? nanoseconds : null;
}
