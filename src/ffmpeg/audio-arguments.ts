import { channelCount, dialogueGains, mixGains } from "../model/channels.ts";
import { AUDIO_ENCODERS } from "../model/encoders.ts";
import type { AudioEncode } from "../model/plan.ts";

/** Matroska's CodecDelay tells players to skip the silence that libopus starts with. */
const OPUS_DELAY_SECONDS = AUDIO_ENCODERS.opus.delay / 48_000;

/** With gains of exactly 1, `pan` only reorders, and ffmpeg then mixes the result once more if the layouts differ. */
const NEARLY_ONE = 0.99999;
/** 3 dB below full scale, because a lossy codec overshoots. `latency` takes the limiter's own delay out. */
const LIMITER = "alimiter=limit=0.7:level=false:latency=true";
/** In ffmpeg 5.1, the limiter takes its 5 ms out of the samples, but not out of the timestamps after the first. */
const OLD_LIMITER_CORRECTION = "asetpts=PTS-sgn(N)*0.005/TB";
const USUAL_SAMPLE_RATES = "aformat=sample_rates=48000|44100|32000";

/** The options for the `position`th audio stream of an output. */
export function audioArguments(audio: AudioEncode, position: number, muxerCompensatesDelay: boolean): string[] {
  const { kind } = audio;
  const routed = routing(audio);
  const filters = [
    ...routed,
    ...routed.includes(LIMITER) && !muxerCompensatesDelay ? [OLD_LIMITER_CORRECTION] : [],
    ...kind === "opus" || kind === "flac" ? [] : [USUAL_SAMPLE_RATES],
    ...muxerCompensatesDelay ? [] : delayCorrection(audio),
  ];
  return [...audioCodecArguments(audio, position), `-filter:a:${position}`, filters.join()];
}

export function audioCodecArguments({ kind, bitrate, layout }: AudioEncode, position: number): string[] {
  const options = {
    "-c": AUDIO_ENCODERS[kind].library,
    ...kind !== "flac" && { "-b": `${bitrate / 1000}k` },
    // With its default mapping, ffmpeg puts the channels of 5.0 and 6.1 on the wrong speakers.
    ...kind === "opus" && channelCount(layout) > 2 && { "-mapping_family": "1" },
  };
  return Object.entries(options).flatMap(([option, value]) => [`${option}:a:${position}`, value]);
}

/**
 * Before ffmpeg 6.0, the muxer subtracts the delay of Opus twice, and does not record that of other codecs. Their silence
 * then takes the place of the first 21 ms at most, so that the track starts at zero and is in sync in every player.
 */
function delayCorrection({ kind }: AudioEncode): string[] {
  const { delay } = AUDIO_ENCODERS[kind];
  return kind === "opus" ? [`asetpts=PTS+${OPUS_DELAY_SECONDS}/TB`] : delay > 0 ? [`atrim=start_sample=${delay}`] : [];
}

/** The filters that give the encoder a layout that it has. */
export function routing({ kind, layout, sources, sourceLayout }: AudioEncode): string[] {
  const mixTo = (name: string): string => `aformat=channel_layouts=${name}`;
  // Opus keeps ffmpeg's downmix, so that new files sound like those of earlier versions.
  const downmix = kind !== "opus" && layout === "stereo" ? dialogueGains(sourceLayout) : null;
  const gains = sources === null ? downmix ?? mixGains(sourceLayout, layout, kind) : null;
  if (!gains && (sources === null || sources.length <= 2 || sourceLayout === layout)) return [mixTo(layout)];
  const terms =
    gains?.map((row) => row.flatMap((gain, source) => gain ? `${gain.toFixed(4)}*c${source}` : []).join("+")) ??
      sources!.map((source) => source === null ? "" : `${NEARLY_ONE}*c${source}`);
  // A TV recording may change its layout midway, and `pan` selects channels by position, so fix the layout first.
  const fixedLayout = sourceLayout !== null && /^[\w.()-]+$/.test(sourceLayout) ? [mixTo(sourceLayout)] : [];
  const pan = [layout, ...terms.flatMap((term, channel) => term ? `c${channel}=${term}` : [])].join("|");
  if (!gains) return [...fixedLayout, `pan=${pan}`];
  return [...fixedLayout, "aformat=sample_fmts=flt", `pan=${pan}`, ...kind === "opus" ? [] : [LIMITER]];
}
