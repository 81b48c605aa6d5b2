/** Writes a new Matroska file from a header and blocks, wherever those come from. */

import { FfxError } from "../model/error.ts";
import type { TrackType } from "../model/media.ts";
import type { Indexing } from "../model/mux/request.ts";
import type { Block } from "./block.ts";
import { type Cue, encodeCues } from "./cues.ts";
import {
  concat,
  encodeHead,
  MAX_SIZE_WIDTH,
  sizeWidth,
  unsignedWidth,
  writeHead,
  writeNumber,
  writeUnsigned,
  writeVint,
} from "./ebml.ts";
import { encode, lengthOf, seekHeadOf, voidHead } from "./encode.ts";
import { type Header, trackEntries, trackType } from "./header.ts";
import type { SeekEntry } from "./layout.ts";
import { Output } from "./output.ts";
import { openReadBack, type ReadBack } from "./read-back.ts";
import { ID } from "./schema.ts";
import { leaves, type Master, master, numberOf, withValue } from "./tree.ts";

/** For the SeekHead, with room for it to list every kind of element. */
const SEEK_HEAD_ROOM = 256;
/** Padding for later in-place edits: after Tracks, and again after Chapters and Tags. */
const EDIT_ROOM = 4096;
const MAX_CLUSTER_BYTES = 8 << 20;
/** Wide enough for the size of a full cluster plus the largest block. */
const CLUSTER_SIZE_WIDTH = 4;
/** More than the element headers of a cluster, a group, a block and its duration. */
const HEADS_ROOM = 80;
const USUAL_CUE_BYTES = 20;
const MIN_OFFSET = -0x8000;
const MAX_OFFSET = 0x7fff;

interface OpenCluster {
  readonly offset: number;
  readonly dataOffset: number;
  readonly timestamp: number;
  indexed: boolean;
}

/**
 * Call `begin`, then `add` for each block with a `drain` every few megabytes, then `finish`. The clusters are read back
 * while the next ones are written. Disposing removes a file that was not finished. Tracks are numbered from 1.
 */
export class Writer implements AsyncDisposable {
  /** The number of frames written so far, for each track. */
  readonly frames: number[];
  readonly #output: Output;
  readonly #header: Header;
  readonly #types: ReadonlyMap<number | null, TrackType>;
  readonly #hasVideo: boolean;
  readonly #ebml: Uint8Array;
  readonly #segmentDataOffset: number;
  readonly #entries: SeekEntry[] = [];
  readonly #cues: Cue[] = [];
  #reader: ReadBack | null = null;
  #isFinished = false;
  #cluster: OpenCluster | null = null;
  #nextTimestamp: number | null = null;

  /** `indexing` overrides the default choice of cues. Its index is the track number minus 1. */
  constructor(path: string, header: Header, readonly indexing: readonly (Indexing | null)[] = []) {
    const entries = trackEntries(header);
    this.#header = header;
    this.frames = entries.map(() => 0);
    this.#types = new Map(entries.map((entry) => [numberOf(entry, "TrackNumber"), trackType(entry)]));
    this.#hasVideo = entries.some((entry) => trackType(entry) === "video");
    this.#ebml = concat([...encode(ebmlHeader(header))]);
    this.#segmentDataOffset = this.#ebml.length + unsignedWidth(ID.Segment) + MAX_SIZE_WIDTH;
    this.#output = new Output(path);
  }

  /** The approximate size of the file if it were finished now. */
  get size(): number {
    return this.#output.offset + this.#cues.length * USUAL_CUE_BYTES;
  }

