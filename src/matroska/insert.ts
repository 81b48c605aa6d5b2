import type { Block } from "./block.ts";
import type { Writer } from "./writer.ts";

export interface Insertion {
  /** The position of the track in the new header. */
  readonly index: number;
  /** In order of time, in the new file's ticks. The blocks must own their bytes. */
  readonly batches: AsyncIterator<readonly Block[]> | Iterator<readonly Block[]>;
}

/** Weaves blocks into a remux by their time, and holds only those that are due soon. */
export class Inserter implements AsyncDisposable {
  readonly isActive: boolean;
  readonly #tracks: (Insertion & { queue: Block[]; next: number; isRead: boolean })[];

  constructor(insertions: readonly Insertion[], private readonly writer: Writer) {
    this.isActive = insertions.length > 0;
    this.#tracks = insertions.map((insertion) => ({ ...insertion, queue: [], next: 0, isRead: false }));
  }

  async readUpTo(timestamp: number): Promise<void> {
    for (const track of this.#tracks) {
      while (!track.isRead && (track.queue.at(-1)?.timestamp ?? -Infinity) < timestamp) {
        const { done, value } = await track.batches.next();
        if (done) track.isRead = true;
        else [track.queue, track.next] = [track.queue.slice(track.next).concat(value), 0];
      }
    }
  }

  writeBefore(timestamp: number): void {
    for (const track of this.#tracks) {
      while ((track.queue[track.next]?.timestamp ?? Infinity) < timestamp) {
        this.writer.add(track.queue[track.next++]!, track.index + 1);
      }
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { batches } of this.#tracks) await batches.return?.();
  }
}
