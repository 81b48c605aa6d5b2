import type { Chromaticity, Coding, LightLevel, Mastering, Picture, Ratio } from "../model/coding.ts";
import type { VideoShape } from "../model/shapes.ts";
import { containerOf } from "./media.ts";
import { numberOf } from "./numbers.ts";
import type { Reply, SideData, Stream } from "./reply.ts";

export const DOLBY_VISION_RECORD = "DOVI configuration record";

/** These containers store their duration. For others, ffprobe estimates it from the content or the bit rate. */
const STATES_DURATION = new Set(["matroska", "mp4", "flv", "flac"]);

/** `frameData` holds, by stream index, the side data of the first frame. */
export function codingOf({ format, streams }: Reply, frameData: ReadonlyMap<number, SideData>): Coding {
  const container = containerOf(format.format_name);
  return {
    start: numberOf(format.start_time) ?? 0,
    statedDuration: container === "avi"
      ? aviDuration(streams)
      : STATES_DURATION.has(container)
      ? numberOf(format.duration)
      : null,
    hasLateStreams: false,
    streams: streams.map((stream) => ({
      recognised: stream.codec_name !== undefined,
      picture: pictureOf(stream, [...stream.side_data_list, ...frameData.get(stream.index) ?? []]),
      profile: known(stream.profile) ?? undefined,
      level: (stream.level ?? -1) < 0 ? undefined : stream.level,
      tag: container === "mp4" ? stream.codec_tag_string : undefined,
      reordersFrames: (stream.has_b_frames ?? 0) > 0,
      channels: stream.channels || null,
      channelLayout: known(stream.channel_layout),
      sampleBits: numberOf(stream.bits_per_raw_sample),
      pixelAspect: ratioOf(stream.sample_aspect_ratio),
      statedPackets: container === "mp4" ? numberOf(stream.nb_frames) : null,
      statedEnd: container === "mp4" ? (numberOf(stream.start_time) ?? 0) + (numberOf(stream.duration) ?? 0) : null,
    })),
  };
}

/** For a truncated AVI, ffprobe shortens the duration to match the size, but keeps the header's frame count. */
function aviDuration(streams: readonly Stream[]): number | null {
  const video = streams.find((stream) => stream.codec_type === "video");
  const [frames, rate] = [numberOf(video?.nb_frames), numberOf(video?.avg_frame_rate)];
  // An AVI that was written to a pipe has the frame count 2^30, which means "unknown".
  return frames && rate && frames < 2 ** 30 ? frames / rate : null;
}

/** Some muxers state the rate of their clock as the frame rate. */
const CLOCK_RATE = 1000;

export function isHighDynamicRange(stream: Stream): boolean {
  return stream.color_transfer === "smpte2084" || stream.color_transfer === "arib-std-b67";
}

function pictureOf(stream: Stream, sideData: SideData): Picture | null {
  if (stream.codec_type !== "video" || !stream.width || !stream.height || stream.codec_name === undefined) return null;
  const entry = (type: string): SideData[number] | undefined => sideData.find((each) => each.side_data_type === type);
  const rotation = numberOf(entry("Display Matrix")?.rotation) ?? 0;
  const sideways = Math.abs(Math.round(rotation)) % 180 === 90;
  // Since 7.1, ffmpeg reads and applies the crop in an MP4's or a Matroska file's header.
  const [x = 0, y = 0, right = 0, bottom = 0] = ["left", "top", "right", "bottom"]
    .map((side) => numberOf(entry("Frame Cropping")?.[`crop_${side}`]) ?? 0);
  const [width, height] = [stream.width - x - right, stream.height - y - bottom];
  const { pixelFormat, bitDepth, colour } = videoShapeOf(stream);
  const [stated, seen] = [numberOf(stream.avg_frame_rate) ?? 0, numberOf(stream.r_frame_rate) ?? 0];
  const hasFalseRate = stated >= CLOCK_RATE;
  return {
    width: sideways ? height : width,
    height: sideways ? width : height,
    rotation,
    pixelFormat,
    bitDepth,
    frameRate: (hasFalseRate ? seen < CLOCK_RATE && seen : stated || seen) || null,
    ...hasFalseRate && { hasFalseRate },
    interlaced: ["tt", "bb", "tb", "bt"].includes(stream.field_order ?? ""),
    colour,
    mastering: masteringOf(entry("Mastering display metadata")),
    lightLevel: lightLevelOf(entry("Content light level metadata")),
    dolbyVisionProfile: numberOf(entry(DOLBY_VISION_RECORD)?.dv_profile),
    ...x + y + right + bottom > 0 && { visibleArea: { x, y } },
  };
}

type PictureFields =
  | "width"
  | "height"
  | "sample_aspect_ratio"
  | "pix_fmt"
  | `color_${"range" | "space" | "transfer" | "primaries"}`;

/** ffprobe describes a stream and a frame with the same fields. */
export function videoShapeOf(fields: Pick<Stream, PictureFields>): VideoShape {
  const { width = 0, height = 0, pix_fmt: pixelFormat = null } = fields;
  return {
    width,
    height,
    pixelAspect: ratioOf(fields.sample_aspect_ratio),
    pixelFormat,
    bitDepth: Number(/(?:p0?|gray)(9|1[0246])[lb]e$/.exec(pixelFormat ?? "")?.[1] ?? 8),
    colour: {
      range: /^(yuv|gray|nv|p0)/.test(pixelFormat ?? "") ? known(fields.color_range) : null,
      matrix: known(fields.color_space),
      transfer: known(fields.color_transfer),
      primaries: known(fields.color_primaries),
    },
  };
}

export function known(name?: string): string | null {
  return name && !["unknown", "reserved", "gbr"].includes(name) ? name : null;
}

/** Pixels are square unless the file says otherwise. */
function ratioOf(text = ""): Ratio {
  const [over, under] = text.split(":").map(Number);
  return over && under ? [over, under] : [1, 1];
}

function masteringOf(data: SideData[number] | undefined): Mastering | null {
  if (data?.red_x === undefined || data.max_luminance === undefined) return null;
  const value = (name: string): number => numberOf(data[name]) ?? 0;
  const point = (name: string): Chromaticity => [value(`${name}_x`), value(`${name}_y`)];
  return {
    red: point("red"),
    green: point("green"),
    blue: point("blue"),
    white: point("white_point"),
    minLuminance: value("min_luminance"),
    maxLuminance: value("max_luminance"),
  };
}

function lightLevelOf(data: SideData[number] | undefined): LightLevel | null {
  return data ? { maxContent: numberOf(data.max_content) ?? 0, maxAverage: numberOf(data.max_average) ?? 0 } : null;
}
