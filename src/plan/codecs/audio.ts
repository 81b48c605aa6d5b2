import { channelCount, OPUS_LAYOUTS, routeChannels } from "../../model/channels.ts";
import type { StreamCoding } from "../../model/coding.ts";
import type { AudioBitrates, AudioEncode } from "../../model/plan.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";

/** libopus rejects higher bit rates. */
const MAX_BITRATE_PER_CHANNEL = 256_000;

export function audioHandling(
  track: KeptTrack,
  stream: StreamCoding,
  bitrates: AudioBitrates,
  remarks: Remarks,
): AudioEncode {
  const natural = opusEncode(stream, null, bitrates);
  const chosen = opusEncode(stream, track.target?.audioLayout ?? null, bitrates);
  if (chosen.layout === natural.layout && natural.sources === null) {
    const detail = `Opus has no layout for ${stream.channelLayout ?? `${stream.channels} channels`}`;
    remarks.findings.push({
      name: "audio-downmixed",
      detail: `${describeTrack(track)} is mixed to ${chosen.layout}: ${detail}`,
    });
  }
  return chosen;
}

export function opusEncode(
  { channels, channelLayout }: StreamCoding,
  wantedLayout: string | null,
  { stereoBitrate, surroundBitrate }: AudioBitrates,
): AudioEncode {
  const natural = routeChannels(channelLayout, channels ?? 2);
  const wanted = OPUS_LAYOUTS.find((layout) => layout === wantedLayout) ?? natural.layout;
  const routing = wanted === natural.layout ? natural : { layout: wanted, sources: null };
  const count = channelCount(routing.layout);
  const scaled = count <= 2 ? stereoBitrate * count / 2 : surroundBitrate * count / 6;
  const bitrate = Math.min(Math.round(scaled / 1000) * 1000, count * MAX_BITRATE_PER_CHANNEL);
  return { kind: "opus", ...routing, sourceLayout: channelLayout, bitrate };
}
