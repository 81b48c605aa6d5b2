import { FfxError } from "../model/error.ts";
import { formatNanoseconds } from "../model/exchange.ts";
import type { Tags } from "../model/media.ts";
import { NANOSECONDS } from "./header.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "./read.ts";
import { scanTracks } from "./scan.ts";

/** Reads the whole file, and returns each track's statistics tags as MKVToolNix writes them. */
export async function measureStatistics(file: MatroskaFile, signal?: AbortSignal): Promise<Tags[]> {
  const { tracks, damage } = await scanTracks(file, { signal });
  if (damage !== null) {
    throw new FfxError(`cannot measure the tracks: ${damage}`, { path: file.path, hint: GET_ANOTHER_COPY });
  }
  return tracks.map(({ frames, bytes, start, end }) =>
    statisticsTags(frames, bytes, ((end ?? 0) - (start ?? 0)) * NANOSECONDS)
  );
}

export function statisticsTags(frames: number, bytes: number, nanoseconds: number): Tags {
  const duration = BigInt(Math.round(nanoseconds));
  const milliseconds = duration / 1_000_000n;
  const values = {
    BPS: String(milliseconds > 0n ? BigInt(bytes) * 8000n / milliseconds : 0),
    DURATION: formatNanoseconds(duration),
    NUMBER_OF_FRAMES: String(frames),
    NUMBER_OF_BYTES: String(bytes),
  };
  return {
    ...values,
    _STATISTICS_WRITING_APP: "ffx",
    _STATISTICS_WRITING_DATE_UTC: new Date().toISOString().slice(0, 19).replace("T", " "),
    _STATISTICS_TAGS: Object.keys(values).join(" "),
  };
}
