import { channelCount } from "../model/channels.ts";
import type { AudioEncode } from "../model/plan.ts";

/** libopus starts with this many samples of silence, which Matroska's CodecDelay tells players to skip. */
const OPUS_DELAY_SECONDS = 312 / 48_000;

/** The options for the `position`th audio stream of an output. */
export function opusArguments(audio: AudioEncode, position: number, muxerCompensatesDelay: boolean): string[] {
  // An older muxer takes the delay off twice, which would put the sound ahead of the picture.
  const filters = [...routing(audio), ...muxerCompensatesDelay ? [] : [`asetpts=PTS+${OPUS_DELAY_SECONDS}/TB`]];
  const options = {
    "-c": "libopus",
    "-b": `${audio.bitrate / 1000}k`,
    // Left to choose the mapping itself, ffmpeg puts the channels of 5.0 and 6.1 on the wrong speakers.
    ...channelCount(audio.layout) > 2 && { "-mapping_family": "1" },
    "-filter": filters.join(),
  };
  return Object.entries(options).flatMap(([option, value]) => [`${option}:a:${position}`, value]);
}

function routing({ layout, sources, sourceLayout }: AudioEncode): string[] {
  const mixTo = (name: string): string => `aformat=channel_layouts=${name}`;
  if (sources === null || sources.length <= 2 || sourceLayout === layout) return [mixTo(layout)];
  const gains = sources.flatMap((source, channel) => source === null ? [] : [`c${channel}=c${source}`]);
  // A broadcast may change its layout on the way, and `pan` goes by position.
  const steady = sourceLayout !== null && /^[\w.()]+$/.test(sourceLayout) ? [mixTo(sourceLayout)] : [];
  return [...steady, `pan=${[layout, ...gains].join("|")}`];
}
