import { FfxError, RunError } from "../model/error.ts";
import type { Cut, VideoEncode } from "../model/plan.ts";
import { type LeadIn, type Metric, METRICS, type Target } from "../model/tuning.ts";
import { ffmpegPath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";
import { runFfmpeg, type RunOptions } from "./run.ts";
import { filterChain, pixelFormat } from "./video-arguments.ts";

/** Each filter's input order and the regex for its result. For XPSNR, the worst of the three planes counts. */
const FILTERS: Readonly<Record<Metric, { readonly name: string; readonly inputs: string; readonly result: RegExp }>> = {
  vmaf: { name: "libvmaf", inputs: "[encoded][source]", result: /^VMAF score: (\S+)/ },
  xpsnr: { name: "xpsnr", inputs: "[source][encoded]", result: /^XPSNR .*\(minimum: (\S+)\)/ },
  ssim: { name: "ssim", inputs: "[encoded][source]", result: /^SSIM .* All:(\S+)/ },
};

/** Best first. */
export async function availableMetrics(): Promise<Metric[]> {
  const names = new Set<string | undefined>();
  await runProcess([ffmpegPath(), "-hide_banner", "-filters"], {
    onStdout: (line) => names.add(line.trim().split(/\s+/)[1]),
  });
  return (Object.keys(METRICS) as Metric[]).filter((metric) => names.has(FILTERS[metric].name));
}

export async function checkMetric({ metric }: Target): Promise<void> {
  const available = await availableMetrics();
  if (available.includes(metric)) return;
  throw new RunError(`this ffmpeg cannot measure ${metric}`, {
    hint: `use ${available.join(" or ")}, as in --target ssim=0.985`,
  });
}

/** The part of a source that an encode is scored against. */
export interface Reference {
  readonly stream: number;
  readonly video: VideoEncode;
  readonly cut: Cut;
  readonly leadIn: LeadIn | null;
}

/** Compares `encoded` from `encodedStart` on, frame by frame, with a part of the source after the same filters. */
export async function scoreSample(
  encoded: string,
  encodedStart: number,
  { stream, video, cut, leadIn }: Reference,
  metric: Metric,
  options: RunOptions,
): Promise<number> {
  const { name, inputs, result } = FILTERS[metric];
  // Frames are paired by number, because their timestamps are rounded differently in the two files.
  const rate = Math.round(video.picture.frameRate ?? 25) || 1;
  const byNumber = [`format=${pixelFormat(video)}`, `settb=1/${rate}`, "setpts=N", `fps=${rate}`];
  const reference = [...leadIn ? [`trim=start=${leadIn.origin.toFixed(6)}`] : [], ...filterChain(video), ...byNumber];
  const graph = `[0:v:0]${byNumber}[encoded];[1:${stream}]${reference}[source];${inputs}${name}=shortest=1[compared]`;
  const from = (
    start: number,
    path: string,
  ): string[] => [...start > 0 ? ["-ss", start.toFixed(6)] : [], "-i", fileUrl(path)];
  const files = [
    "-t",
    cut.duration.toFixed(6),
    ...from(encodedStart, encoded),
    ...leadIn ? [...ownTimestamps(leadIn), ...from(0, options.source.path)] : from(cut.start, options.source.path),
  ];
  let score: string | undefined;
  await runFfmpeg(
    () => [...files, "-filter_complex", graph, "-map", "[compared]", "-f", "null", "-"],
    {
      ...options,
      onInfo: ({ text }) => score = result.exec(text)?.[1] ?? score,
    },
  );
  if (score === "inf") return METRICS[metric].highest;
  if (Number.isFinite(Number(score))) return Number(score);
  throw new FfxError(`ffmpeg printed no ${metric} score`, {
    path: options.source.path,
    hint: "try --target ssim=0.985",
  });
}

/** As for the sample's encode. With times that count from the start of the file, an MPG is off by a frame. */
function ownTimestamps({ seek }: LeadIn): string[] {
  return ["-copyts", ...seek === null ? [] : ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", seek.toFixed(6)]];
}
