/** Facts that need ffprobe. */
import pLimit from "p-limit";
import { trackEntries } from "../matroska/header.ts";
import { shownPicture } from "../matroska/picture.ts";
import { type MatroskaFile, readMatroska } from "../matroska/read.ts";
import { BUILD } from "../model/build.ts";
import type { Coding } from "../model/coding.ts";
import { digest } from "../model/digest.ts";
import { isMatroska, isMpegStream, type Media, silentTracks } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import { decidesCodecs } from "../model/rules/resolved.ts";
import { needsCoding } from "../plan/codecs/conversion.ts";
import { needsTrialCopy } from "../plan/codecs/copy.ts";
import type { Fact, FactContext } from "./fact.ts";
import { PROBES_AT_ONCE } from "./header.ts";

const KIND = "coding";
const CACHED_DAYS = 180;
const probes = pLimit(PROBES_AT_ONCE);

export const coding: Fact = (source, context) => {
  const { rules, rules: { conversion }, shown } = context;
  const isNeeded = shown.crop || decidesCodecs(rules) || (conversion && needsCoding(source, conversion.value));
  return source.coding === null && isNeeded ? readCoding(source, context) : null;
};

async function readCoding(
  { media, identity }: Source,
  { scan, signal, matroska }: FactContext,
): Promise<Partial<Source>> {
  const stamp = scan?.cache && digest(JSON.stringify([BUILD.version, identity, media.tracks]));
  const cached = scan?.cache?.get(KIND, media.path) as { stamp: string; coding: Coding } | null | undefined;
  if (cached && cached.stamp === stamp) return { coding: cached.coding };
  const { probe } = await import("../ffprobe/probe.ts");
  const header = matroska ?? (isMatroska(media) ? readMatroska(media.path) : null);
  const coding = withHeaderCrop((await probes(probe, media.path, signal)).coding, header);
  scan?.cache?.set(KIND, media.path, { stamp, coding }, CACHED_DAYS);
  return { coding };
}

/** ffmpeg 5.1 ignores a Matroska header's crop, and computes a wrong pixel aspect ratio from its display size. */
function withHeaderCrop(coding: Coding, file: MatroskaFile | null): Coding {
  const entries = file ? trackEntries(file.header) : [];
  const streams = coding.streams.map((stream, index) => {
    const shown = stream.picture?.rotation === 0 && entries[index] && shownPicture(entries[index]);
    if (!stream.picture || !shown || !shown.isCropped) return stream;
    const { x, y, width, height, pixelAspect } = shown;
    return { ...stream, picture: { ...stream.picture, width, height, pixelAspect, visibleArea: { x, y } } };
  });
  return { ...coding, streams };
}

export const lateStreams: Fact = (source, { rules, signal, scan }) =>
  rules.conversion || (decidesCodecs(rules) && !scan) ? findLateStreams(source, signal) : null;

/**
 * A TV recording may have no audio for its second language until the programme begins, or may announce it only then.
 * A DVD announces no tracks at all: a subtitle track is first seen with its first line.
 */
export async function findLateStreams({ media, coding }: Source, signal: AbortSignal): Promise<Partial<Source>> {
  if (!isMpegStream(media)) return {};
  const { countStreams, probe } = await import("../ffprobe/probe.ts");
  const usable = (file: Media): number => file.tracks.filter(({ type }) => type !== "data").length - silentTracks(file);
  const mayHaveMore = media.container === "mpeg" || silentTracks(media) > 0 ||
    // A recording whose clock jumps cannot be sampled. A late track then becomes a finding.
    await countStreams(media, coding?.start ?? 0, signal).catch(() => 0) > usable(media);
  const deep = mayHaveMore ? await probe(media.path, signal, true) : null;
  return deep && usable(deep.media) > usable(media)
    ? { ...deep, coding: { ...deep.coding, hasLateStreams: true } }
    : {};
}

export const trims: Fact = ({ media, coding }, { rules, signal, scan }) =>
  coding && !scan && media.container === "mp4" && decidesCodecs(rules)
    ? import("../ffprobe/trims.ts")
      .then(async ({ trimmedTracks }) => ({ coding: { ...coding, trimmed: await trimmedTracks(media, signal) } }))
    : null;

export const trialCopies: Fact = (source, { rules, rules: { conversion }, signal, scan }) =>
  source.coding && !scan && (conversion || decidesCodecs(rules))
    ? tryCopies(source, (type) => decidesCodecs(rules) || conversion?.value[type] === null, signal)
    : null;

/** Marks the tracks with a rare codec that ffmpeg cannot copy. */
export async function tryCopies(
  { media, coding }: Source,
  isCopied: (type: "video" | "audio") => boolean,
  signal: AbortSignal,
): Promise<Partial<Source>> {
  if (coding === null) return {};
  const streams = [...coding.streams];
  for (const track of media.tracks) {
    const { type, codec, index, channels } = track;
    if ((type !== "video" && (type !== "audio" || !channels)) || !isCopied(type) || !needsTrialCopy(codec)) continue;
    const { survivesCopy } = await import("../ffmpeg/trial-copy.ts");
    if (!await survivesCopy(media.path, track, signal)) streams[index] = { ...streams[index]!, copyFails: true };
  }
  return { coding: { ...coding, streams } };
}
