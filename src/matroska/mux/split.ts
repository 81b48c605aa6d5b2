/** Distributes the merged packets to one or more output files. Times are in nanoseconds. */

import type { CutAction, Split } from "../../model/mux/split.ts";
import type { Merge, Track } from "./merge.ts";
import type { Packet } from "./packet.ts";
import type { Part, Tally } from "./part.ts";

/** A range of the merged timeline. `shift` is subtracted from its times in the output file. */
export interface Range {
  readonly from: number;
  to: number;
  readonly shift: number;
  /** The total duration of the earlier ranges. */
  readonly elapsed: number;
}

export interface WrittenPart {
  readonly path: string;
  readonly ranges: Range[];
  readonly tallies: readonly Tally[];
}

export interface SplitOptions {
  readonly split: Exclude<Split, { by: "chapter" }> | null;
  readonly maxParts: number;
  /** In linked parts, timestamps continue instead of restarting at 0. */
  readonly link: boolean;
  /** Frames that start at this time or later are left out. */
  readonly stopAt: number;
  readonly newPart: (index: number) => Part;
  readonly signal: AbortSignal;
  readonly onProgress: (fraction: number) => void;
}

interface Written {
  readonly parts: readonly WrittenPart[];
  /** How many packets are stored so late in the source that they missed their part and went into the next one. */
  readonly late: number;
}

/** More than the B-frames that may follow a key frame and be shown before it. */
const LEADING_FRAMES = 17;

/** On a failure, the finished parts are left for the caller to remove. */
export async function writeParts(merge: Merge, options: SplitOptions): Promise<Written> {
  const splitter = new Splitter(merge, options);
  try {
    await splitter.run();
    return splitter;
  } catch (error) {
    await splitter.part?.writer[Symbol.asyncDispose]();
    throw error;
  }
}

class Splitter implements Written {
  readonly parts: WrittenPart[] = [];
  late = 0;
  part: Part | null = null;
  /** The first video track. Without one, a cut can be made at a key frame of any track. */
  readonly #reference: Track | null;
  /** Null while packets are left out. */
  #range: Range | null;
  /** Packets between this time and the start of the range are dropped. */
  #keptUntil = 0;
  #pointsPassed = 0;
  #framesPassed = 0;
  #partStart: number | null = null;
  /** The key frame of the last cut. Each key frame can be used for only one cut. */
  #cutAt: Packet | null = null;

  constructor(readonly merge: Merge, readonly options: SplitOptions) {
    const { split } = options;
    this.#reference = merge.tracks.find(({ type }) => type === "video") ?? null;
    this.#range = split && "points" in split && split.skipsFirst
      ? null
      : { from: 0, to: Infinity, shift: 0, elapsed: 0 };
  }

  async run(): Promise<void> {
    while (this.#range !== null || this.#hasPointsLeft()) {
      const need = this.#copy();
      if (need === "part") await this.#openPart(this.#range!);
      else if (need !== "packets") await this.#cut(need.track, need.action);
      else {
        await this.part?.writer.drain();
        this.options.onProgress(this.merge.fraction);
        if (!await this.merge.read()) break;
      }
    }
    // Write a file even if the tracks have no frames.
    if (this.parts.length === 0 && this.#range !== null) await this.#openPart(this.#range);
    await this.#closePart();
  }

  #hasPointsLeft(): boolean {
    const { split } = this.options;
    return split !== null && "points" in split && (split.points[this.#pointsPassed]?.at ?? Infinity) < Infinity;
  }

  /** Copies packets until an asynchronous step is needed, and returns which one. */
  #copy(): "packets" | "part" | { track: Track; action: CutAction } {
    for (let track; (track = this.merge.next()) !== null;) {
      const packet = track.queue.head!;
      const isReference = track === (this.#reference ?? track);
      const action = isReference && packet.keyFrame && packet !== this.#cutAt ? this.#actionAt(packet) : null;
      if (action !== null) return { track, action };
      if (this.#range !== null && this.part === null) return "part";
      if (isReference) this.#framesPassed += packet.frameCount;
      this.#take(track);
    }
    return "packets";
  }

  #take(track: Track): void {
    const [{ queue }, { stopAt }] = [track, this.options];
    const { start, end, frameCount, frameLength } = queue.head!;
    if (start < stopAt && end > stopAt && frameCount > 1 && frameLength > 0) queue.unlaceHead();
    const packet = queue.shift();
    if (this.#range === null || this.part === null || (start >= stopAt && track !== this.#reference)) return;
    const { from, shift } = this.#range;
    const isLate = from > 0 && packet.start < from;
    if (isLate && packet.start >= this.#keptUntil) return;
    if (isLate) this.late++;
    this.#partStart ??= packet.start;
    const startsCluster = packet.keyFrame && track === this.#reference;
    this.part.add(packet, track.index, (isLate ? from : packet.start) - shift, startsCluster);
  }

  #actionAt({ start }: Packet): CutAction | null {
    const { split, maxParts } = this.options;
    if (split === null) return null;
    const isLastPart = this.parts.length >= maxParts;
    // Add half a nanosecond, so that rounding errors from stretching and scaling do not make equal times differ.
    const time = start + 0.5;
    if ("points" in split) {
      const point = split.points[this.#pointsPassed];
      const action = point && (split.by === "time" ? time : this.#framesPassed + 1) >= point.at ? point.action : null;
      return action === "new" && isLastPart ? "join" : action;
    }
    if (isLastPart || this.part === null || this.#partStart === null) return null;
    return (split.by === "bytes" ? this.part.writer.size : time - this.#partStart) >= split.every ? "new" : null;
  }

  async #cut(track: Track, action: CutAction): Promise<void> {
    await this.merge.readAhead(track, LEADING_FRAMES);
    const [key, ...following] = track.queue.waiting.slice(0, LEADING_FRAMES) as [Packet, ...Packet[]];
    const at = Math.min(key.start, ...following.map(({ start }) => start));
    for (const other of this.merge.tracks) if (other !== track) this.#takeUntil(other, key.start);
    this.#cutAt = key;
    this.#pointsPassed++;
    if (this.#range) this.#keptUntil = this.#range.to = at;
    const last = this.parts.at(-1)?.ranges.at(-1);
    const keepsTime = last && (action === "join" || this.options.link);
    const elapsed = last ? last.elapsed + last.to - last.from : 0;
    const range = { from: at, to: Infinity, shift: at - (keepsTime ? last.to - last.shift : 0), elapsed };
    this.#range = action === "skip" ? null : range;
    if (action === "new") await this.#closePart();
    else if (action === "join" && this.part) this.parts.at(-1)!.ranges.push(range);
  }

  /** Splits a laced block that spans the cut. */
  #takeUntil(track: Track, time: number): void {
    const { queue } = track;
    while (queue.head && queue.head.start < time) {
      if (queue.head.frameCount > 1 && queue.head.frameLength > 0) queue.unlaceHead();
      if (this.#range !== null && this.part === null) return;
      this.#take(track);
    }
  }

  async #openPart(range: Range): Promise<void> {
    const part = this.part = this.options.newPart(this.parts.length);
    this.parts.push({ path: part.path, ranges: [range], tallies: part.tallies });
    this.#partStart = null;
    await part.writer.begin(this.options.signal);
  }

  async #closePart(): Promise<void> {
    await this.part?.finish();
    this.part = null;
  }
}
