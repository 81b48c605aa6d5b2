import type { AudioEncode } from "../model/plan.ts";

/** libopus starts with this many samples of silence, which Matroska's CodecDelay tells players to skip. */
const OPUS_DELAY_SECONDS = 312 / 48_000;

/** The options for the `position`th audio stream of an output. */
export function opusArguments(audio: AudioEncode, position: number, muxerCompensatesDelay: boolean): string[] {
  // An older muxer takes the delay off twice, which would put the sound ahead of the picture.
  const filters = [...routing(audio), ...muxerCompensatesDelay ? [] : [`asetpts=PTS+${OPUS_DELAY_SECONDS}/TB`]];
  return [
    `-c:a:${position}`,
    "libopus",
    `-b:a:${position}`,
    `${audio.bitrate / 1000}k`,
    `-filter:a:${position}`,
    filters.join(),
  ];
}

function routing({ layout, sources, sourceLayout }: AudioEncode): string[] {
  const mixTo = (name: string): string => `aformat=channel_layouts=${name}`;
  if (sources === null || sources.length <= 2 || sourceLayout === layout) return [mixTo(layout)];
  const gains = sources.flatMap((source, channel) => source === null ? [] : [`c${channel}=c${source}`]);
  // A broadcast may change its layout on the way, and `pan` goes by position.
  const steady = sourceLayout !== null && /^[\w.()]+$/.test(sourceLayout) ? [mixTo(sourceLayout)] : [];
  return [...steady, `pan=${[layout, ...gains].join("|")}`];
}
