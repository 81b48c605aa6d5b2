/** Reads the header of an MP4, M4V or MOV file, and gives what ffprobe would answer. */
import type { FileBlocks } from "../../platform/files/blocks.ts";
import type { Box } from "../boxes.ts";
import { BoxReader, expect, find, NotUnderstood, only, textIn, timesIn } from "./box-reader.ts";
import { type Chapter, readChapterTrack, readNeroChapters } from "./chapters.ts";
import type { Codec } from "./codecs.ts";
import { fragmentedDuration } from "./fragments.ts";
import { type FileTags, readTags } from "./tags.ts";
import { readTrack, type Track } from "./track.ts";

type Tags = Record<string, string>;

interface Stream extends Codec {
  readonly index: number;
  readonly disposition: Record<string, number>;
  readonly tags: Tags;
}

export interface Mp4Header {
  readonly format: { format_name: "mp4"; size: string; duration: string; tags: Tags };
  readonly streams: Stream[];
  readonly chapters: { start_time: string; end_time: string; tags: Tags }[];
}

const MAX_TRACKS = 200;

/** Null for another format, and for a file with anything unusual or damaged. ffprobe reads those. */
export async function readMp4Header(blocks: FileBlocks): Promise<Mp4Header | null> {
  try {
    return await readMovie(new BoxReader(blocks), blocks.size);
  } catch (error) {
    // A Buffer throws a RangeError for a field beyond the end of its box.
    if (error instanceof NotUnderstood || error instanceof RangeError) return null;
    throw error;
  }
}

async function readMovie(reader: BoxReader, size: number): Promise<Mp4Header> {
  expect((await reader.bytes(4, 4)).toString("latin1") === "ftyp", "it is no MP4");
  const front = await reader.children({ type: "", start: 0, end: size }, 0, "moov");
  const [brands, moov] = [await reader.body(only(front, "ftyp")), only(front, "moov")];
  const boxes = await reader.children(moov);
  const movie = timesIn(await reader.body(only(boxes, "mvhd")));
  const brand = textIn(brands, 0, 4);
  const tags = { major_brand: brand, minor_version: `${brands.readInt32BE(4)}`, compatible_brands: textIn(brands, 8) };
  const found: FileTags = { tags: { ...tags, ...movie.tags }, covers: [] };

  const tracks: Track[] = [];
  for (const box of boxes) {
    // A cover counts as a stream, so it would shift the numbers of the tracks after it.
    expect(box.type !== "trak" || (found.covers.length === 0 && tracks.length < MAX_TRACKS), "a track follows a cover");
    if (box.type === "trak") tracks.push(await readTrack(reader, box, brand === "qt  "));
    else if (box.type === "udta" || box.type === "meta") await readTags(reader, box, found);
  }
  const mvex = find(boxes, "mvex");
  // In a file that is cut short, the `mdat` behind the header does not fit.
  const behind = { type: "", start: moov.end, end: size };
  const rest = mvex || !find(front, "mdat") ? await reader.children(behind, 0, mvex ? "" : "mdat") : [];
  expect(!find(rest, "sidx"), "the fragments have an index");
  const duration = mvex
    ? await fragmentedDuration(reader, mvex, rest.filter(({ type }) => type === "moof"), tracks)
    : movie.duration / movie.scale;
  expect(tracks.length > 0 && duration > 0, "it has no tracks or no length");

  // ffmpeg follows only the last track's reference.
  const [chapterId, second] = tracks.findLast((track) => track.chapterTracks.length > 0)?.chapterTracks ?? [];
  const chapterTrack = tracks.find(({ id }) => id === chapterId);
  expect(second === undefined && (chapterId === undefined || chapterTrack), "the chapter tracks are unusual");
  const listed = await listedChapters(reader, boxes, duration);
  const chapters = chapterTrack ? await readChapterTrack(reader, chapterTrack, movie.scale) : listed;
  const startsLate = tracks.some(({ edits }) => edits[0]?.start === -1) || mvex;
  expect(
    chapterTrack ? listed.length <= chapters.length : listed.length === 0 || !startsLate,
    "the chapters are unusual",
  );

  const streams = [
    ...tracks.map((track) => ({
      ...track === chapterTrack ? { codec_type: "data", codec_name: "bin_data" } : track.codec,
      disposition: track.disposition,
      tags: track.tags,
    })),
    ...found.covers.map((codec_name) => ({
      codec_type: "video",
      codec_name,
      disposition: { attached_pic: 1 },
      tags: {},
    })),
  ];
  return {
    format: { format_name: "mp4", size: `${size}`, duration: duration.toFixed(6), tags: found.tags },
    streams: streams.map((stream, index) => ({ ...stream, index })),
    chapters: chapters.map(({ start, end, title }) => ({
      start_time: start.toFixed(6),
      end_time: end.toFixed(6),
      tags: { title },
    })),
  };
}

async function listedChapters(reader: BoxReader, boxes: readonly Box[], duration: number): Promise<Chapter[]> {
  const udta = find(boxes, "udta");
  const chpl = udta && find(await reader.children(udta), "chpl");
  return chpl ? await readNeroChapters(reader, chpl, duration) : [];
}
