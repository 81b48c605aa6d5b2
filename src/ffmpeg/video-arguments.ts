import type { Colour, Picture } from "../model/coding.ts";
import { isBuiltIn } from "../model/encoders.ts";
import { FfxError } from "../model/error.ts";
import { framesBetweenKeys, type KeyFrames } from "../model/job.ts";
import { type Denoise, formatCrop, type VideoEncode } from "../model/plan.ts";
import { LIBRARIES, type PassNumber, profileOf, type Profiles } from "./encoders.ts";
import { hardwareArguments, hardwareFilter, usesHardware } from "./hardware.ts";

interface StreamOptions {
  readonly profiles: Profiles;
  readonly threads: number | null;
  readonly svtVersion: number | null;
  /** Filters that select the frames. They come after the deinterlacer, which needs each frame's neighbours. */
  readonly selection: readonly string[];
  readonly keyFrames: KeyFrames | null;
}

/** Transfer functions that have different names in ffprobe and in `-color_trc`. */
const TRANSFER_OPTIONS: Readonly<Record<string, string>> = { bt470m: "gamma22", bt470bg: "gamma28" };

/** ffprobe's names for matrices, and the `scale` filter's. */
const SCALE_MATRICES: Readonly<Record<string, string>> = {
  bt709: "bt709",
  bt470bg: "bt601",
  smpte170m: "bt601",
  bt2020nc: "bt2020",
};

/** Keeps every frame's timestamp, in Matroska's unit of one millisecond. */
export const EXACT_TIMING = ["-fps_mode", "passthrough", "-enc_time_base:v", "1/1000"] as const;

/** The options that all video streams of one output share. */
export function encoderArguments(video: VideoEncode, profiles: Profiles, pass: PassNumber): string[] {
  const { encoder, quality, preset } = video;
  if (usesHardware(video)) return [...hardwareArguments(video), ...EXACT_TIMING];
  if (isBuiltIn(encoder)) {
    const library = LIBRARIES[encoder];
    return ["-c:v", library.name, ...library.arguments(String(quality), preset ?? "", pass), ...EXACT_TIMING];
  }
  const words = profileOf(encoder, profiles)?.arguments ?? [];
  if (preset === null && words.some((word) => word.includes("{preset}"))) {
    throw new FfxError(`the encoder ${encoder} in the configuration has no default preset`, { hint: "pass --preset" });
  }
  const filled = words.map((word) =>
    word.replaceAll("{quality}", String(quality)).replaceAll("{preset}", () => preset ?? "")
  );
  return [...EXACT_TIMING, ...filled];
}

/** The options for the `position`th video stream of an output. */
export function streamArguments(
  video: VideoEncode,
  position: number,
  { profiles, threads, svtVersion, selection, keyFrames }: StreamOptions,
): string[] {
  const { encoder } = video;
  const library = isBuiltIn(encoder) ? LIBRARIES[encoder] : null;
  const format = usesHardware(video) ? hardwareFilter(video) : `format=${pixelFormat(video)}`;
  const last = library ? format : profileOf(encoder, profiles)?.filters;
  const options = {
    "-filter": [...filterChain(video, selection), ...last ? [last] : []].join(),
    ...colourOptions(outputColour(video)),
    ...library && keyFrameOptions(video, keyFrames),
    ...!video.hardware && library?.options(video, threads, svtVersion),
  };
  return Object.entries(options).flatMap(([option, value]) => value ? [`${option}:v:${position}`, value] : []);
}

function keyFrameOptions({ encoder, picture }: VideoEncode, uneven: KeyFrames | null): Record<string, string> {
  // ffmpeg 5.1 cannot force a key frame on SVT-AV1.
  if (uneven && encoder === "av1") return { "-g": String(uneven.frames) };
  return {
    ...picture.frameRate && { "-g": String(framesBetweenKeys(picture.frameRate)) },
    ...uneven && { "-force_key_frames": `expr:not(lt(t,prev_forced_t+${uneven.seconds}))` },
  };
}

