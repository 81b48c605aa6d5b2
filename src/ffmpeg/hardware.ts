/** Constant-quality settings for hardware encoders, and the trial encode that proves a device. */
import { BUILT_IN_ENCODERS } from "../model/encoders.ts";
import type { Device } from "../model/hardware.ts";
import type { VideoEncode } from "../model/plan.ts";
import { ffmpegPath } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";
import { ffmpegCapabilities } from "./capabilities.ts";

export type HardwareEncode = Pick<VideoEncode, "encoder" | "quality" | "bitDepth"> & { readonly hardware: Device };

const USUAL_CRF = BUILT_IN_ENCODERS.hevc.defaultQuality;
/** A driver that hangs must not hang the run. */
const TRIAL_MS = 30_000;

const within = (highest: number, value: number): string => String(Math.max(1, Math.min(highest, Math.round(value))));

/** `crf` is on the scale of x265. Its usual 22 becomes HandBrake's number for 1080p HEVC on that device. */
const QUALITY_ARGUMENTS: Readonly<Record<Device, (crf: number, codec: string) => string[]>> = {
  nvenc: (crf) => ["-rc", "vbr", "-cq", within(51, crf + 5), "-b:v", "0", "-rc-lookahead", "10"],
  qsv: (crf) => ["-global_quality", within(51, crf + 3)],
  // `-sei` leaves out closed captions, on which some drivers fail. AV1's quantiser goes up to 255.
  vaapi: (crf, codec) => [
    ...["-rc_mode", "CQP"],
    ...codec === "av1"
      ? ["-global_quality", within(255, (crf + 3) * 5)]
      : ["-qp", within(51, crf + 3), "-sei", codec === "hevc" ? "hdr" : "timing+recovery_point"],
  ],
  // Here a higher number is better.
  videotoolbox: (crf) => ["-q:v", within(100, 100 - crf * 40 / USUAL_CRF)],
};

export function usesHardware(video: VideoEncode): video is VideoEncode & HardwareEncode {
  return video.hardware !== undefined;
}

export function hardwareLibrary({ encoder, hardware }: Pick<HardwareEncode, "encoder" | "hardware">): string {
  return `${encoder}_${hardware}`;
}

export function hardwareInputArguments({ hardware }: HardwareEncode): string[] {
  return hardware === "vaapi" ? ["-init_hw_device", "vaapi=gpu", "-filter_hw_device", "gpu"] : [];
}

export function hardwareFilter({ hardware, bitDepth }: HardwareEncode): string {
  return `format=${bitDepth > 8 ? "p010le" : "nv12"}${hardware === "vaapi" ? ",hwupload" : ""}`;
}

export function hardwareArguments(video: HardwareEncode): string[] {
  const { encoder, hardware, quality, bitDepth } = video;
  const scale = encoder === "av1" ? USUAL_CRF / BUILT_IN_ENCODERS.av1.defaultQuality : 1;
  return [
    ...["-c:v", hardwareLibrary(video)],
    ...QUALITY_ARGUMENTS[hardware](quality === null ? USUAL_CRF : quality * scale, encoder),
    ...encoder === "hevc" && bitDepth > 8 ? ["-profile:v", "main10"] : [],
  ];
}

/** Encodes a few frames. Returns ffmpeg's reason if that fails, and null if it works. */
export async function whyDeviceFails(video: HardwareEncode): Promise<string | null> {
  const { encoders, version } = await ffmpegCapabilities();
  if (!encoders.has(hardwareLibrary(video))) return `ffmpeg ${version} has no encoder ${hardwareLibrary(video)}`;
  const command = [
    ...[ffmpegPath(), "-nostdin", "-v", "error", ...hardwareInputArguments(video)],
    ...["-f", "lavfi", "-i", "testsrc2=size=640x360:duration=1", "-vf", hardwareFilter(video)],
    ...[...hardwareArguments(video), "-f", "null", "-"],
  ];
  const [signal, errors]: [AbortSignal, string[]] = [AbortSignal.timeout(TRIAL_MS), []];
  try {
    const { code } = await runProcess(command, { signal, onStderr: (line) => errors.push(line) });
    return code === 0 ? null : errors[0]?.replace(/^(\[[^\]]*\] )+/, "").replace(/\.$/, "") ?? `exit code ${code}`;
  } catch (error) {
    if (signal.aborted) return `the trial encode did not end in ${TRIAL_MS / 1000} s`;
    throw error;
  }
}
