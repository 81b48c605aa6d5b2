/** Reads headers quickly, for lists and reports. What is written to a file is always planned from `readHeader`. */
import { mediaOf } from "../matroska/media.ts";
import { readMatroskaAsync } from "../matroska/read-async.ts";
import { BUILD } from "../model/build.ts";
import { explain } from "../model/error.ts";
import type { Media } from "../model/media.ts";
import { FileBlocks } from "../platform/files/blocks.ts";
import { changeStamp, sourceIdentity } from "../platform/files/identity.ts";
import { blockingIfQuick } from "../platform/files/latency.ts";
import type { FactCache } from "../store/cache.ts";
import { type FileHeader, readHeader } from "./header.ts";

const KIND = "header";
/** Increase this when the same file is read differently, also between two versions. */
const READER_REVISION = 3;
const CACHED_DAYS = 180;
/** FAT and some shares keep times in steps of two seconds, so a file this new could change again without a new time. */
const SETTLED_MS = 2000;

interface CachedHeader {
  readonly stamp: string;
  readonly media: Media;
}

export async function scanHeader(path: string, cache: FactCache | null, signal: AbortSignal): Promise<FileHeader> {
  try {
    const info = await blockingIfQuick(() => Deno.statSync(path), () => Deno.stat(path));
    const identity = sourceIdentity(path, info);
    const stamp = cache ? `${BUILD.version} ${READER_REVISION} ${changeStamp(info)}` : "";
    const cached = cache?.get(KIND, path) as CachedHeader | null | undefined;
    if (cached?.stamp === stamp) {
      return { source: { media: { ...cached.media, path }, identity, coding: null }, matroska: null };
    }

    const isSettled = Math.abs(Date.now() - (info.ctime ?? info.mtime ?? new Date()).getTime()) > SETTLED_MS;
    const native = await readNatively(path, info.size);
    const media = native?.media ?? (await readHeader(path, signal)).source.media;
    if (isSettled) cache?.set(KIND, path, { stamp, media } satisfies CachedHeader, CACHED_DAYS);
    return { source: { media, identity, coding: null }, matroska: native?.matroska ?? null };
  } catch (error) {
    signal.throwIfAborted();
    throw explain(error, "read the file", path);
  }
}

let mp4Reader: Promise<[typeof import("../mp4/header/read.ts"), typeof import("../ffprobe/media.ts")]> | undefined;

async function readNatively(
  path: string,
  size: number,
): Promise<{ media: Media } & Pick<FileHeader, "matroska"> | null> {
  using blocks = await FileBlocks.open(path, size);
  blocks.readIfQuick(0, 4) ?? await blocks.read(0, 4);
  const matroska = await readMatroskaAsync(blocks);
  if (matroska) return { media: mediaOf(matroska), matroska };
  const [mp4, ffprobe] =
    await (mp4Reader ??= Promise.all([import("../mp4/header/read.ts"), import("../ffprobe/media.ts")]));
  const header = await mp4.readMp4Header(blocks);
  return header && { media: ffprobe.mediaOf(path, header), matroska: null };
}
