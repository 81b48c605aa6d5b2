/** Reads the cues of the subtitle tracks inside a file, without decoding audio or video. */
import { readPackets } from "../../ffprobe/packets.ts";
import { cuesOfText, plainText } from "../../formats/subtitles/plain-cues.ts";
import { type Block, framesOf } from "../../matroska/block.ts";
import { Damage } from "../../matroska/ebml.ts";
import { streamOf } from "../../matroska/extract/stream.ts";
import { secondsOf, trackEntry } from "../../matroska/header.ts";
import { GET_ANOTHER_COPY, type MatroskaFile, openMatroska } from "../../matroska/read.ts";
import { subtitleBlocks } from "../../matroska/track-blocks.ts";
import { textIn } from "../../matroska/webvtt.ts";
import { FfxError } from "../../model/error.ts";
import { hasStyles, isMatroska, isMpegStream, type Media, type Track } from "../../model/media.ts";
import type { Cue } from "../../model/timing.ts";
import { isTextSubtitle } from "../../plan/codecs/subtitles.ts";
import { ffmpegPath, fileUrl } from "../../platform/process/programs.ts";
import { runProcess } from "../../platform/process/run.ts";

/** A smaller packet of picture subtitles only clears the screen. */
const SMALLEST_PICTURE_BYTES = 64;
/** For a cue without a duration that nothing clears. */
const LONGEST_SECONDS = 7;

interface Packet {
  readonly start: number;
  /** 0 if the packet does not say. */
  readonly duration: number;
  /** Null if it shows nothing. */
  readonly text: string | null;
}

export async function readTrackCues(media: Media, tracks: readonly Track[], signal: AbortSignal): Promise<Cue[][]> {
  if (tracks.length === 0) return [];
  if (isMatroska(media)) {
    const file = openMatroska(media.path);
    const blocks = await subtitleBlocks(file, tracks.map(({ index }) => index), "nearly all", signal);
    return tracks.map((track, at) => cuesOf(packetsOf(file, track, blocks[at]!)));
  }
  const pictures = new Map(
    tracks.filter(({ codec }) => !isTextSubtitle(codec)).map(({ index }) => [index, [] as Packet[]]),
  );
  let first = Infinity;
  if (pictures.size > 0) {
    await readPackets(media.path, ({ stream, pts, duration, size }) => {
      if (pts === null) return;
      first = Math.min(first, pts);
      pictures.get(stream)?.push({ start: pts, duration, text: size < SMALLEST_PICTURE_BYTES ? null : "" });
    }, signal);
  }
  // A broadcast's clock does not start at 0.
  const zero = isMpegStream(media) ? first : 0;
  const cues: Cue[][] = [];
  for (const { index } of tracks) {
    const packets = pictures.get(index)?.map((packet) => ({ ...packet, start: packet.start - zero }));
    cues.push(packets ? cuesOf(packets) : await convertedCues(media.path, index, signal));
  }
  return cues;
}

function packetsOf({ header, path }: MatroskaFile, { index, codec }: Track, blocks: readonly Block[]): Packet[] {
  const { decode, codecId } = streamOf(trackEntry(header, index), index);
  const textOf = (frame: Uint8Array): string | null => {
    if (!isTextSubtitle(codec)) return frame.length < SMALLEST_PICTURE_BYTES ? null : "";
    // WebM puts a cue's name and its settings on the first two lines.
    const stored = codecId.startsWith("D_") ? textIn(frame).split("\n").slice(2).join("\n") : textIn(frame);
    return plainText(stored, hasStyles(codec) ? "ass" : "srt") || null;
  };
  try {
    return blocks.map((block) => ({
      start: secondsOf(header, block.timestamp),
      duration: secondsOf(header, block.duration ?? 0),
      text: decode && textOf(decode(framesOf(block)[0]!)),
    }));
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    throw new FfxError(`cannot read subtitle track ${index}: ${error.message}`, { path, hint: GET_ANOTHER_COPY });
  }
}

function cuesOf(unsorted: readonly Packet[]): Cue[] {
  const packets = unsorted.toSorted((a, b) => a.start - b.start);
  return packets.flatMap(({ start, duration, text }, at) => {
    let next = at + 1;
    while (!duration && packets[next]?.start === start) next++;
    const end = duration ? start + duration : Math.min(start + LONGEST_SECONDS, packets[next]?.start ?? Infinity);
    return text === null ? [] : { start, end, text };
  });
}

async function convertedCues(path: string, index: number, signal: AbortSignal): Promise<Cue[]> {
  const lines: string[] = [];
  const words = ["-nostdin", "-v", "error", "-i", fileUrl(path), "-map", `0:${index}`, "-f", "webvtt", "pipe:1"];
  const { code } = await runProcess([ffmpegPath(), ...words], { signal, onStdout: (line) => lines.push(line) });
  if (code === 0) return cuesOfText(lines.join("\n"), "vtt", path);
  throw new FfxError(`ffmpeg cannot read subtitle track ${index}`, { path, hint: "check the file with ffx verify" });
}
