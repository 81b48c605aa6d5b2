/** Puts one source track's blocks on the output's timeline. */

import { FfxError } from "../../model/error.ts";
import type { FrameClock } from "../../model/mux/frame-clock.ts";
import type { Sync } from "../../model/mux/values.ts";
import { additionOf, type Block, framesOf, LACING, withFrames } from "../block.ts";
import { contentDecoder, type Decoder } from "../content.ts";
import { readHead } from "../ebml.ts";
import { timestampScale, trackType } from "../header.ts";
import type { MatroskaFile } from "../read.ts";
import { ID } from "../schema.ts";
import { childOf, type Master, numberOf } from "../tree.ts";
import { type Packet, packetOf, type Queue, unlace } from "./packet.ts";

/** For each frame, in stored order: its position in display order, and its duration in frames. */
export interface FrameOrder {
  readonly positions: Float64Array;
  readonly lengths: readonly number[];
}

export interface Retiming extends FrameOrder {
  readonly clock: FrameClock;
}

export interface TrackSource {
  /** For messages. */
  readonly path: string;
  readonly id: number;
  readonly file: MatroskaFile;
  readonly entry: Master;
  readonly sync: Sync;
  readonly retiming: Retiming | null;
  /** For a track whose compression changes. */
  readonly recode: ((block: Block) => Block) | null;
}

export interface FeedOptions {
  /** The output time that corresponds to the source's time 0, before its sync is applied. */
  readonly offset: number;
  /** The output's TimestampScale. */
  readonly scale: number;
  /** `always` fails where the frames of a lace have no known length. */
  readonly unlacing: "never" | "if-possible" | "always";
}

export class Feed {
  /** The latest start and end of its frames so far. */
  reached = -Infinity;
  end = -Infinity;
  /** Output nanoseconds per source tick. */
  readonly #tick: number;
  readonly #zero: number;
  readonly #frameLength: number;
  readonly #isSubtitle: boolean;
  readonly #decode: Decoder | null;
  #frames = 0;
  #first = Infinity;

  constructor(readonly source: TrackSource, readonly queue: Queue, readonly options: FeedOptions) {
    const { file, entry, sync } = source;
    this.#tick = timestampScale(file.header) * sync.stretch;
    this.#zero = options.offset + sync.delay;
    this.#frameLength = (numberOf(entry, "DefaultDuration") ?? 0) * sync.stretch;
    this.#isSubtitle = trackType(entry) === "subtitle";
    this.#decode = childOf(entry, "ContentEncodings") && contentDecoder(entry, "frames");
  }

  add(block: Block): void {
    const { retiming } = this.source;
    if (retiming) return this.#addRetimed(block, retiming);
    const start = block.timestamp * this.#tick + this.#zero;
    const stated = block.duration === null ? null : block.duration * this.#tick;
    const frameLength = this.#frameLength || (stated ?? 0) / block.frameCount;
    const length = stated ?? (frameLength || this.#guessLength(start)) * block.frameCount;
    this.#frames += block.frameCount;
    this.#enqueue(this.#packet(block, start, start + length, frameLength));
  }

  /** For a frame without a duration: the mean so far. That is accurate by the last frames, where it matters. */
  #guessLength(start: number): number {
    this.#first = Math.min(this.#first, start);
    if (this.#isSubtitle || this.#frames === 0) return 0;
    const mean = (Math.max(start, this.reached) - this.#first) / this.#frames;
    // An early guess, made while B-frames were still to come, must not remain as the end time.
    this.end = Math.max(start, this.reached) + (start < this.reached ? mean : 0);
    return mean;
  }

  #addRetimed(block: Block, { positions, lengths, clock }: Retiming): void {
    const timeOf = (position: number): number => clock.timeOf(position) * this.source.sync.stretch + this.#zero;
    for (const frame of framesOf(block)) {
      const [position, length] = [positions[this.#frames]!, lengths[this.#frames++]!];
      const [start, end] = [timeOf(position), timeOf(position + length)];
      const duration = this.#isSubtitle ? block.duration : null;
      this.#enqueue(this.#packet({ ...withFrames(block, [frame]), duration }, start, end, end - start));
    }
  }

  #packet(block: Block, start: number, end: number, frameLength: number): Packet {
    const packet = packetOf(this.source.recode?.(block) ?? block, start, end, frameLength, this.#bytesOf(block));
    const ratio = this.#tick / this.options.scale;
    if (packet.group && ratio !== 1) packet.group = packet.group.map((element) => scaleReference(element, ratio));
    return packet;
  }

  #bytesOf(block: Block): number {
    let bytes = block.group?.length ? additionOf(block)?.length ?? 0 : 0;
    if (!this.#decode && !(block.flags & LACING)) return bytes + block.data.length;
    for (const frame of framesOf(block)) bytes += (this.#decode?.(frame) ?? frame).length;
    return bytes;
  }

  #enqueue(packet: Packet): void {
    const { unlacing, offset } = this.options;
    const isEarly = packet.start < offset && this.source.sync.delay < 0;
    if (packet.frameCount > 1 && (isEarly || unlacing !== "never")) {
      if (packet.frameLength > 0) return unlace(packet).forEach((frame) => this.#enqueue(frame));
      if (unlacing === "always") throw this.#cannotUnlace();
    }
    if (isEarly) return;
    if (packet.start > this.reached) this.reached = packet.start;
    // An explicit duration already excludes the padding.
    const end = packet.group && packet.duration === null ? packet.end - paddingIn(packet.group) : packet.end;
    if (end > this.end) this.end = end;
    this.queue.push(packet);
  }

  #cannotUnlace(): FfxError {
    const { path, id } = this.source;
    const hint = "leave out --disable-lacing";
    return new FfxError(`the laced frames of track ${id} have no known duration`, { path, hint });
  }
}

/** Null unless the element is a signed number with this ID. */
function signedValue(element: Uint8Array, id: number): number | null {
  const head = readHead(element, 0, element.length);
  if (head?.id !== id || !head.size) return null;
  const signedFirstByte = element[head.length]! << 24 >> 24;
  return element.subarray(head.length + 1).reduce((value, byte) => value * 256 + byte, signedFirstByte);
}

/** The nanoseconds at a block's end that are not played. */
function paddingIn(group: readonly Uint8Array[]): number {
  return group.reduce((most, element) => Math.max(most, signedValue(element, ID.DiscardPadding) ?? 0), 0);
}

/** A ReferenceBlock counts ticks. */
function scaleReference(element: Uint8Array, ratio: number): Uint8Array {
  const ticks = signedValue(element, ID.ReferenceBlock);
  if (ticks === null) return element;
  const scaled = Uint8Array.of(ID.ReferenceBlock, 0x84, 0, 0, 0, 0);
  new DataView(scaled.buffer).setInt32(2, Math.round(ticks * ratio));
  return scaled;
}
