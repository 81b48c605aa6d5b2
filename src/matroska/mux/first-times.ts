import { Damage } from "../ebml.ts";
import { timestampScale } from "../header.ts";
import type { MatroskaFile } from "../read.ts";
import { walkBlocks } from "../walk.ts";

/** How far into a file each track's first frame is looked for. */
const SEARCH_NS = 10e9;

/** When each track starts, in nanoseconds, by TrackNumber. */
export async function firstTimes(file: MatroskaFile, signal: AbortSignal): Promise<Map<number | null, number>> {
  const [starts, scale] = [new Map<number | null, number>(), timestampScale(file.header)];
  let first: number | null = null;
  try {
    for await (const blocks of walkBlocks(file, signal)) {
      for (const { trackNumber, timestamp } of blocks) {
        if ((timestamp - (first ??= timestamp)) * scale > SEARCH_NS) return starts;
        starts.set(trackNumber, Math.min(Math.max(0, timestamp * scale), starts.get(trackNumber) ?? Infinity));
      }
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
  return starts;
}
