/** One output file while it is written. */

import type { Indexing } from "../../model/mux/request.ts";
import { type Header, timestampScale } from "../header.ts";
import { Writer } from "../writer.ts";
import type { Packet } from "./packet.ts";

export interface PartLayout {
  /** The cue mode of each track; null for the writer's default. */
  readonly indexing: readonly (Indexing | null)[];
  /** The limits for one cluster. */
  readonly clusterTime: number;
  readonly clusterBlocks: number;
}

/** Times are the part's own, in nanoseconds, and infinite for a track without frames. */
export interface Tally {
  frames: number;
  bytes: number;
  start: number;
  end: number;
}

export function emptyTally(): Tally {
  return { frames: 0, bytes: 0, start: Infinity, end: -Infinity };
}

export class Part {
  readonly tallies: readonly Tally[];
  readonly writer: Writer;
  readonly #scale: number;
  #clusterStart = -Infinity;
  #clusterBlocks = 0;

  constructor(readonly path: string, header: Header, readonly layout: PartLayout) {
    this.tallies = layout.indexing.map(emptyTally);
    this.writer = new Writer(path, header, layout.indexing);
    this.#scale = timestampScale(header);
  }

  /** `start` is the packet's time in this file. */
  add(packet: Packet, track: number, start: number, startsCluster: boolean): void {
    const length = packet.end - packet.start;
    packet.timestamp = Math.round(start / this.#scale);
    if (packet.duration !== null) packet.duration = Math.round(length / this.#scale);
    const { clusterTime, clusterBlocks } = this.layout;
    if (startsCluster || start - this.#clusterStart >= clusterTime || this.#clusterBlocks >= clusterBlocks) {
      this.writer.breakCluster(Math.max(0, packet.timestamp));
      this.#clusterStart = start;
      this.#clusterBlocks = 0;
    }
    this.#clusterBlocks++;
    this.writer.add(packet, track + 1);
    const tally = this.tallies[track]!;
    tally.frames += packet.frameCount;
    tally.bytes += packet.bytes;
    if (start < tally.start) tally.start = start;
    if (start + length > tally.end) tally.end = start + length;
  }

  /** Completes the file, and checks that it holds every frame. */
  async finish(): Promise<void> {
    const start = Math.max(0, Math.min(...this.tallies.map((tally) => tally.start)));
    const end = Math.max(...this.tallies.map((tally) => tally.end));
    await this.writer.finish(Math.max(0, Math.round((end - start) / this.#scale)));
  }
}
