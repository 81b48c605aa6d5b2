/** Reads a whole file and says what is wrong with it. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Complaint, readThrough } from "../../ffmpeg/read-through.ts";
import { checkIntegrity, firstFew } from "../../matroska/integrity.ts";
import { errorCode, FfxError } from "../../model/error.ts";
import { isMpegStream, type Media } from "../../model/media.ts";
import { formatClock } from "../../model/time.ts";
import type { DamageFinding } from "../../model/verification.ts";
import type { Limits } from "../../platform/process/limits.ts";
import { MissingProgram } from "../../platform/process/run.ts";
import { type FileHeader, readHeader } from "../header.ts";
import { checkContainer } from "./container.ts";
import { FileChecksum } from "./file-checksum.ts";

export interface DamageSearch {
  readonly decodes: boolean;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  readonly onProgress: (fraction: number) => void;
}

type TrackEnds = ReadonlyMap<number, { readonly frames: number; readonly end: number | null }>;

/** A dub may end before the credits do. */
const EARLY = { seconds: 2, share: 0.05 };
/** A recording starts and stops in the middle of a group of pictures, which the decoder complains about. */
const BROADCAST_EDGE_SECONDS = 2;
/** Audio that was cut without encoding often has an incomplete first or last frame. */
const AUDIO_EDGE_SECONDS = 0.3;
/** Structure is checked this many times as fast as frames are decoded, roughly. */
const DECODE_WEIGHT = 20;

export async function findDamage(
  path: string,
  search: DamageSearch,
): Promise<{ findings: DamageFinding[]; checksum: number }> {
  using checksum = new FileChecksum(path);
  const header = await readHeader(path, search.signal).catch((error) => {
    // An error of the disk or the system says nothing about the file.
    if (!(error instanceof FfxError) || error instanceof MissingProgram || errorCode(error.cause)) throw error;
    return error;
  });
  const findings = header instanceof FfxError
    ? [{ name: "unreadable", detail: header.reason, time: null } as const]
    : await searchContent(header, checksum, search);
  while (checksum.step()) {
    await nextTurn();
    search.signal.throwIfAborted();
  }
  return { findings, checksum: checksum.value };
}

async function searchContent(
  { source: { media, coding }, matroska }: FileHeader,
  checksum: FileChecksum,
  search: DamageSearch,
): Promise<DamageFinding[]> {
  const { decodes, signal, onProgress } = search;
  const ownShare = !matroska ? 0 : decodes ? 1 / DECODE_WEIGHT : 1;
  const integrity = matroska && await checkIntegrity(matroska, signal, (offset) => {
    checksum.advanceTo(offset);
    onProgress(ownShare * offset / media.size);
  });
  const onTime = (seconds: number): void => {
    const fraction = Math.min(1, seconds / (media.duration || Infinity));
    checksum.advanceTo(fraction * media.size);
    onProgress(ownShare + (1 - ownShare) * fraction);
  };
  const isBroadcast = isMpegStream(media);
  const broadcastStart = isBroadcast ? coding?.start : undefined;
  const read = decodes || !integrity ? await readThrough(media, { ...search, onTime, broadcastStart }) : null;
  const ends: TrackEnds = integrity ? new Map(integrity.tracks.entries()) : read!.tracks;
  const end = Math.max(0, ...playedTracks(media, ends).map((track) => track.end));
  const findings = integrity?.findings ?? checkContainer(media, end);
  const isTruncated = findings.some(({ name }) => name === "truncated");
  const complaints = (read?.complaints ?? []).filter(({ time, isAboutAudio, isFromDecoder }) => {
    const edge = isBroadcast ? BROADCAST_EDGE_SECONDS : isAboutAudio && isFromDecoder ? AUDIO_EDGE_SECONDS : -Infinity;
    return (time ?? 0) > edge && (time ?? 0) < end - (isTruncated ? BROADCAST_EDGE_SECONDS : edge);
  });
  const ofDemuxer = findings.length === 0 && !integrity ? complaints.filter(({ isFromDecoder }) => !isFromDecoder) : [];
  return [
    ...findings,
    ...summarize("broken-structure", "read errors", ofDemuxer),
    ...summarize("decode-errors", "decode errors", complaints.filter(({ isFromDecoder }) => isFromDecoder)),
    ...findings.some(({ name }) => name !== "wrong-crc") ? [] : earlyEnds(media, ends, end),
  ];
}

function summarize(name: DamageFinding["name"], what: string, complaints: readonly Complaint[]): DamageFinding[] {
  const [first] = complaints;
  const times = firstFew(complaints.map(({ time }) => `at ${formatClock(time ?? 0)}`));
  return first ? [{ name, detail: `${what} ${times} (${first.text})`, time: first.time ?? 0 }] : [];
}

/** Without still pictures, and without audio that a broadcast lists but never sends. */
function playedTracks({ tracks }: Media, ends: TrackEnds): { name: string; end: number }[] {
  return tracks.flatMap(({ index, type }) => {
    const { frames = 0, end = null } = ends.get(index) ?? {};
    const isPlayed = ends.has(index) && (type === "audio" || (type === "video" && frames !== 1));
    return isPlayed ? { name: `${type} track ${index}`, end: end ?? 0 } : [];
  });
}

function earlyEnds(media: Media, ends: TrackEnds, longest: number): DamageFinding[] {
  // A broadcast's second language stops when the programme does.
  const isExcused = (name: string): boolean =>
    media.container === "mpegts" && name.startsWith("audio") && !isEarly(Math.max(...audioEnds));
  const isEarly = (end: number): boolean => longest - end > Math.max(EARLY.seconds, EARLY.share * longest);
  const played = playedTracks(media, ends);
  const audioEnds = played.filter(({ name }) => name.startsWith("audio")).map(({ end }) => end);
  return played.filter(({ name, end }) => isEarly(end) && !isExcused(name)).map(({ name, end }) => ({
    name: "track-ends-early",
    detail: `${name} ends at ${formatClock(end)} of ${formatClock(longest)}`,
    time: end,
  }));
}
