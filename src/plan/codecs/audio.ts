import { channelCount, layoutsOf, routeChannels } from "../../model/channels.ts";
import type { StreamCoding } from "../../model/coding.ts";
import { AUDIO_ENCODERS, type AudioCodec } from "../../model/encoders.ts";
import type { AudioBitrates, AudioEncode, AudioSettings } from "../../model/plan.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";

/** libopus rejects higher bit rates. */
const MAX_BITRATE_PER_CHANNEL = 256_000;
/** AC-3 has only these, in kilobits per second. */
const AC3_BITRATES = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];

export function audioSettings(codec: AudioCodec, given: Partial<AudioBitrates> = {}): AudioSettings {
  const { stereo, surround } = AUDIO_ENCODERS[codec];
  return { codec, stereoBitrate: given.stereoBitrate ?? stereo, surroundBitrate: given.surroundBitrate ?? surround };
}

export function audioHandling(
  track: KeptTrack,
  stream: StreamCoding,
  settings: AudioSettings,
  remarks: Remarks,
): AudioEncode {
  const natural = audioEncode(stream, null, settings);
  const chosen = audioEncode(stream, track.target?.audioLayout ?? null, settings);
  if (chosen.layout === natural.layout && natural.sources === null) {
    const detail = `${chosen.kind === "opus" ? "Opus" : chosen.kind} has no layout for ${
      stream.channelLayout ?? `${stream.channels} channels`
    }`;
    remarks.findings.push({
      name: "audio-downmixed",
      detail: `${describeTrack(track)} is mixed to ${chosen.layout}: ${detail}`,
    });
  }
  return chosen;
}

export function audioEncode(
  { channels, channelLayout }: StreamCoding,
  wantedLayout: string | null,
  { codec = "opus", stereoBitrate, surroundBitrate }: AudioSettings,
): AudioEncode {
  const natural = routeChannels(channelLayout, channels ?? 2, codec);
  const wanted = layoutsOf(codec).find((layout) => layout === wantedLayout) ?? natural.layout;
  const routing = wanted === natural.layout ? natural : { layout: wanted, sources: null };
  const count = channelCount(routing.layout);
  const scaled = count <= 2 ? stereoBitrate * count / 2 : surroundBitrate * count / 6;
  const wantedRate = Math.min(Math.round(scaled / 1000), count * MAX_BITRATE_PER_CHANNEL / 1000);
  const kilobits = codec === "ac3"
    ? AC3_BITRATES.find((rate) => rate >= wantedRate) ?? AC3_BITRATES.at(-1)!
    : wantedRate;
  return { kind: codec, ...routing, sourceLayout: channelLayout, bitrate: kilobits * 1000 };
}
