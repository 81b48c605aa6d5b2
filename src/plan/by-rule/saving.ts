/** What a video encode saves, as far as the header tells, and whether that is enough. */
import type { Picture } from "../../model/coding.ts";
import { isEncodedByFfx, type Media, type Track } from "../../model/media.ts";
import { type EncodeCondition, type Plan, plannedDuration, type Prediction, videoEncodes } from "../../model/plan.ts";
import { sizeOfTracks } from "../sizes.ts";

export const DEFAULT_MIN_SAVING = 20;

/** The bytes that a codec needs for the same picture, if H.264 needs one. These are rules of thumb. */
const SIZE_BY_CODEC: Readonly<Record<string, number>> = {
  av1: 0.6,
  vp9: 0.65,
  hevc: 0.7,
  vvc: 0.5,
  h264: 1,
  vp8: 1.2,
  vc1: 1.3,
  mpeg4: 1.6,
};
const SIZE_OF_OLDER_CODECS = 2.2;
/** H.264 at a good quality in 1080p. A smaller picture needs more for each pixel. */
const USUAL_BITS_PER_PIXEL = 0.07;
const FULL_HD_PIXELS = 1920 * 1080;
/** A codec that is no more than this much worse than the wanted one counts as equal. */
const ABOUT_EQUAL = 1.2;
/** Below this share of the usual bit rate, no codec makes real footage much smaller. */
const VERY_LOW_RATE = 0.25;
/** Such a short file costs little to try. */
export const SHORT_SECONDS = 120;
/** Of one core, at the settings of `--shrink`. */
const PIXELS_PER_SECOND: Readonly<Record<string, number>> = { av1: 13e6, h264: 13e6, hevc: 6.5e6, vp9: 5.5e6 };
const OTHER_PIXELS_PER_SECOND = 50e6;

function sizeFactor(codec: string | null): number {
  return SIZE_BY_CODEC[codec ?? ""] ?? SIZE_OF_OLDER_CODECS;
}

function pixelsIn({ width, height, frameRate }: Picture, seconds: number | null): number {
  return width * height * (frameRate ?? 25) * (seconds ?? 0);
}

export function pixelsToEncode(plan: Plan): number {
  return videoEncodes(plan).reduce((sum, { picture }) => sum + pixelsIn(picture, plannedDuration(plan)), 0);
}

function usualBytes(media: Media, picture: Picture, codec: string | null): number {
  const bitsPerPixel = USUAL_BITS_PER_PIXEL * (FULL_HD_PIXELS / picture.width / picture.height) ** 0.25;
  return pixelsIn(picture, media.duration) * bitsPerPixel * sizeFactor(codec ?? "hevc") / 8;
}

/** Why `--shrink` need not even try. Null if only samples can tell. `codec` is null if a profile decides it. */
export function reasonFromHeader(
  media: Media,
  video: Track,
  picture: Picture,
  codec: string | null,
  minSaving: number,
): string | null {
  if (isEncodedByFfx(media)) return "ffx has encoded this video already";
  if (!media.duration) return null;
  const bytes = sizeOfTracks(media, (track) => track === video).expected;
  const isLong = media.duration > SHORT_SECONDS;
  if (isLong && bytes / media.size * 100 < minSaving) {
    return `the video is only ${Math.round(bytes / media.size * 100)}% of the file`;
  }
  const isAsGood = sizeFactor(video.codec) <= sizeFactor(codec ?? "hevc") * ABOUT_EQUAL;
  const share = bytes / usualBytes(media, picture, codec);
  const rate = `${Math.round(bytes * 8 / media.duration / 1000)} kbit/s`;
  return (isAsGood && share < 1) || (isLong && share < VERY_LOW_RATE)
    ? `the video is small already: ${video.codec} at about ${rate}`
    : null;
}

/** The time is that of one core. */
export function guessFromHeader(plan: Plan): Prediction {
  const { media } = plan.source;
  const [video, encode] = [media.tracks.find(({ type }) => type === "video"), videoEncodes(plan)[0]!];
  const codec = plan.tracks.find(({ handling }) => handling === encode)!.codec;
  const bytes = sizeOfTracks(media, (track) => track === video).expected;
  const after = Math.min(
    usualBytes(media, encode.picture, codec),
    bytes * sizeFactor(codec ?? "hevc") / sizeFactor(video?.codec ?? null),
  );
  return {
    savedBytes: Math.round(bytes - after),
    seconds: pixelsToEncode(plan) / (PIXELS_PER_SECOND[encode.encoder] ?? OTHER_PIXELS_PER_SECOND),
    basis: "header",
  };
}

/** Why the encode is not made or not used, judged by a prediction that is more than a guess. Null if it is. */
export function reasonAgainst({ minSaving }: EncodeCondition, prediction: Prediction, fileSize: number): string | null {
  const { savedBytes, basis, refusal } = prediction;
  if (refusal) return refusal;
  const saving = savedBytes / fileSize * 100;
  if (basis === "header" || minSaving === null || (saving > 0 && saving >= minSaving)) return null;
  const result = saving > 0
    ? `${Math.floor(saving)}% smaller, and --min-saving is ${minSaving}%`
    : `${Math.ceil(-saving)}% larger`;
  return basis === "samples" ? `samples predict a file that is ${result}` : `the encoded file was ${result}`;
}

/** The plan for a file whose video stays as it is. */
export function withoutEncode({ otherwise }: EncodeCondition, skipped: string): Plan {
  return { ...otherwise, skipped };
}

/** What plays on a client comes first, and then the most saving for each hour of work. */
export function inOrderOfGain(plans: readonly Plan[]): Plan[] {
  const gain = ({ condition }: Plan): number =>
    condition && condition.minSaving !== null
      ? condition.prediction.savedBytes / (condition.prediction.seconds || 1)
      : Number.MAX_VALUE;
  return plans.toSorted((a, b) => gain(b) - gain(a));
}
