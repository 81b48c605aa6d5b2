import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { profileOf, type Profiles } from "../../ffmpeg/encoders.ts";
import { BUILT_IN_ENCODERS, isBuiltIn, RESERVED_ENCODER_NAMES } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import type { Crop, Denoise } from "../../model/plan.ts";
import type { VideoSettings } from "../../model/rules/resolved.ts";
import type { EncoderProfile } from "../../model/settings.ts";
import type { Request } from "../../pipeline/request.ts";
import { withOptionalValue } from "../program/optional-values.ts";
import { deinterlaceOption } from "./encoding.ts";
import { decimal, integer, listOf, oneOf, refuse } from "./values.ts";

export interface VideoFlags {
  readonly videoEncoder?: string;
  readonly quality?: number[];
  readonly preset?: string[];
  readonly crop?: Crop | "auto" | "none";
  readonly deinterlace?: "auto" | "always" | "none";
  readonly denoise?: "nlmeans" | "none";
  readonly denoiseStrength?: number;
  readonly denoisePatchSize?: number;
  readonly denoiseChromaPatchSize?: number;
  readonly denoiseResearchWindow?: number;
  readonly denoiseChromaResearchWindow?: number;
}

function crop(text: string): Crop | "auto" | "none" {
  if (/^(auto|none)$/i.test(text)) return oneOf("auto", "none")(text);
  const [width, height, x = 0, y = 0] = /^(\d+):(\d+):(\d+):(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? [];
  return width && height ? { width, height, x, y } : refuse("auto, none or W:H:X:Y, as in 1920:800:0:140");
}

function preset(text: string): string {
  return /^\w[\w.+-]*$/.test(text) ? text : refuse("the encoder's own name or number for a preset");
}

function windowSize(text: string): number {
  const size = integer(0, 99)(text);
  return size % 2 === 1 || size === 0 ? size : refuse("an odd number up to 99");
}

/** The descriptions that depend on what a command does with the encoder. */
const ENCODING_HELP = {
  encoder: "vp9 (default), av1, h264, hevc, copy, or a profile from the configuration",
  quality: "CRF, lower is better (default: from the pattern, the show or the encoder)",
  preset: "the encoder's speed setting; lists write one file for each combination",
};

export function addVideoOptions(command: CommandUnknownOpts, help = ENCODING_HELP): void {
  const denoise = new Option("--denoise [FILTER]", "remove noise: nlmeans (used if FILTER is omitted) or none");
  command.optionsGroup("Video:")
    .option("-v, --video-encoder <ENCODER>", help.encoder)
    .option("-q, --quality <N,...>", help.quality, listOf(integer(0, 255)))
    .option("-p, --preset <P,...>", help.preset, listOf(preset))
    .option("--crop <auto|none|W:H:X:Y>", "remove black borders", crop)
    .addOption(deinterlaceOption())
    .addOption(withOptionalValue(denoise.argParser(oneOf("nlmeans", "none")), /^(nlmeans|none)$/i, "nlmeans"))
    .option("--denoise-strength <N>", "1 to 30; any --denoise-… option turns nlmeans on", decimal(1, 30))
    .option("--denoise-patch-size <N>", "the size of the compared patches; odd, up to 99", windowSize)
    .option("--denoise-chroma-patch-size <N>", "the patch size for colour (default: the same)", windowSize)
    .option("--denoise-research-window <N>", "the size of the search area; odd, up to 99", windowSize)
    .option("--denoise-chroma-research-window <N>", "the research window for colour (default: the same)", windowSize);
}

/** The options, other than the encoder, that were given and that only an encode uses. */
export function encodingFlagsGiven(flags: VideoFlags): string[] {
  const { quality, preset, crop, deinterlace } = flags;
  return Object.entries({ quality, preset, crop, deinterlace, denoise: denoiseOf(flags) ?? undefined })
    .filter(([, value]) => value !== undefined && value !== "none").map(([name]) => `--${name}`);
}

export function encoderOf(
  { videoEncoder = "vp9" }: VideoFlags,
  profiles: Readonly<Record<string, EncoderProfile>>,
): string {
  if (Object.hasOwn(profiles, videoEncoder)) return videoEncoder;
  const name = videoEncoder.toLowerCase().replace("h265", "hevc");
  if (isBuiltIn(name) || name === "copy") return name;
  const known = [...RESERVED_ENCODER_NAMES, ...Object.keys(profiles)].join(", ");
  throw new FfxError(`--video-encoder ${videoEncoder} is not a known encoder or profile`, {
    hint: `use one of ${known}`,
  });
}

export function videoSettingsOf(
  flags: VideoFlags,
  encoder: string,
  profiles: Profiles,
): { video: VideoSettings; variants: Request["variants"] } {
  const qualities = [...new Set(flags.quality)];
  const presets = [...new Set(flags.preset?.map((each) => isBuiltIn(encoder) ? each.toLowerCase() : each))];
  if (isBuiltIn(encoder)) {
    const { qualityRange: [lowest, highest], presets: allowed } = BUILT_IN_ENCODERS[encoder];
    const badQuality = qualities.find((quality) => quality < lowest || quality > highest);
    if (badQuality !== undefined) {
      throw new FfxError(`${encoder} has no --quality ${badQuality}`, { hint: `use ${lowest} to ${highest}` });
    }
    const badPreset = presets.find((each) => !allowed.includes(each));
    if (badPreset) {
      throw new FfxError(`${encoder} has no --preset ${badPreset}`, { hint: `use one of ${allowed.join(", ")}` });
    }
  }
  const unlessNone = <T>(value: T | "none" | undefined): T | null =>
    value === undefined || value === "none" ? null : value;
  const filters = {
    crop: unlessNone<Crop | "auto">(flags.crop),
    deinterlace: unlessNone(flags.deinterlace),
    denoise: denoiseOf(flags),
  };
  return {
    video: { encoder, profile: profileOf(encoder, profiles), preset: null, filters },
    variants: { qualities, presets },
  };
}

function denoiseOf(flags: VideoFlags): Denoise | null {
  const settings: Denoise = {
    strength: flags.denoiseStrength ?? null,
    patchSize: flags.denoisePatchSize ?? null,
    chromaPatchSize: flags.denoiseChromaPatchSize ?? null,
    researchWindow: flags.denoiseResearchWindow ?? null,
    chromaResearchWindow: flags.denoiseChromaResearchWindow ?? null,
  };
  const wanted = flags.denoise === "nlmeans" || Object.values(settings).some((value) => value !== null);
  return wanted && flags.denoise !== "none" ? settings : null;
}
