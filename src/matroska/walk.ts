/** Walks a file's clusters through one buffer. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { explain } from "../model/error.ts";
import { changedWhileRead } from "../platform/files/blocks.ts";
import { fillFrom } from "../platform/files/bytes.ts";
import { type Cluster, parseBlock, parseGroup, type StoredBlock } from "./block.ts";
import { Damage, type Head, MAX_HEAD_LENGTH, readHead, readUnsigned } from "./ebml.ts";
import { trackEntries } from "./header.ts";
import { Input } from "./input.ts";
import type { Segment } from "./layout.ts";
import { type MatroskaFile, startsWithId } from "./read.ts";
import { definitionIn, ID } from "./schema.ts";
import { numberOf } from "./tree.ts";

/** Small enough to stay in the processor's cache between the read and the parsing. */
const BUFFER_BYTES = 1 << 20;
/** Synchronous reads measured twice as fast. Yield to the event loop this often, so that signals and timers run. */
const BATCHES_PER_TURN = 4;
export const MAX_BLOCK_BYTES = 128 << 20;
const { SimpleBlock, BlockGroup, Timestamp } = ID;

/** The file ends before its content does. */
class Truncation extends Damage {}

interface Walk {
  readonly file: Pick<MatroskaFile, "path" | "size" | "truncated"> & {
    readonly layout: { readonly segment: Pick<Segment, "end" | "sized"> };
  };
  readonly trackNumbers: ReadonlySet<number | null>;
  /** The offset of the next element. */
  offset: number;
  /** Null between clusters. `end` is null for a cluster of unknown size. */
  open: { readonly offset: number; readonly dataOffset: number; readonly end: number | null } | null;
  /** Null until the open cluster's timestamp has been read. */
  cluster: Cluster | null;
}

/**
 * Yields every block in file order, in batches of about a megabyte. The next batch overwrites a batch's bytes.
 * At damaged data it throws `Damage`, after yielding all the blocks before that point.
 */
export async function* walkBlocks(file: MatroskaFile, signal?: AbortSignal): AsyncGenerator<readonly StoredBlock[]> {
  const { path, size, header, layout } = file;
  const trackNumbers = new Set(trackEntries(header).map((entry) => numberOf(entry, "TrackNumber")));
  const walk: Walk = { file, trackNumbers, offset: layout.frontEnd, open: null, cluster: null };
  const end = Math.min(layout.segment.end, size);
  using handle = await Deno.open(path).catch(cannotRead(path));
  let batches = 0;
  let buffer = new Uint8Array(Math.min(BUFFER_BYTES, size));
  let buffered = buffer.subarray(0, 0);
  let bufferOffset = 0;
  let needed = 0;
  while (walk.offset < end) {
    if (++batches % BATCHES_PER_TURN === 0) await nextTurn();
    signal?.throwIfAborted();
    const unread = buffered.subarray(Math.min(buffered.length, walk.offset - bufferOffset));
    if (needed > buffer.length) buffer = new Uint8Array(needed + BUFFER_BYTES);
    buffer.set(unread);
    bufferOffset = walk.offset;
    buffered = buffer.subarray(0, Math.min(Math.max(needed, BUFFER_BYTES), buffer.length, end - bufferOffset));
    readInto(handle, buffered.subarray(unread.length), bufferOffset + unread.length, path);

    const blocks: StoredBlock[] = [];
    try {
      needed = parseBuffered(walk, buffered, bufferOffset, end, blocks);
    } catch (error) {
      yield blocks;
      throw error;
    }
    yield blocks;
  }
  checkEnd(walk);
}

/** Parses the blocks of complete clusters, read from `offset` of a file that is still being written. */
export function blocksOfClusters(
  path: string,
  bytes: Uint8Array,
  offset: number,
  trackNumbers: Walk["trackNumbers"],
): StoredBlock[] {
  const end = offset + bytes.length;
  const file = { path, size: end, truncated: false, layout: { segment: { end, sized: true } } };
  const walk: Walk = { file, trackNumbers, offset, open: null, cluster: null };
  const blocks: StoredBlock[] = [];
  parseBuffered(walk, bytes, offset, end, blocks);
  checkEnd(walk);
  return blocks;
}

function cannotRead(path: string): (error: unknown) => never {
  return (error) => {
    throw explain(error, "read the file", path);
  };
}

export function readInto(handle: Deno.FsFile, bytes: Uint8Array, offset: number, path: string): void {
  try {
    if (fillFrom(handle, offset, bytes) < bytes.length) throw changedWhileRead(path);
  } catch (error) {
    cannotRead(path)(error);
  }
}