  async begin(signal?: AbortSignal, withChecksum = false): Promise<void> {
    const { tracks, chapters, tags, attachments } = this.#header;
    this.#output.append(new Uint8Array(this.#segmentDataOffset + SEEK_HEAD_ROOM));
    for (const section of [this.#info(0), tracks, null, chapters, tags, null, attachments]) {
      if (section === null) this.#output.append(filler(EDIT_ROOM));
      else if (section.children.length > 0) {
        this.#entries.push({ id: section.id, offset: this.#output.offset });
        for (const piece of encode(section)) {
          signal?.throwIfAborted();
          this.#output.append(piece);
          await this.#output.drain();
        }
      }
    }
    this.#reader = openReadBack(this.#output.path, this.#output.offset, this.frames.length, withChecksum);
  }

  /** The next block starts a cluster with this timestamp. Without such calls, clusters end only when they must. */
  breakCluster(timestamp: number): void {
    this.#closeCluster();
    this.#nextTimestamp = timestamp;
  }

  /** Copies the block into the track with this number. */
  add(block: Block, trackNumber: number): void {
    const output = this.#output;
    const groupLength = block.group?.reduce((sum, element) => sum + element.length, 0) ?? 0;
    output.reserve(HEADS_ROOM + block.data.length + groupLength);
    const cluster = this.#clusterFor(block.timestamp);
    this.#index(block, trackNumber, cluster);
    this.frames[trackNumber - 1]! += block.frameCount;

    const { buffer } = output;
    const { duration, group } = block;
    const blockSize = sizeWidth(trackNumber) + 3 + block.data.length;
    let at = output.filled;
    if (group) {
      const durationLength = duration === null ? 0 : 2 + unsignedWidth(duration);
      at = writeHead(buffer, at, ID.BlockGroup, 1 + sizeWidth(blockSize) + blockSize + durationLength + groupLength);
    }
    at = writeVint(buffer, writeHead(buffer, at, group ? ID.Block : ID.SimpleBlock, blockSize), trackNumber);
    at = writeUnsigned(buffer, at, (block.timestamp - cluster.timestamp) & 0xffff, 2);
    buffer[at] = block.flags;
    output.filled = at + 1;
    output.append(block.data);
    if (!group) return;
    if (duration !== null) output.filled = writeNumber(buffer, output.filled, ID.BlockDuration, duration);
    for (const element of group) output.append(element);
  }

  async drain(): Promise<void> {
    await this.#output.drain(this.#cluster?.offset);
    this.#reader?.advance(this.#output.written);
  }

  /** `duration` is in ticks. Checks that the file has every frame, and returns the checksum of its clusters. */
  async finish(duration: number): Promise<number | undefined> {
    this.#closeCluster();
    if (this.#cues.length > 0) {
      this.#entries.push({ id: ID.Cues, offset: this.#output.offset });
      this.#output.append(encodeCues(this.#cues));
    }
    const seekHead = concat([...encode(seekHeadOf(this.#entries, this.#segmentDataOffset))]);
    const info = this.#info(duration);
    // A Duration must be above 0, so a file without one gets a Void in its place.
    const stated = duration > 0 ? info : withValue(info, "Duration", null);
    await this.#output.finish(concat([
      this.#ebml,
      encodeHead(ID.Segment, this.#output.offset - this.#segmentDataOffset, MAX_SIZE_WIDTH),
      seekHead,
      filler(SEEK_HEAD_ROOM - seekHead.length),
      ...encode(stated),
      ...stated === info ? [] : [filler(lengthOf(info) - lengthOf(stated))],
    ]));
    using reader = this.#reader!;
    this.#reader = null;
    const checksum = reader.conclude(this.frames);
    this.#isFinished = true;
    return checksum;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#reader?.[Symbol.dispose]();
    this.#reader = null;
    if (!this.#isFinished) await this.#output.discard();
  }

  #info(duration: number): Master {
    return withValue(this.#header.info, "Duration", duration);
  }

  #clusterFor(blockTimestamp: number): OpenCluster {
    const output = this.#output;
    const reaches = (from: number): boolean =>
      blockTimestamp - from >= MIN_OFFSET && blockTimestamp - from <= MAX_OFFSET;
    const open = this.#cluster;
    if (open && reaches(open.timestamp) && output.offset - open.offset < MAX_CLUSTER_BYTES) return open;
    this.#closeCluster();
    const wanted = this.#nextTimestamp;
    const timestamp = wanted !== null && reaches(wanted) ? wanted : Math.max(0, blockTimestamp);
    if (!reaches(timestamp)) throw new FfxError("a frame's timestamp is too far below 0", { path: output.path });
    this.#nextTimestamp = null;
    const { offset } = output;
    output.filled = writeHead(output.buffer, output.filled, ID.Cluster, 0, CLUSTER_SIZE_WIDTH);
    this.#cluster = { offset, dataOffset: output.offset, timestamp, indexed: false };
    output.filled = writeNumber(output.buffer, output.filled, ID.Timestamp, timestamp);
    return this.#cluster;
  }

  #closeCluster(): void {
    if (!this.#cluster) return;
    const { buffer, filled, offset } = this.#output;
    const size = offset - this.#cluster.dataOffset;
    writeVint(buffer, filled - size - CLUSTER_SIZE_WIDTH, size, CLUSTER_SIZE_WIDTH);
    this.#cluster = null;
  }

  /** Video key frames and all subtitles; without video, also the first audio of each cluster. */
  #index(block: Block, trackNumber: number, cluster: OpenCluster): void {
    const type = this.#types.get(trackNumber);
    const isSeekPoint = type === "video" || (type === "audio" && !this.#hasVideo && !cluster.indexed);
    const mode = this.indexing[trackNumber - 1] ?? (type === "subtitle" ? "all" : isSeekPoint ? "iframes" : "none");
    if (mode === "none" || (mode === "iframes" && !block.keyFrame)) return;
    cluster.indexed ||= isSeekPoint;
    this.#cues.push({
      timestamp: Math.max(0, block.timestamp),
      trackNumber,
      clusterPosition: cluster.offset - this.#segmentDataOffset,
      relativePosition: this.#output.offset - cluster.dataOffset,
      duration: type === "subtitle" ? block.duration : null,
    });
  }
}

function filler(length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  bytes.set(voidHead(length));
  return bytes;
}

function ebmlHeader({ docType }: Header): Master {
  const versions = { EBMLVersion: 1, EBMLReadVersion: 1, EBMLMaxIDLength: 4, EBMLMaxSizeLength: MAX_SIZE_WIDTH };
  return master("EBML", leaves({ ...versions, DocType: docType, DocTypeVersion: 4, DocTypeReadVersion: 2 }));
}
