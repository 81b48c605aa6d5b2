import { channelCount } from "../model/channels.ts";
import type { AudioEncode } from "../model/plan.ts";

/** libopus starts with this many samples of silence, which Matroska's CodecDelay tells players to skip. */
const OPUS_DELAY_SECONDS = 312 / 48_000;

/** The options for the `position`th audio stream of an output. */
export function opusArguments(audio: AudioEncode, position: number, muxerCompensatesDelay: boolean): string[] {
  // The muxer before ffmpeg 6.0 subtracts the delay twice, so the audio would play too early.
  const filters = [...routing(audio), ...muxerCompensatesDelay ? [] : [`asetpts=PTS+${OPUS_DELAY_SECONDS}/TB`]];
  const options = {
    "-c": "libopus",
    "-b": `${audio.bitrate / 1000}k`,
    // With its default mapping, ffmpeg puts the channels of 5.0 and 6.1 on the wrong speakers.
    ...channelCount(audio.layout) > 2 && { "-mapping_family": "1" },
    "-filter": filters.join(),
  };
  return Object.entries(options).flatMap(([option, value]) => [`${option}:a:${position}`, value]);
}

function routing({ layout, sources, sourceLayout }: AudioEncode): string[] {
  const mixTo = (name: string): string => `aformat=channel_layouts=${name}`;
  if (sources === null || sources.length <= 2 || sourceLayout === layout) return [mixTo(layout)];
  const gains = sources.flatMap((source, channel) => source === null ? [] : [`c${channel}=c${source}`]);
  // A TV recording may change its layout midway, and `pan` selects channels by position, so fix the layout first.
  const fixedLayout = sourceLayout !== null && /^[\w.()]+$/.test(sourceLayout) ? [mixTo(sourceLayout)] : [];
  return [...fixedLayout, `pan=${[layout, ...gains].join("|")}`];
}
