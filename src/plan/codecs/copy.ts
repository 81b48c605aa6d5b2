/** How a video or audio track gets into Matroska without an encode. */
import { keepsLayoutInPcm } from "../../model/channels.ts";
import type { StreamCoding } from "../../model/coding.ts";
import { FfxError } from "../../model/error.ts";
import type { Handling, PcmCodec } from "../../model/plan.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";

/** Every supported ffmpeg copies these correctly. Any other codec is tried first. */
const USUAL_CODECS =
  /^(h264|hevc|av1|vp[89]|mpeg[12]video|mpeg4|vc1|mjpeg|prores|aac(_latm)?|e?ac3|dts|truehd|mp[123]|flac|alac|opus|vorbis)$/;
const MATROSKA_PCM = /^pcm_(u8|s(16|24|32)[lb]e|f(32|64)le)$/;
const OTHER_PCM = /^(pcm_(bluray|dvd|lxf|[su](8|16|24|32)|f(32|64))|s302m)/;

export function needsTrialCopy(codec: string | null): boolean {
  return !USUAL_CODECS.test(codec ?? "") && !OTHER_PCM.test(codec ?? "");
}

/** `stream` is missing if ffx copies the blocks itself, which works for every codec. */
export function copyHandling(
  path: string,
  track: KeptTrack,
  stream: StreamCoding | undefined,
  remarks: Remarks,
): Handling {
  if (stream?.copyFails) {
    const advice = track.type === "video" ? "`ffx convert -v h264`" : "`ffx convert --copy-video`";
    throw new FfxError(`ffmpeg cannot copy ${describeTrack(track)} into Matroska`, {
      path,
      hint: `encode it with ${advice}, or try mkvmerge`,
    });
  }
  const codec = track.codec ?? "";
  if (!stream || !OTHER_PCM.test(codec)) return { kind: "copy" };
  if (!keepsLayoutInPcm(stream.channelLayout, stream.channels ?? 0)) {
    const detail = `${
      describeTrack(track)
    } is ${stream.channelLayout}, but Matroska stores only the number of PCM channels`;
    remarks.findings.push({ name: "channel-layout-lost", detail });
  }
  return MATROSKA_PCM.test(codec) ? { kind: "copy" } : { kind: "pcm", codec: plainPcm(codec, stream.sampleBits) };
}

/** The same samples, without a disc's packet headers, and in a byte order that Matroska has. */
function plainPcm(codec: string, sampleBits: number | null): PcmCodec {
  const bits = Number(/\d+/.exec(codec.replace("s302m", ""))?.[0] ?? sampleBits ?? 16);
  if (codec.startsWith("pcm_f")) return bits === 64 ? "pcm_f64le" : "pcm_f32le";
  return bits <= 16 ? "pcm_s16le" : bits <= 24 ? "pcm_s24le" : "pcm_s32le";
}
