import { channelCount, mixGains } from "../model/channels.ts";
import type { AudioEncode } from "../model/plan.ts";

/** libopus starts with this many samples of silence, which Matroska's CodecDelay tells players to skip. */
const OPUS_DELAY_SECONDS = 312 / 48_000;

/** With gains of exactly 1, `pan` only reorders, and ffmpeg then mixes the result once more if the layouts differ. */
const NEARLY_ONE = 0.99999;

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
  const gains = sources === null ? mixGains(sourceLayout, layout) : null;
  if (!gains && (sources === null || sources.length <= 2 || sourceLayout === layout)) return [mixTo(layout)];
  const terms =
    gains?.map((row) => row.flatMap((gain, source) => gain ? `${gain.toFixed(4)}*c${source}` : []).join("+")) ??
      sources!.map((source) => source === null ? "" : `${NEARLY_ONE}*c${source}`);
  // A TV recording may change its layout midway, and `pan` selects channels by position, so fix the layout first.
  const fixedLayout = sourceLayout !== null && /^[\w.()-]+$/.test(sourceLayout) ? [mixTo(sourceLayout)] : [];
  const pan = [layout, ...terms.flatMap((term, channel) => term ? `c${channel}=${term}` : [])].join("|");
  return [...fixedLayout, ...gains ? ["aformat=sample_fmts=flt"] : [], `pan=${pan}`];
}