/** Adds the blocks that are completely in `buffered`. Returns the length of the first element that is not. */
function parseBuffered(
  walk: Walk,
  buffered: Uint8Array,
  bufferOffset: number,
  end: number,
  blocks: StoredBlock[],
): number {
  const bufferEnd = bufferOffset + buffered.length;
  while (walk.offset < end) {
    const { offset } = walk;
    if (offset + MAX_HEAD_LENGTH > bufferEnd && bufferEnd < end) break;
    if (walk.open?.end === offset) walk.open = walk.cluster = null;
    const head = readHead(buffered, offset - bufferOffset, buffered.length);
    if (!head) throw offset + MAX_HEAD_LENGTH > end ? overrun(walk, offset + MAX_HEAD_LENGTH) : invalid(offset);
    const { id } = head;
    if (id !== SimpleBlock && id !== BlockGroup && id !== Timestamp) {
      enterOrSkip(walk, head);
      continue;
    }
    if (!walk.open || head.size === null) throw invalid(offset);
    const next = offset + head.length + head.size;
    if (next > (walk.open.end ?? Infinity)) throw invalid(offset);
    if (next > end) throw overrun(walk, next);
    if (head.size > MAX_BLOCK_BYTES) {
      throw new Damage(`the block at byte ${offset} is over ${MAX_BLOCK_BYTES >> 20} MB`);
    }
    if (next > bufferEnd) return next - offset;

    const block = parseClusterChild(walk, id, buffered, offset + head.length - bufferOffset, next - bufferOffset);
    if (block) blocks.push(block);
    walk.offset = next;
  }
  return 0;
}

/** Reads a cluster's timestamp, or one of its blocks. */
function parseClusterChild(walk: Walk, id: number, buffered: Uint8Array, at: number, end: number): StoredBlock | null {
  const { offset, open, cluster } = walk;
  if (id === Timestamp) {
    const timestamp = readUnsigned(buffered, at, end);
    if (!Number.isSafeInteger(timestamp)) throw invalid(offset);
    walk.cluster = { offset: open!.offset, dataOffset: open!.dataOffset, timestamp };
    return null;
  }
  if (!cluster) throw new Damage(`the block at byte ${offset} comes before its cluster's timestamp`);
  const block = id === SimpleBlock
    ? parseBlock(buffered, at, end, offset, cluster, null)
    : parseGroup(buffered, at, end, offset, cluster);
  if (!walk.trackNumbers.has(block.trackNumber)) throw new Damage(`the block at byte ${offset} belongs to no track`);
  return block;
}

/** Enters a cluster, or skips an element that contains no frames. */
function enterOrSkip(walk: Walk, { id, length, size }: Head): void {
  const { offset, file } = walk;
  const dataOffset = offset + length;
  if (id === ID.EBML) throw secondSegment(offset);
  // A cluster of unknown size ends at the next top-level element.
  if (definitionIn(ID.Segment, id)?.type === "master") walk.open = walk.cluster = null;
  if (id === ID.Cluster) {
    walk.open = { offset, dataOffset, end: size === null ? null : dataOffset + size };
    walk.offset = dataOffset;
    return;
  }
  // An unknown ID here is far more often damage than an extension, and skipping it could lose frames.
  const parentId = walk.open ? ID.Cluster : ID.Segment;
  if (size === null || id === ID.EncryptedBlock || (walk.open && !definitionIn(parentId, id))) throw invalid(offset);
  const next = dataOffset + size;
  if (next > (walk.open?.end ?? Infinity)) throw invalid(offset);
  if (next > Math.min(file.size, file.layout.segment.end)) {
    throw definitionIn(parentId, id) ? overrun(walk, next) : invalid(offset);
  }
  walk.offset = next;
}

function checkEnd(walk: Walk): void {
  const { path, size, truncated, layout: { segment } } = walk.file;
  if (truncated) throw overrun(walk, Infinity);
  if ((walk.open?.end ?? 0) > walk.offset) throw overrun(walk, walk.open!.end!);
  if (segment.end >= size) return;
  using input = new Input(path, size);
  const trailing = input.read(segment.end, 4);
  if (startsWithId(trailing, ID.EBML) || startsWithId(trailing, ID.Segment)) throw secondSegment(segment.end);
  if (startsWithId(trailing, ID.Cluster)) throw new Damage(`clusters follow the Segment's end at byte ${segment.end}`);
}

/** For an element that would end at `next`, past the end of the file or of the Segment. */
function overrun({ file, offset }: Walk, next: number): Damage {
  const cutShort = next > file.size && (file.truncated || !file.layout.segment.sized);
  return cutShort ? new Truncation(`the file is truncated at byte ${file.size}`) : invalid(offset);
}

function invalid(offset: number): Damage {
  return new Damage(`there is no valid element at byte ${offset}`);
}

function secondSegment(offset: number): Damage {
  return new Damage(`a second Segment starts at byte ${offset}`);
}

/** Completes "the file …" or "the source …". `reached` is the time up to which blocks were read, in seconds. */
export function describeDamage(damage: Damage, reached: number, duration: number | null): string {
  const time = `${reached.toFixed(1)} s${duration === null ? "" : ` of ${duration.toFixed(1)} s`}`;
  return damage instanceof Truncation ? `ends at ${time}` : `is damaged at ${time} (${damage.message})`;
}
