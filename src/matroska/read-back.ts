/** Reads a file's clusters back just behind its writer, in the time that would be spent waiting for the next write. */

import { FfxError } from "../model/error.ts";
import { Damage } from "./ebml.ts";
import { readMatroska } from "./read.ts";
import { blocksOfClusters, readInto } from "./walk.ts";

export interface ReadBack extends Disposable {
  /** Reads on to where a cluster starts. */
  readonly advance: (offset: number) => void;
  /** Reads the rest of the finished file, which must hold these frames in its tracks. */
  readonly conclude: (frames: readonly number[]) => void;
}

/** The tracks are numbered from 1. */
export function readBehind(path: string, firstCluster: number, trackCount: number): ReadBack {
  const file = Deno.openSync(path);
  const counted = Array.from({ length: trackCount }, () => 0);
  const trackNumbers = new Set(counted.map((_, index) => index + 1));
  let [position, buffer] = [firstCluster, new Uint8Array(0)];
  const failure = (reason: string): FfxError =>
    new FfxError(`verification failed: ${reason}`, { path, hint: "check the disk" });
  const advance = (offset: number): void => {
    const length = offset - position;
    if (length <= 0) return;
    if (length > buffer.length) buffer = new Uint8Array(length + (length >> 2));
    readInto(file, buffer.subarray(0, length), position, path);
    try {
      for (const block of blocksOfClusters(path, buffer.subarray(0, length), position, trackNumbers)) {
        counted[block.trackNumber - 1]! += block.frameCount;
      }
    } catch (error) {
      throw error instanceof Damage ? failure(error.message) : error;
    }
    position = offset;
  };
  const conclude = (frames: readonly number[]): void => {
    advance(file.statSync().size);
    if (counted.join() !== frames.join()) throw failure(`the tracks have ${counted} frames, and not ${frames}`);
    if (frames.some(Boolean) && readMatroska(path)?.layout.frontEnd !== firstCluster) {
      throw failure("its clusters cannot be found");
    }
  };
  return { advance, conclude, [Symbol.dispose]: () => file.close() };
}
