/** Blocks on their way through the muxer. */

import { type Block, framesOf, withFrames } from "../block.ts";

/** `start`, `end` and `frameLength` are in nanoseconds. `timestamp` and `duration` are set as it is written. */
export interface Packet extends Block {
  timestamp: number;
  duration: number | null;
  data: Uint8Array;
  group: readonly Uint8Array[] | null;
  readonly start: number;
  readonly end: number;
  /** 0 where the frames of a lace cannot be given times of their own. */
  readonly frameLength: number;
  /** The size of its decompressed frames and its block addition. */
  readonly bytes: number;
}

/** Every packet is created here, so that all have the same object shape and V8 keeps the loops over them fast. */
export function packetOf(block: Block, start: number, end: number, frameLength: number, bytes: number): Packet {
  const { trackNumber, timestamp, duration, keyFrame, flags, data, frameCount, group } = block;
  return { trackNumber, timestamp, duration, keyFrame, flags, data, frameCount, group, start, end, frameLength, bytes };
}

/** One packet for each frame. */
export function unlace(packet: Packet): Packet[] {
  const { start, end, frameLength, frameCount, bytes } = packet;
  const frames = framesOf(packet);
  // Header stripping removes the same number of bytes from each frame.
  const saved = (bytes - frames.reduce((sum, { length }) => sum + length, 0)) / frameCount;
  return frames.map((frame, at) => {
    const [from, isLast] = [start + at * frameLength, at === frameCount - 1];
    // The group's other elements, such as DiscardPadding, apply to the last frame.
    const block = { ...withFrames(packet, [frame]), group: packet.group && (isLast ? packet.group : []) };
    return packetOf(block, from, isLast ? end : from + frameLength, frameLength, frame.length + saved);
  });
}

/** One output track's packets, in the order in which they are stored. */
export class Queue {
  #packets: Packet[] = [];
  #next = 0;
  /** The packets before this index have been copied out of the reader's buffer. */
  #owned = 0;

  get head(): Packet | undefined {
    return this.#packets[this.#next];
  }

  get waiting(): readonly Packet[] {
    return this.#packets.slice(this.#next);
  }

  push(packet: Packet): void {
    this.#packets.push(packet);
  }

  shift(): Packet {
    return this.#packets[this.#next++]!;
  }

  unlaceHead(): void {
    const frames = unlace(this.head!);
    if (this.#next < this.#owned) this.#owned += frames.length - 1;
    this.#packets.splice(this.#next, 1, ...frames);
  }

  /** Copies the queued packets out of the reader's buffer before it is overwritten. Returns their total size. */
  detach(): number {
    const waiting = this.#packets = this.#packets.slice(this.#next);
    for (let at = Math.max(0, this.#owned - this.#next); at < waiting.length; at++) {
      const packet = waiting[at]!;
      packet.data = packet.data.slice();
      packet.group &&= packet.group.map((element) => element.slice());
    }
    [this.#next, this.#owned] = [0, waiting.length];
    return waiting.reduce((sum, { data }) => sum + data.length, 0);
  }
}
