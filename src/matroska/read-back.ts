/** Verifies a file's clusters while it is being written, in the time otherwise spent waiting for the next write. */

import { FfxError } from "../model/error.ts";
import { crc32 } from "../platform/crc32.ts";
import { clusterRange } from "./checksum.ts";
import { Damage, readHead } from "./ebml.ts";
import { readMatroska } from "./read.ts";
import { blocksOfClusters, readInto } from "./walk.ts";

export interface ReadBack extends Disposable {
  /** Reads up to `offset`, which must be the start of a cluster. */
  readonly advance: (offset: number) => void;
  /** Reads the rest of the finished file and checks each track's frame count. Returns the clusters' CRC-32, if wanted. */
  readonly conclude: (frames: readonly number[]) => number | undefined;
}

/** The tracks are numbered from 1. */
export function openReadBack(path: string, firstCluster: number, trackCount: number, withChecksum: boolean): ReadBack {
  const file = Deno.openSync(path);
  const counted = Array.from({ length: trackCount }, () => 0);
  const trackNumbers = new Set(counted.map((_, index) => index + 1));
  let [position, buffer, checksum] = [firstCluster, new Uint8Array(0), 0];
  const failure = (reason: string): FfxError =>
    new FfxError(`verification failed: ${reason}`, { path, hint: "the source is unchanged; check the disk" });
  const advance = (offset: number): void => {
    const length = offset - position;
    if (length <= 0) return;
    if (length > buffer.length) buffer = new Uint8Array(length + (length >> 2));
    // One large read is faster than a small one for each frame's head, above all on a share.
    readInto(file, buffer.subarray(0, length), position, path);
    try {
      for (const block of blocksOfClusters(path, buffer.subarray(0, length), position, trackNumbers)) {
        counted[block.trackNumber - 1]! += block.frameCount;
      }
    } catch (error) {
      throw error instanceof Damage ? failure(error.message) : error;
    }
    const start = position === firstCluster ? readHead(buffer, 0, length)?.length : 0;
    if (withChecksum) checksum = crc32(buffer.subarray(start, length), checksum);
    position = offset;
  };
  const conclude = (frames: readonly number[]): number | undefined => {
    const written = readMatroska(path);
    if (frames.some(Boolean) && written?.layout.frontEnd !== firstCluster) {
      throw failure("the clusters cannot be found");
    }
    if (written) advance(clusterRange(written).end);
    const ofClusters = checksum;
    advance(file.statSync().size);
    if (counted.join() !== frames.join()) throw failure(`the tracks have ${counted} frames instead of ${frames}`);
    return withChecksum ? ofClusters : undefined;
  };
  return { advance, conclude, [Symbol.dispose]: () => file.close() };
}
