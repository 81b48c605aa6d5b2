/** Reads the blocks of some tracks, as copies that stay valid. */
import { FfxError } from "../model/error.ts";
import type { Block, StoredBlock } from "./block.ts";
import { readCues } from "./cues.ts";
import { Damage } from "./ebml.ts";
import { blocksAt, completeCues } from "./extract/indexed.ts";
import { streamOf } from "./extract/stream.ts";
import { trackEntry } from "./header.ts";
import type { MatroskaFile } from "./read.ts";
import { explainDamage } from "./refusals.ts";
import { numberOf } from "./tree.ts";
import { walkBlocks } from "./walk.ts";

function copyOf({ offset: _offset, cluster: _cluster, ...block }: StoredBlock): Block {
  return {
    ...block,
    data: new Uint8Array(block.data),
    group: block.group?.map((each) => new Uint8Array(each)) ?? null,
  };
}

function numbersOf({ header }: MatroskaFile, indexes: readonly number[]): (number | null)[] {
  return indexes.map((index) => numberOf(trackEntry(header, index), "TrackNumber"));
}

export async function* trackBlocks(
  file: MatroskaFile,
  indexes: readonly number[],
  signal: AbortSignal,
): AsyncGenerator<Block[]> {
  const numbers = numbersOf(file, indexes);
  let reached = 0;
  try {
    for await (const blocks of walkBlocks(file, signal)) {
      reached = blocks.at(-1)?.timestamp ?? reached;
      yield blocks.filter(({ trackNumber }) => numbers.includes(trackNumber)).map(copyOf);
    }
  } catch (error) {
    throw explainDamage(error, file, reached);
  }
}

/**
 * The blocks of each subtitle track. The seek index saves reading the video, but it may lack a block that starts together
 * with another. That is good enough to judge a track, and `all` is for copying it.
 */
export async function subtitleBlocks(
  file: MatroskaFile,
  indexes: readonly number[],
  needed: "all" | "nearly all",
  signal: AbortSignal,
): Promise<Block[][]> {
  const numbers = numbersOf(file, indexes);
  const blocks = indexedBlocks(file, indexes, needed) ??
    (await Array.fromAsync(trackBlocks(file, indexes, signal))).flat();
  return numbers.map((number) => blocks.filter(({ trackNumber }) => trackNumber === number));
}

function indexedBlocks(file: MatroskaFile, indexes: readonly number[], needed: "all" | "nearly all"): Block[] | null {
  const numbers = numbersOf(file, indexes);
  try {
    const cues = needed === "all"
      ? completeCues(file, indexes.map((index) => streamOf(trackEntry(file.header, index), index)))
      : readCues(file).filter(({ trackNumber }) => numbers.includes(trackNumber));
    if (!cues || !numbers.every((number) => cues.some(({ trackNumber }) => trackNumber === number))) return null;
    return blocksAt(file, cues).map(copyOf).toArray();
  } catch (error) {
    if (error instanceof Damage || error instanceof FfxError) return null;
    throw error;
  }
}
