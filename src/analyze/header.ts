import pLimit from "p-limit";
import { mediaOf } from "../matroska/media.ts";
import { type MatroskaFile, readMatroska } from "../matroska/read.ts";
import { explain } from "../model/error.ts";
import type { FileIdentity } from "../model/identity.ts";
import { emptyMedia, type Media } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import { sourceIdentity } from "../platform/files/identity.ts";

export interface FileHeader {
  readonly source: Source;
  readonly matroska: MatroskaFile | null;
}

export const PROBES_AT_ONCE: number = Math.max(4, navigator.hardwareConcurrency);
const inTurn = pLimit(PROBES_AT_ONCE);

/** Parses Matroska natively, and uses ffprobe for other containers. */
export async function readHeader(path: string, signal?: AbortSignal): Promise<FileHeader> {
  try {
    const identity = sourceIdentity(path);
    const matroska = readMatroska(path);
    if (matroska) return { source: { media: mediaOf(matroska), identity, coding: null }, matroska };
    const { probe } = await import("../ffprobe/probe.ts");
    const { media, coding } = await inTurn(() => probe(path, signal));
    const titled = media.container === "mp4" ? await withHiddenTitles(media) : media;
    return { source: { media: await withTruncation(titled), coding, identity }, matroska };
  } catch (error) {
    signal?.throwIfAborted();
    throw explain(error, "read the file", path);
  }
}

async function withHiddenTitles(media: Media): Promise<Media> {
  const stored = (await import("../mp4/tracks.ts")).readMp4Tracks(media.path);
  const tracks = media.tracks.map((track, at) => {
    const hiddenTitle = stored[at]?.name;
    return hiddenTitle && track.title === null ? { ...track, hiddenTitle } : track;
  });
  return { ...media, tracks };
}

async function withTruncation(media: Media): Promise<Media> {
  if (media.container !== "mp4" && media.container !== "avi") return media;
  using file = Deno.openSync(media.path);
  const stated = (await import("./stated-size.ts")).statedSize(file, media);
  if (stated <= media.size) return media;
  return { ...media, warnings: [...media.warnings, `the file is truncated at byte ${media.size} of ${stated}`] };
}

/** An empty header for commands that only need the name, so that a damaged file can be renamed too. */
export function unreadHeader(path: string, identity: FileIdentity): FileHeader {
  const media = emptyMedia(path, "unknown", identity.size);
  return { source: { media, identity, coding: null }, matroska: null };
}
