/** Finds out, before a video is encoded, what that would save and lose. */
import { readPackets } from "../../ffprobe/packets.ts";
import { firstFrames } from "../../ffprobe/probe.ts";
import type { EncodeCondition, Plan, Prediction } from "../../model/plan.ts";
import { formatScore, formatTarget, type Trial } from "../../model/tuning.ts";
import { INTERLACED } from "../../plan/by-rule/choose.ts";
import { type FrameSizes, sizeSamples, type WeightedCut } from "../../plan/by-rule/samples.ts";
import { bestTrial, nextQuality, qualityRange, sampledVideo } from "../../plan/tuning.ts";
import { encodeSamples, sampledSeconds, type SampleWork } from "../samples.ts";
import { frameDataOf, SAMPLED_PACKETS } from "../transcode/losses.ts";

export interface VideoIndex extends FrameSizes {
  readonly bytes: number;
  /** The time of the last frame. */
  readonly last: number;
}

/** `start` is the file's first timestamp. */
export async function indexVideo(
  path: string,
  stream: number,
  start: number,
  signal: AbortSignal,
): Promise<VideoIndex> {
  const index = { times: [] as number[], sizes: [] as number[], keys: [] as boolean[], bytes: 0, last: 0 };
  await readPackets(path, (packet) => {
    if (packet.stream !== stream) return;
    const time = (packet.pts ?? packet.dts ?? index.last + start) - start;
    index.times.push(time);
    index.sizes.push(packet.size);
    index.keys.push(packet.key);
    index.bytes += packet.size;
    index.last = Math.max(index.last, time);
  }, signal);
  return index;
}

export async function sourceSamples(plan: Plan, signal: AbortSignal): Promise<VideoIndex & { cuts: WeightedCut[] }> {
  const { media, coding } = plan.source;
  const index = await indexVideo(media.path, sampledVideo(plan).stream, coding?.start ?? 0, signal);
  return { ...index, cuts: sizeSamples(index, media.duration ?? index.last + 1) };
}

/** What the first frames show and the header does not. */
export async function hiddenLoss(plan: Plan, signal: AbortSignal): Promise<string | undefined> {
  const { stream, video } = sampledVideo(plan);
  const frames = await firstFrames(plan.source.media.path, stream, SAMPLED_PACKETS, signal);
  const keepsCaptions = video.encoder === "h264" && !video.hardware;
  const lost = frameDataOf(frames).find(({ name }) => name !== "captions-lost" || !keepsCaptions);
  if (lost) return `an encode would lose its ${lost.what}`;
  return video.filters.deinterlace === null && frames.some((frame) => frame.interlaced_frame) ? INTERLACED : undefined;
}

/** Encodes samples once or, with a target, until the highest quality number that reaches it is known. */
export async function predictFromSamples(
  plan: Plan,
  { target }: EncodeCondition,
  work: SampleWork,
  onProgress: (fraction: number) => void,
): Promise<Prediction> {
  const { video } = sampledVideo(plan);
  const { cuts, bytes: before, last } = await sourceSamples(plan, work.signal);
  const samples = cuts.map((cut) => ({ ...cut, plan }));
  const attempt = async (quality: number | null): Promise<Trial> => {
    const { bytes, score, seconds } = await encodeSamples(samples, quality, target?.metric ?? null, work, onProgress);
    const predictedSize = Math.round(cuts.reduce((sum, { factor }, at) => sum + factor * bytes[at]!, 0));
    const predictedSeconds = seconds * (plan.source.media.duration ?? last) / sampledSeconds(cuts);
    work.log(`${plan.source.media.path}: at quality ${quality}, samples predict ${predictedSize} bytes of video`);
    return { quality: quality ?? NaN, score, predictedSize, predictedSeconds };
  };
  const predicted = ({ predictedSize, predictedSeconds: seconds }: Trial): Prediction => (
    { savedBytes: before - predictedSize, seconds, basis: "samples" }
  );
  const trials = [await attempt(video.quality)];
  if (target === null) return predicted(trials[0]!);
  const next = (): number | null =>
    video.quality === null ? null : nextQuality(trials, target, qualityRange(video.encoder));
  for (let quality = next(); quality !== null; quality = next()) trials.push(await attempt(quality));
  const best = bestTrial(trials, target);
  if (best) return { ...predicted(best), ...video.quality !== null && { quality: best.quality } };
  const reached = formatScore(target.metric, Math.max(...trials.map(({ score }) => score)));
  return {
    ...predicted(trials.at(-1)!),
    refusal: `no quality reaches ${formatTarget(target)}; the best gives ${reached}`,
  };
}
