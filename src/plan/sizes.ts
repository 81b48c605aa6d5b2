/** Estimates sizes from a file's header alone. */
import { type Media, statisticsTag, type Track } from "../model/media.ts";
import { isAdded, isAudioEncode, type Plan, plannedDuration, plannedSidecars, sourceIndexOf } from "../model/plan.ts";

export interface SizeEstimate {
  readonly expected: number;
  /** A file is refused for lack of space only if even this does not fit, so a bad estimate never blocks work. */
  readonly least: number;
}

/** Typical bits per second for each channel. Other audio codecs use the rate of AAC. */
const AUDIO_RATES: readonly (readonly [codec: RegExp, rate: number])[] = [
  [/^pcm_.24/, 1_152_000],
  [/^pcm_/, 768_000],
  [/^(truehd|mlp|flac|alac)$/, 450_000],
  [/^dts$/, 250_000],
  [/^(e?ac3|mp2)$/, 96_000],
];
const OTHER_AUDIO_RATE = 64_000;
const [PICTURE_SUBTITLE_RATE, TEXT_SUBTITLE_RATE] = [30_000, 100];
/** How far the usual rates can be off, and how much smaller than its source an encoded video can be. */
const [GUESS_ERROR, BEST_COMPRESSION] = [3, 20];
/** MPEG-TS and AVI use up to this fraction for packet headers and padding. */
const CONTAINER_OVERHEAD = 0.2;

function usualRate({ type, codec, channels }: Track): number {
  if (type !== "audio") return /pgs|dvd|dvb/.test(codec ?? "") ? PICTURE_SUBTITLE_RATE : TEXT_SUBTITLE_RATE;
  return (channels ?? 2) * (AUDIO_RATES.find(([name]) => name.test(codec ?? ""))?.[1] ?? OTHER_AUDIO_RATE);
}

/** The size of each track: from mkvmerge's statistics tags, or else from usual bit rates, with the rest as video. */
function trackSizes({ tracks, size, duration, attachments }: Media): { sizes: number[]; isGuess: boolean } {
  const total = Math.max(0, size - sum(attachments.map((attachment) => attachment.size ?? 0)));
  const tagged = tracks.map(({ tags }) => Number(statisticsTag(tags, "NUMBER_OF_BYTES")));
  // ffmpeg copies these tags into an encode, where they are wrong.
  if (sum(tagged) <= total && sum(tagged) > total / 2) return { sizes: tagged, isGuess: false };
  const guesses = tracks.map((track) => track.type === "video" ? 0 : usualRate(track) / 8 * (duration ?? 0));
  const videos = tracks.filter(({ type }) => type === "video").length;
  const scale = (videos > 0 ? Math.min(sum(guesses), total * 0.9) : total) / (sum(guesses) || 1);
  const video = (total - sum(guesses) * scale) / videos;
  return { sizes: tracks.map(({ type }, at) => type === "video" ? video : guesses[at]! * scale), isGuess: true };
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

export function sizeOfTracks(media: Media, isWanted: (track: Track) => boolean): SizeEstimate {
  const { sizes, isGuess } = trackSizes(media);
  const [expected, others] = [true, false].map((wanted) =>
    sum(sizes.filter((_, at) => isWanted(media.tracks[at]!) === wanted))
  ) as [number, number];
  const least = isGuess ? Math.max(0, expected - others * (GUESS_ERROR - 1)) : expected;
  return { expected, least: /^(matroska|webm|mp4)$/.test(media.container) ? least : least * (1 - CONTAINER_OVERHEAD) };
}

export function addSizes(estimates: readonly SizeEstimate[]): SizeEstimate {
  return { expected: sum(estimates.map(({ expected }) => expected)), least: sum(estimates.map(({ least }) => least)) };
}

export function exactSize(bytes: number): SizeEstimate {
  return { expected: bytes, least: bytes };
}

/** The size of a plan's new file. An encoded track counts as large as its source, unless samples have told more. */
export function outputSize(plan: Plan): SizeEstimate {
  const { media, release } = plan.source;
  const handling = ({ index }: Track): string | undefined =>
    plan.tracks.find((track) => sourceIndexOf(track) === index && !isAdded(track))?.handling.kind;
  const [kept, copied] = [
    sizeOfTracks(media, (track) => handling(track) !== undefined),
    sizeOfTracks(media, (track) => handling(track) === "copy"),
  ];
  const share = plan.cut && media.duration ? (plannedDuration(plan) ?? 0) / media.duration : 1;
  const least = plan.cut
    ? kept.least * share / BEST_COMPRESSION
    : Math.max(copied.least, kept.least / BEST_COMPRESSION);
  const { prediction } = plan.condition ?? {};
  const saved = prediction && prediction.basis !== "header" ? prediction.savedBytes : 0;
  const addedRate = sum(
    plan.tracks.map((track) => isAdded(track) && isAudioEncode(track.handling) ? track.handling.bitrate : 0),
  );
  return addSizes([
    { expected: Math.max(least, kept.expected * share - saved) + addedRate / 8 * (plannedDuration(plan) ?? 0), least },
    ...release?.addsAudio ? [sizeOfTracks(release.media, ({ index }) => index === release.audio.index)] : [],
    ...[...media.attachments, ...plannedSidecars(plan).map(({ identity }) => identity)]
      .map(({ size }) => exactSize(size ?? 0)),
  ]);
}