/** Deinterlaces, fits, crops, denoises, and scales to a size that the encoder accepts. */
export function filterChain(video: VideoEncode, selection: readonly string[] = []): string[] {
  const { encoder, filters, picture } = video;
  const { deinterlace, crop, denoise } = filters;
  const { width, height } = crop ?? picture;
  // Only VP9 accepts odd sizes at 4:2:0. `scale` keeps the display aspect ratio by adjusting the pixel aspect ratio.
  const resize = encoder !== "vp9" && (width % 2 === 1 || height % 2 === 1);
  const scale = [
    ...resize ? [`w=${width + width % 2}:h=${height + height % 2}`] : [],
    // By default, changing the pixel format would also convert full range to limited range.
    ...picture.colour.range === "pc" ? ["in_range=pc:out_range=pc"] : [],
    ...convertsRgb(video) ? [`out_color_matrix=${SCALE_MATRICES[outputColour(video).matrix ?? ""]}:out_range=tv`] : [],
  ];
  return [
    ...deinterlace ? [`bwdif=mode=send_frame:deint=${deinterlace === "auto" ? "interlaced" : "all"}`] : [],
    ...selection,
    ...shownPictureFilters(picture),
    ...crop ? [`crop=${formatCrop(crop)}:exact=1`] : [],
    ...denoise ? [nlmeans(denoise)] : [],
    ...scale.length > 0 ? [`scale=${scale.join(":")}`] : [],
  ];
}

/** Filters that give every frame the picture's size and shape, in every version of ffmpeg. */
export function shownPictureFilters(
  { width, height, visibleArea, pixelAspect, otherSizes, colour }: Picture,
): string[] {
  // A newer ffmpeg has already applied the header's crop.
  const crop = visibleArea &&
    `crop=w=${width}:h=${height}:x='min(${visibleArea.x},iw-ow)':y='min(${visibleArea.y},ih-oh)':exact=1`;
  const [over, under] = pixelAspect ?? [1, 1];
  // How much wider a frame is than the picture. A frame that nearly fits is stretched, and any other gets borders.
  const wider = (otherSizes ?? []).reduce(
    (otherwise, size) =>
      `if(eq(iw,${size.width})*eq(ih,${size.height}),${
        (size.aspect * under * height / over / width).toFixed(6)
      },${otherwise})`,
    "1",
  );
  const fitted = (size: number, share: string): string => `'if(gt(${share},0.97),${size},2*round(${size}*${share}/2))'`;
  const matrix = SCALE_MATRICES[colour.matrix ?? ""];
  const fit = [
    `scale=w=${fitted(width, wider)}:h=${fitted(height, `1/${wider}`)}:interl=-1${
      matrix ? `:out_color_matrix=${matrix}` : ""
    }`,
    `pad=${width + width % 2}:${height + height % 2}:-1:-1`,
  ];
  return [
    ...crop ? [crop] : [],
    ...otherSizes ? fit : [],
    ...pixelAspect ? [`setsar=r=${over}/${under}:max=65535`] : [],
  ];
}

/** A profile chooses its own pixel format, which may be RGB. */
function convertsRgb({ encoder, picture }: VideoEncode): boolean {
  return isBuiltIn(encoder) && /rgb|bgr|gbr|pal8/.test(picture.pixelFormat ?? "");
}

/** ffmpeg would convert RGB with BT.601 and not say so, while players take untagged HD video for BT.709. */
function outputColour(video: VideoEncode): Colour {
  const { colour } = video.picture;
  return convertsRgb(video)
    ? { ...colour, range: "tv", matrix: colour.primaries === "bt2020" ? "bt2020nc" : "bt709" }
    : colour;
}

/** 4:2:0, since browsers and televisions play nothing else. */
export function pixelFormat({ bitDepth }: VideoEncode): string {
  return bitDepth === 8 ? "yuv420p" : `yuv420p${bitDepth}le`;
}

function nlmeans({ strength, patchSize, chromaPatchSize, researchWindow, chromaResearchWindow }: Denoise): string {
  const values = { s: strength, p: patchSize, pc: chromaPatchSize, r: researchWindow, rc: chromaResearchWindow };
  const settings = Object.entries(values).filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}=${value}`);
  return settings.length > 0 ? `nlmeans=${settings.join(":")}` : "nlmeans";
}

function colourOptions({ range, matrix, transfer, primaries }: Colour): Record<string, string | null> {
  return {
    "-color_range": range,
    "-colorspace": matrix,
    "-color_trc": transfer && (TRANSFER_OPTIONS[transfer] ?? transfer),
    "-color_primaries": primaries,
  };
}
