import type { Box } from "../boxes.ts";
import { type BoxReader, expect, find, only, textIn, timesIn, unpackLanguage, unsigned } from "./box-reader.ts";
import { type Codec, readCodec } from "./codecs.ts";

export interface Track {
  readonly id: number;
  readonly codec: Codec;
  readonly tags: Record<string, string>;
  /** With ffprobe's names. */
  readonly disposition: Record<string, number>;
  /** Ticks a second, and the length in those ticks. */
  readonly scale: number;
  readonly duration: number;
  readonly edits: readonly Edit[];
  /** The IDs of the tracks that hold this one's chapter titles. */
  readonly chapterTracks: readonly number[];
  readonly sampleTable: Box;
}

/** A part of the track that is played. `duration` is in the movie's ticks; `start` is in the track's, and -1 for a pause. */
interface Edit {
  readonly duration: number;
  readonly start: number;
}

/** The DASH roles that ffmpeg writes for a track's flags. */
const ROLES = new Map([
  ["caption", ["hearing_impaired"]],
  ["commentary", ["comment"]],
  ["description", ["visual_impaired", "descriptions"]],
  ["forced-subtitle", ["forced"]],
]);

export async function readTrack(reader: BoxReader, trak: Box, isQuickTime: boolean): Promise<Track> {
  const boxes = await reader.children(trak);
  const media = await reader.children(only(boxes, "mdia"));
  const [header, handler] = [await reader.body(only(boxes, "tkhd")), await reader.body(only(media, "hdlr"))];
  const { tags, scale, duration, rest } = timesIn(await reader.body(only(media, "mdhd")));
  const sampleTable = only(await reader.children(only(media, "minf")), "stbl");
  const stsd = only(await reader.children(sampleTable, 0, "stsd"), "stsd");
  const codec = await readCodec(reader, stsd, handler.toString("latin1", 8, 12));
  // QuickTime puts the length before the name.
  const name = textIn(handler, isQuickTime && handler[24] === handler.length - 25 ? 25 : 24);
  const disposition = { default: header.readUInt8(3) & 1 };
  for (const box of await childrenOf(reader, boxes, "udta")) await readUserData(reader, box, name, disposition);
  const references = await childrenOf(reader, boxes, "tref");
  const [chapters, edits] = [find(references, "chap"), find(await childrenOf(reader, boxes, "edts"), "elst")];
  const ids = chapters && await reader.body(chapters);
  // ffmpeg counts a track's own tags as the file's. Apple's only describe the camera, and are skipped by both.
  expect(!find(boxes, "meta") || isQuickTime, "a track has tags");
  return {
    id: header.readUInt32BE(header[0] === 1 ? 20 : 12),
    codec,
    tags: { ...tags, language: unpackLanguage(rest.readUInt16BE(0)), handler_name: name, ...codec.tags },
    disposition,
    scale,
    duration,
    edits: edits ? await readEdits(reader, edits) : [],
    chapterTracks: ids ? Array.from({ length: ids.length >> 2 }, (_, at) => ids.readUInt32BE(at * 4)) : [],
    sampleTable,
  };
}

async function childrenOf(reader: BoxReader, boxes: readonly Box[], type: string): Promise<Box[]> {
  const parent = find(boxes, type);
  return parent ? await reader.children(parent) : [];
}

async function readUserData(
  reader: BoxReader,
  box: Box,
  handlerName: string,
  disposition: Record<string, number>,
): Promise<void> {
  const body = await reader.body(box);
  // Only some versions of ffprobe read a track's `name`, so it must not add anything.
  if (box.type === "name") return expect(textIn(body) === handlerName, "a track has a name");
  if (box.type === "titl" || box.type === "tagc") return;
  expect(box.type === "kind", "a track has tags");
  const [scheme, role = ""] = body.toString("latin1", 4).split("\0");
  for (const flag of scheme === "urn:mpeg:dash:role:2011" ? ROLES.get(role) ?? [] : []) disposition[flag] = 1;
}

async function readEdits(reader: BoxReader, elst: Box): Promise<Edit[]> {
  const body = await reader.body(elst);
  const width = body[0] === 1 ? 8 : 4;
  const size = 2 * width + 4;
  return Array.from({ length: Math.floor((body.length - 8) / size) }, (_, entry) => {
    const at = 8 + entry * size;
    return {
      duration: unsigned(body, at, width),
      start: body.readInt8(at + width) < 0 ? -1 : unsigned(body, at + width, width),
    };
  });
}
