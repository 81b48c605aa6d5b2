/** The parts of ffprobe's JSON that ffx reads. */
import * as v from "valibot";

const text = v.optional(v.string());
const number = v.optional(v.number());
const tags = v.optional(v.record(v.string(), v.string()), {});
const sideData = v.optional(v.array(v.record(v.string(), v.unknown())), []);

const Stream = v.object({
  index: v.number(),
  codec_type: text,
  codec_name: text,
  codec_tag_string: text,
  profile: text,
  level: number,
  width: number,
  height: number,
  sample_aspect_ratio: text,
  pix_fmt: text,
  color_range: text,
  color_space: text,
  color_transfer: text,
  color_primaries: text,
  field_order: text,
  avg_frame_rate: text,
  r_frame_rate: text,
  has_b_frames: number,
  nb_frames: text,
  start_time: text,
  duration: text,
  bits_per_raw_sample: text,
  sample_rate: text,
  channels: number,
  channel_layout: text,
  extradata_size: number,
  disposition: v.optional(v.record(v.string(), v.number()), {}),
  tags,
  side_data_list: sideData,
});

export const Reply = v.object({
  streams: v.optional(v.array(Stream), []),
  chapters: v.optional(v.array(v.object({ start_time: text, end_time: text, tags })), []),
  format: v.object({ format_name: v.string(), start_time: text, duration: text, size: text, tags }),
});

const Frame = v.object({ interlaced_frame: number, side_data_list: sideData });
export const FramesReply = v.object({ frames: v.optional(v.array(Frame), []) });

export type Frame = v.InferOutput<typeof Frame>;

export type Stream = v.InferOutput<typeof Stream>;
export type Reply = v.InferOutput<typeof Reply>;
export type SideData = Stream["side_data_list"];
