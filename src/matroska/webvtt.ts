/** S_TEXT/WEBVTT tracks, as Matroska's codec specification stores them. */

import { formatTime } from "../formats/subtitles/time.ts";
import { FfxError } from "../model/error.ts";
import { additionOf, type Block, endOf, framesOf } from "./block.ts";
import { contentDecoder, type Decoder } from "./content.ts";
import { Damage } from "./ebml.ts";
import { defaultDuration, secondsOf, trackEntry } from "./header.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "./read.ts";
import { bytesOf, decodeText, numberOf, textOf } from "./tree.ts";
import { walkBlocks } from "./walk.ts";

const INNER_TIMESTAMP = /<(?:(\d+):)?(\d\d):(\d\d\.\d{3})>/g;

/** The track as the text of a .vtt file. */
export async function readWebVtt(file: MatroskaFile, trackIndex: number): Promise<string> {
  const { header, path } = file;
  const entry = trackEntry(header, trackIndex);
  const decodeFrame = contentDecoder(entry, "frames");
  const decodePrivate = contentDecoder(entry, "codecPrivate");
  if (textOf(entry, "CodecID") !== "S_TEXT/WEBVTT" || !decodeFrame || !decodePrivate) {
    throw new FfxError(`track ${trackIndex} is not a readable S_TEXT/WEBVTT track`, {
      path,
      hint: "leave the track out",
    });
  }
  const number = numberOf(entry, "TrackNumber");
  try {
    const stored = bytesOf(entry, "CodecPrivate");
    const parts = [preamble(stored && decodePrivate(stored))];
    for await (const blocks of walkBlocks(file)) {
      for (const block of blocks.filter(({ trackNumber }) => trackNumber === number)) {
        const start = secondsOf(header, block.timestamp);
        const end = secondsOf(header, endOf(block, defaultDuration(header, entry)));
        const addition = unpackedAddition(block, decodeFrame);
        for (const frame of framesOf(block)) parts.push(cue(start, end, decodeFrame(frame), addition));
      }
    }
    return `${parts.join("\n\n")}\n`;
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const reason = `cannot read the subtitles of track ${trackIndex}: ${error.message}`;
    throw new FfxError(reason, { path, hint: GET_ANOTHER_COPY });
  }
}

/** mkvmerge compresses additions along with the frames, which the specification does not ask for. */
export function unpackedAddition(block: Block, decode: Decoder): Uint8Array | null {
  const stored = additionOf(block);
  try {
    return stored && decode(stored);
  } catch {
    return stored;
  }
}

export function textIn(bytes: Uint8Array | null): string {
  return bytes ? decodeText(bytes).replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") : "";
}

/** CodecPrivate holds all that came before the first cue: styles, regions, notes. */
export function preamble(codecPrivate: Uint8Array | null): string {
  const text = textIn(codecPrivate).trim();
  return text.startsWith("WEBVTT") ? text : `WEBVTT\n\n${text}`.trim();
}

/** The addition holds a line of settings, a line with the identifier, and then the notes that preceded the cue. */
export function cue(start: number, end: number, frame: Uint8Array, addition: Uint8Array | null): string {
  const [settings = "", identifier = "", ...noteLines] = textIn(addition).split("\n");
  const notes = noteLines.join("\n").trim();
  const timing = `${timestamp(start)} --> ${timestamp(end)} ${settings}`.trimEnd();
  // Times inside the text are stored relative to the cue's start, and an empty line would end the cue.
  const lines = textIn(frame)
    .replace(INNER_TIMESTAMP, (_, h = 0, m, s) => `<${timestamp(start + h * 3600 + m * 60 + Number(s))}>`)
    .split("\n");
  return (notes && `${notes}\n\n`) + [identifier, timing, ...lines].filter((line) => line !== "").join("\n");
}

export function timestamp(seconds: number): string {
  return formatTime(Math.max(0, Math.round(seconds * 1000)));
}
