/** SimpleBlocks and BlockGroups, and the frames laced into them. */

import { concat, Damage, readHead, readUnsigned, readVint, vintWidth } from "./ebml.ts";
import { ID } from "./schema.ts";

/** A block, without its position in a file. Times are in ticks of the TimestampScale. */
export interface Block {
  readonly trackNumber: number;
  readonly timestamp: number;
  /** Null unless the block itself stores a duration. */
  readonly duration: number | null;
  readonly keyFrame: boolean;
  /** The flags byte, which holds the kind of lacing. */
  readonly flags: number;
  /** The lace sizes, then the frames as they are stored. */
  readonly data: Uint8Array;
  readonly frameCount: number;
  /** Null for a SimpleBlock. Otherwise the group's other elements, with headers: references, additions, padding. */
  readonly group: readonly Uint8Array[] | null;
}

export interface Cluster {
  readonly offset: number;
  readonly dataOffset: number;
  readonly timestamp: number;
}

export interface StoredBlock extends Block {
  /** Where the SimpleBlock or BlockGroup starts in the file. */
  readonly offset: number;
  readonly cluster: Cluster;
}

const KEY_FRAME = 0x80;
export const LACING = 0x06;
export const XIPH_LACING = 0x02;
const FIXED_LACING = 0x04;

type Grouping = Pick<Block, "duration" | "keyFrame" | "group">;

export function parseBlock(
  bytes: Uint8Array,
  at: number,
  end: number,
  offset: number,
  cluster: Cluster,
  grouping: Grouping | null,
): StoredBlock {
  const width = vintWidth(bytes[at]);
  const dataAt = at + width + 3;
  if (width > 8 || dataAt > end) throw damagedBlock(offset);
  const flags = bytes[dataAt - 1]!;
  const data = bytes.subarray(dataAt, end);
  const frameCount = flags & LACING ? laceSizes(data, flags)?.length : 1;
  if (frameCount === undefined) throw damagedBlock(offset);
  return {
    trackNumber: readVint(bytes, at, width),
    timestamp: cluster.timestamp + (bytes[at + width]! << 24 >> 16 | bytes[at + width + 1]!),
    duration: grouping ? grouping.duration : null,
    keyFrame: grouping ? grouping.keyFrame : (flags & KEY_FRAME) !== 0,
    flags,
    data,
    frameCount,
    group: grouping ? grouping.group : null,
    offset,
    cluster,
  };
}

export function parseGroup(bytes: Uint8Array, at: number, end: number, offset: number, cluster: Cluster): StoredBlock {
  const grouping = { duration: null as number | null, keyFrame: true, group: [] as Uint8Array[] };
  let block: readonly [number, number] | null = null;
  while (at < end) {
    const head = readHead(bytes, at, end);
    if (!head || head.size === null || at + head.length + head.size > end) throw damagedBlock(offset);
    const dataAt = at + head.length;
    const next = dataAt + head.size;
    if (head.id === ID.Block) {
      if (block) throw damagedBlock(offset);
      block = [dataAt, next];
    } else if (head.id === ID.BlockDuration) {
      grouping.duration = readUnsigned(bytes, dataAt, next);
      if (!Number.isSafeInteger(grouping.duration)) throw damagedBlock(offset);
    } else if (head.id !== ID.Void && head.id !== ID["CRC-32"]) grouping.group.push(bytes.subarray(at, next));
    if (head.id === ID.ReferenceBlock) grouping.keyFrame = false;
    at = next;
  }
  if (!block) throw damagedBlock(offset);
  return parseBlock(bytes, block[0], block[1], offset, cluster, grouping);
}

function damagedBlock(offset: number): Damage {
  return new Damage(`the block at byte ${offset} is damaged`);
}

/** Null if the sizes do not add up. The frames fill the end of the data. */
function laceSizes(data: Uint8Array, flags: number): number[] | null {
  if (data.length === 0) return null;
  const count = data[0]! + 1;
  if ((flags & LACING) === FIXED_LACING) {
    return (data.length - 1) % count === 0 ? new Array(count).fill((data.length - 1) / count) : null;
  }
  const sizes: number[] = [];
  let at = 1;
  let total = 0;
  while (sizes.length < count - 1) {
    let size = 0;
    if ((flags & LACING) === XIPH_LACING) {
      do size += data[at] ?? 0; while (data[at++] === 255);
    } else {
      const width = vintWidth(data[at]);
      if (width > 8 || at + width > data.length) return null;
      // After the first, each size is a signed difference from the one before.
      size = readVint(data, at, width) + (sizes.length > 0 ? sizes.at(-1)! - (2 ** (7 * width - 1) - 1) : 0);
      at += width;
    }
    if (size < 0) return null;
    sizes.push(size);
    total += size;
  }
  sizes.push(data.length - at - total);
  return at + total <= data.length ? sizes : null;
}

/** The frames as they are stored; `contentDecoder` undoes a track's compression. */
export function framesOf({ data, flags }: Pick<Block, "data" | "flags">): Uint8Array[] {
  if (!(flags & LACING)) return [data];
  const sizes = laceSizes(data, flags) ?? [];
  let at = data.length - sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => data.subarray(at, at += size));
}

function dataIn(bytes: Uint8Array | null, id: number): Uint8Array | null {
  for (let at = 0; bytes && at < bytes.length;) {
    const head = readHead(bytes, at, bytes.length);
    if (!head || head.size === null) break;
    at += head.length + head.size;
    if (head.id === id) return bytes.subarray(at - head.size, at);
  }
  return null;
}

/** The data of one of the other elements in the block's group. */
export function groupData({ group }: Block, id: number): Uint8Array | null {
  return group?.map((element) => dataIn(element, id)).find((data) => data !== null) ?? null;
}

/** The block with other frames, laced if there are several. */
export function withFrames(block: Block, frames: readonly Uint8Array[]): Block {
  const flags = block.flags & ~LACING;
  if (frames.length === 1) return { ...block, flags, data: frames[0]!, frameCount: 1 };
  const sizes = frames.slice(0, -1)
    .map(({ length }) => new Uint8Array(Math.floor(length / 255) + 1).fill(255).fill(length % 255, -1));
  const data = concat([Uint8Array.of(frames.length - 1), ...sizes, ...frames]);
  return { ...block, flags: flags | XIPH_LACING, data, frameCount: frames.length };
}

/** The data of the block's first addition. */
export function additionOf(block: Block): Uint8Array | null {
  return dataIn(dataIn(groupData(block, ID.BlockAdditions), ID.BlockMore), ID.BlockAdditional);
}

/** The end of the block's last frame, in ticks. Equals its start if neither block nor track has a duration. */
export function endOf(block: Block, defaultDuration: number): number {
  return block.timestamp + (block.duration ?? defaultDuration * block.frameCount);
}
