import { fileIdentity, sourceIdentity } from "../files/identity.ts";
import { mediaOf } from "../matroska/media.ts";
import { readMatroska } from "../matroska/read.ts";
import { explain } from "../model/error.ts";
import { silentTracks } from "../model/media.ts";
import type { Source } from "../model/plan.ts";

/** How many files are read at once. It matters only where ffprobe runs. */
export const PROBE_CONCURRENCY = Math.max(4, navigator.hardwareConcurrency);

/** Reads Matroska natively, and everything else through ffprobe. */
export async function readSource(path: string, signal?: AbortSignal): Promise<Source> {
  try {
    const identity = sourceIdentity(path);
    const file = readMatroska(path);
    if (file) return { media: mediaOf(file), identity, coding: null };
    Deno.openSync(path).close();
    const { probe } = await import("../ffprobe/probe.ts");
    return { ...await probe(path, signal), identity };
  } catch (error) {
    signal?.throwIfAborted();
    throw explain(error, "read it", path);
  }
}

/** For work on the name alone, which also a damaged file may have. */
export function unreadSource(path: string): Source {
  const identity = fileIdentity(path);
  const nothing = { duration: null, title: null, tags: {}, tracks: [], attachments: [], chapters: [], warnings: [] };
  return { media: { path, container: "unknown", size: identity.size, ...nothing }, identity, coding: null };
}

/** Adds what only ffprobe knows. */
export async function withCoding(source: Source, signal?: AbortSignal): Promise<Source> {
  if (source.coding) return source;
  const { probe } = await import("../ffprobe/probe.ts");
  return { ...source, coding: (await probe(source.media.path, signal)).coding };
}

/** A broadcast lists its second language from the start, but may send none until the programme begins. */
export async function withLateStreams(source: Source, signal?: AbortSignal): Promise<Source> {
  if (source.media.container !== "mpegts" || silentTracks(source.media) === 0) return source;
  const { probe } = await import("../ffprobe/probe.ts");
  const { media, coding } = await probe(source.media.path, signal, true);
  return silentTracks(media) < silentTracks(source.media)
    ? { ...source, media, coding: { ...coding, hasLateStreams: true } }
    : source;
}
