import pLimit from "p-limit";
import { mediaOf } from "../matroska/media.ts";
import { type MatroskaFile, readMatroska } from "../matroska/read.ts";
import { explain } from "../model/error.ts";
import type { FileIdentity } from "../model/identity.ts";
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
    return { source: { ...await inTurn(() => probe(path, signal)), identity }, matroska };
  } catch (error) {
    signal?.throwIfAborted();
    throw explain(error, "read the file", path);
  }
}

/** An empty header for commands that only need the name, so that a damaged file can be renamed too. */
export function unreadHeader(path: string, identity: FileIdentity): FileHeader {
  const nothing = { duration: null, title: null, tags: {}, tracks: [], attachments: [], chapters: [], warnings: [] };
  const media = { path, container: "unknown", size: identity.size, ...nothing };
  return { source: { media, identity, coding: null }, matroska: null };
}
