import { endOf, framesOf, type StoredBlock } from "./block.ts";
import { contentDecoder } from "./content.ts";
import { Damage } from "./ebml.ts";
import { defaultDuration, durationOf, secondsOf, trackEntries } from "./header.ts";
import type { MatroskaFile } from "./read.ts";
import { numberOf } from "./tree.ts";
import { describeDamage, walkBlocks } from "./walk.ts";

/** Times are in seconds as stored, with no CodecDelay taken off; null for a track without frames. */
export interface TrackScan {
  readonly frames: number;
  /** The size of the decompressed frames. */
  readonly bytes: number;
  readonly start: number | null;
  /** When the last frame starts. */
  readonly last: number | null;
  readonly end: number | null;
}

interface Scan {
  readonly tracks: readonly TrackScan[];
  /** Where the file is damaged. The tracks are counted up to that point. */
  readonly damage: string | null;
  readonly damageTime: number | null;
}

export async function scanTracks(
  file: MatroskaFile,
  options: { readonly signal?: AbortSignal; readonly onBlock?: (block: StoredBlock) => void } = {},
): Promise<Scan> {
  const { header } = file;
  const tallies = trackEntries(header).map((entry) => ({
    number: numberOf(entry, "TrackNumber"),
    frameDuration: defaultDuration(header, entry),
    decode: contentDecoder(entry, "frames"),
    frames: 0,
    bytes: 0,
    start: Infinity,
    last: -Infinity,
    end: -Infinity,
  }));
  const byNumber = new Map(tallies.toReversed().map((tally) => [tally.number, tally]));
  let reached = 0;
  let damage: string | null = null;
  try {
    for await (const blocks of walkBlocks(file, options.signal)) {
      for (const block of blocks) {
        options.onBlock?.(block);
        const tally = byNumber.get(block.trackNumber)!;
        for (const frame of framesOf(block)) tally.bytes += (tally.decode?.(frame) ?? frame).length;
        tally.frames += block.frameCount;
        tally.start = Math.min(tally.start, block.timestamp);
        tally.last = Math.max(tally.last, block.timestamp + (block.frameCount - 1) * tally.frameDuration);
        tally.end = Math.max(tally.end, endOf(block, tally.frameDuration));
        reached = Math.max(reached, block.timestamp);
      }
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    damage = `the file ${describeDamage(error, secondsOf(header, reached), durationOf(header))}`;
  }
  const seconds = (ticks: number): number | null => Number.isFinite(ticks) ? secondsOf(header, ticks) : null;
  return {
    tracks: tallies.map(({ frames, bytes, start, last, end }) => ({
      frames,
      bytes,
      start: seconds(start),
      last: seconds(last),
      end: seconds(end),
    })),
    damage,
    damageTime: damage === null ? null : seconds(reached),
  };
}
