import { cached } from "../model/cached.ts";
import { FfxError } from "../model/error.ts";
import type { Shape } from "../model/shapes.ts";
import { ffprobePath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";
import { known, videoShapeOf } from "./coding.ts";

/** Times are in seconds, and null if the container has none. */
export interface Packet {
  readonly stream: number;
  readonly pts: number | null;
  readonly dts: number | null;
  readonly duration: number;
  readonly size: number;
  readonly key: boolean;
  /** The packet is hidden by an MP4 edit list. */
  readonly discarded: boolean;
}

/** What to decode on the way. All audio is decoded either way, and of video only the key frames. */
export interface Decoding {
  readonly video: boolean;
  readonly onFrame: (stream: number, time: number, shape: Shape) => void;
}

const PACKET_FIELDS = "packet=stream_index,pts_time,dts_time,duration_time,size,flags";
const FRAME_FIELDS = "frame=stream_index,best_effort_timestamp_time,width,height,sample_aspect_ratio,pix_fmt," +
  "color_range,color_space,color_transfer,color_primaries,channels,channel_layout";
const PACKET = /^packet\|\w+=(\d+)\|\w+=([^|]*)\|\w+=([^|]*)\|\w+=([^|]*)\|\w+=(\d+)\|\w+=(\w*)/;
const FRAME = /^frame\|\w+=(\d+)\|\w+=(-?[\d.]+)\|(.*?)(?:\|side_dat.*)?$/;

/** Nearly all frames of a stream have the same text. */
const shapeOf = cached((text: string): Shape => {
  const fields: Record<string, string> = Object.fromEntries(text.split("|").map((field) => field.split("=")));
  if (fields.channels) return { channels: Number(fields.channels), channelLayout: known(fields.channel_layout) };
  return videoShapeOf({ ...fields, width: Number(fields.width), height: Number(fields.height) });
});

/** Calls `onPacket` for every packet in file order. Returns whether ffprobe found the file truncated. */
export async function readPackets(
  path: string,
  onPacket: (packet: Packet) => void,
  signal?: AbortSignal,
  decoding?: Decoding,
): Promise<boolean> {
  const time = (text?: string): number | null => text === undefined || text === "N/A" ? null : Number(text);
  let cutOff = false;
  const words = decoding
    ? [
      "-skip_frame:v",
      decoding.video ? "nokey" : "all",
      "-skip_loop_filter",
      "all",
      "-show_entries",
      `${PACKET_FIELDS}:${FRAME_FIELDS}`,
    ]
    : ["-show_entries", PACKET_FIELDS];
  const { code } = await runProcess([ffprobePath(), "-v", "error", ...words, "-of", "compact", fileUrl(path)], {
    signal,
    onStdout: (line) => {
      const [, stream, pts, dts, duration, size, flags] = PACKET.exec(line) ?? [];
      if (flags === undefined) {
        const [, decoded, seconds, shape] = FRAME.exec(line) ?? [];
        return shape && decoding?.onFrame(Number(decoded), Number(seconds), shapeOf(shape));
      }
      onPacket({
        stream: Number(stream),
        pts: time(pts),
        dts: time(dts),
        duration: time(duration) ?? 0,
        size: Number(size),
        key: flags.includes("K"),
        discarded: flags.includes("D"),
      });
    },
    onStderr: (line) => cutOff ||= /partial file$|File ended prematurely/.test(line),
  });
  if (code !== 0) throw new FfxError("ffprobe could not read the whole file", { path, hint: "check that it plays" });
  return cutOff;
}
