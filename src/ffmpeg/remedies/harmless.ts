import type { LogLine } from "../log-line.ts";
import type { Remedy } from "./remedy.ts";

/** Log lines that do not affect the output, each with the reason why. */
const HARMLESS: readonly (readonly [RegExp, string])[] = [
  [/^Guessed Channel Layout/, "the plan maps channels by position"],
  [/^deprecated pixel format used/, "the plan sets the colour range"],
  [/^Estimating duration from bitrate/, "packets are counted instead"],
  [/^Video uses a non-standard and wasteful way to store B-frames/, "packed frames decode correctly"],
  [/^Could not find codec parameters for stream \d+ \((Attachment|Unknown|Data|Subtitle)/, "such streams need none"],
  [/^Could not find codec parameters for stream \d+ \(Audio.*\b0 channels/, "an empty track, which the plan reports"],
  [/^Unsupported codec with id \d+ for input stream/, "an attachment or a data track"],
  [/^start time for stream \d+ is not set/, "a subtitle or data stream that starts late"],
  [/^stream \d+ : no (TS|PTS) found at (start|end) of file/, "packets are counted instead"],
  [/^stream \d+, timescale not set/, "an MP4's cover image"],
  [/^Codec AVOption .* has not been used for any stream/, "an option for a stream that is not there"],
  [/^Using non-standard frame rate/, "a timecode track, which is dropped"],
  [/^Input channel layout has a different number of channels than the number of used/, "`pan` adding silent channels"],
  [/^track \d+: codec frame size is not set/, "AC-3 copied into MP4, where each packet has its duration"],
  [/^encoding as 24 bits-per-sample/, "FLAC from a decoder's or a filter's floats, which have 24 bits of precision"],
  [/^Starting new cluster due to timestamp/, "a gap between subtitles"],
  [/^Could not update timestamps for (skipped|discarded) samples/, "the encoder delay is still skipped"],
  [/^Thread message queue blocking/, "only slows ffmpeg down"],
  [/^(Too few rows\/columns|No thread pool allocated|Source height < 720p)/, "x265 adapts to a small picture"],
  [/^(set_mempolicy|Failed to set thread priority)/, "the encoder runs without it"],
  [/^Output file is empty, nothing was encoded/, "a first pass writes nothing, and real outputs are verified"],
  [/^No filtered frames for output stream/, "outputs are verified"],
  [/^Application has requested \d+ threads/, "more than 16 threads only take more memory"],
  [/^UDTA parsing failed retrying raw/, "an MP4's tag is then read in its other form"],
  [/^Queue input is backward in time/, "audio overlaps at a splice, and its length is verified"],
  [/^Error parsing Opus packet header/, "ffmpeg 8.0 says so at the end of every file, and lengths are verified"],
  [/^nAvgBytesPerSec \d+ inconsistent with other fields/, "ffmpeg computes the right value"],
  [/^No parameter sets in the extradata/, "an MP4 takes them from the first frame"],
  [/^mov tag found in avi/, "the codec is still recognised"],
  [/^Skipping NAL unit (62|63)$/, "Dolby Vision data, which the plan reports"],
];

/** Decode-only runs use the `null` muxer, which warns of duplicate timestamps, as at a splice. Players accept them. */
function isAboutDiscardedOutput({ origins, text }: LogLine): boolean {
  return origins.at(-1) === "null" && text.includes("non monotonically increasing dts");
}

export const harmless: Remedy = (line) =>
  isAboutDiscardedOutput(line) || HARMLESS.some(([known]) => known.test(line.text)) ? { action: "ignore" } : null;
