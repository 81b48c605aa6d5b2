/** Reads the inputs in parallel, and appended ones in sequence, and returns their packets in time order. */

import type { StoredBlock } from "../block.ts";
import { trackType } from "../header.ts";
import { explainDamage } from "../refusals.ts";
import { numberOf } from "../tree.ts";
import { walkBlocks } from "../walk.ts";
import { Feed, type FeedOptions, type TrackSource } from "./feed.ts";
import { type Packet, Queue } from "./packet.ts";

/** An input, and the output track (from 0) into which each of its kept tracks goes. */
export interface Link {
  readonly input: number;
  readonly sources: readonly (TrackSource & { readonly track: number })[];
}

interface MergeOptions extends Omit<FeedOptions, "offset"> {
  /** Each is a file with those that are appended to it. */
  readonly chains: readonly (readonly Link[])[];
  readonly appendMode: "file" | "track";
  /** Delays a laced block until its last frame is due, so that a cut can still split it. */
  readonly holdsLaces: boolean;
  readonly signal: AbortSignal;
}

export interface Track {
  readonly index: number;
  readonly type: ReturnType<typeof trackType>;
  readonly queue: Queue;
  /** Null while nothing is being read for it. */
  lane: Lane | null;
  /** The end time of its frames in the files read so far. */
  end: number;
}

/** One reader of a file. Tracks with shifted times get their own reader, so that packets do not pile up in memory. */
interface Lane {
  readonly batches: AsyncGenerator<readonly StoredBlock[]>;
  readonly feeds: ReadonlyMap<number | null, Feed>;
  readonly source: TrackSource;
  reached: number;
  waitingBytes: number;
  /** The latest block's offset and timestamp. */
  offset: number;
  ticks: number;
  done: boolean;
}

interface Chain {
  readonly links: readonly Link[];
  /** The start time of each link that has been opened. */
  readonly offsets: number[];
  lanes: Lane[];
  feeds: (readonly [Track, Feed])[];
}

/** How far a reader runs ahead in search of a video or audio track's next packet. */
const READ_AHEAD_NS = 10e9;
const READ_AHEAD_BYTES = 24 << 20;

export class Merge implements AsyncDisposable {
  /** Video comes first, since it goes first where times are equal. */
  readonly tracks: readonly Track[];
  /** The start time of each input opened so far, by its position on the command line. */
  readonly offsets = new Map<number, number>();
  readonly #chains: readonly Chain[];
  readonly #lanes: Lane[] = [];
  #wanted: Lane | null = null;

  constructor(readonly options: MergeOptions) {
    const types = new Map(
      options.chains.flat().flatMap(({ sources }) => sources).map(({ track, entry }) => [track, trackType(entry)]),
    );
    this.tracks = [...types].map(([index, type]) => ({ index, type, queue: new Queue(), lane: null, end: 0 }))
      .sort((a, b) => Number(b.type === "video") - Number(a.type === "video") || a.index - b.index);
    this.#chains = options.chains.map((links) => ({ links, offsets: [], lanes: [], feeds: [] }));
    this.#advance();
  }

  /** The track whose packet is due; null if `read` must be called first. */
  next(): Track | null {
    let [due, time]: [Track | null, number] = [null, Infinity];
    for (const track of this.tracks) {
      const { head } = track.queue;
      const at = head === undefined ? Infinity : this.options.holdsLaces ? lastStart(head) : head.start;
      if (at >= time) continue;
      due = track;
      time = at;
    }
    for (const { lane, queue, type } of this.tracks) {
      if (lane === null || queue.head !== undefined) continue;
      const readAhead = type === "video" || type === "audio" ? READ_AHEAD_NS : 1;
      if (lane.reached >= time + (lane.waitingBytes < READ_AHEAD_BYTES ? readAhead : 0)) continue;
      this.#wanted = lane;
      return null;
    }
    this.#wanted = null;
    return due;
  }

  /** Returns false when all packets have been consumed. */
  async read(): Promise<boolean> {
    if (this.#wanted === null) return false;
    await this.#read(this.#wanted);
    return true;
  }

  /** Reads until `count` packets of the track are queued, if it has that many. */
  async readAhead(track: Track, count: number): Promise<void> {
    while (track.lane && track.lane.waitingBytes < READ_AHEAD_BYTES && track.queue.waiting.length < count) {
      await this.#read(track.lane);
    }
  }

  /** The fraction of the inputs that has been read. */
  get fraction(): number {
    const sizes = new Map(this.options.chains.flat().flatMap((link) => link.sources).map(({ file }) => [file, 0]));
    for (const { source: { file }, offset } of this.#lanes) sizes.set(file, offset);
    const [read, total] = [...sizes].reduce(([a, b], [file, offset]) => [a + offset, b + file.size], [0, 0]);
    return read / total;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { batches } of this.#lanes) await batches.return(undefined);
  }

  async #read(lane: Lane): Promise<void> {
    const feeds = [...lane.feeds.values()];
    lane.waitingBytes = feeds.reduce((sum, { queue }) => sum + queue.detach(), 0);
    try {
      const batch = await lane.batches.next();
      if (batch.done) lane.done = true;
      else distribute(batch.value, lane);
    } catch (error) {
      throw explainDamage(error, { ...lane.source.file, path: lane.source.path }, lane.ticks);
    }
    lane.reached = Math.max(...feeds.map(({ reached }) => reached));
    if (!lane.done) return;
    for (const track of this.tracks) if (track.lane === lane) track.lane = null;
    this.#advance();
  }

  /** Opens the next file of each chain that is ready. Subtitle-only chains use the same start times as the video. */
  #advance(): void {
    const has = ({ links }: Chain, type: string): boolean[] =>
      links[0]!.sources.map(({ entry }) => trackType(entry) === type);
    const leader = this.#chains.find((chain) => has(chain, "video").includes(true));
    for (const chain of new Set([...leader ? [leader] : [], ...this.#chains])) {
      const follows = !has(chain, "subtitle").includes(false);
      while (chain.offsets.length < chain.links.length && chain.lanes.every(({ done }) => done)) {
        const position = chain.offsets.length;
        const leaderStart = follows && leader && position < leader.links.length ? leader.offsets[position] : null;
        if (leaderStart === undefined) break;
        this.#open(chain, leaderStart);
      }
    }
  }

  #open(chain: Chain, leaderStart: number | null): void {
    const { input, sources } = chain.links[chain.offsets.length]!;
    for (const [track, { end }] of chain.feeds) track.end = Math.max(track.end, end);
    const fileEnd = Math.max(chain.offsets.at(-1) ?? 0, ...chain.feeds.map(([{ end }]) => end));
    const byTrack = this.options.appendMode === "track";
    const videoEnd = byTrack ? chain.feeds.find(([{ type }]) => type === "video")?.[0].end : null;
    const start = leaderStart ?? videoEnd ?? fileEnd;
    chain.offsets.push(start);
    this.offsets.set(input, start);
    chain.feeds = sources.map((source) => {
      const track = this.tracks.find(({ index }) => index === source.track)!;
      const offset = byTrack && track.type !== "subtitle" ? track.end : start;
      return [track, new Feed(source, track.queue, { ...this.options, offset })];
    });
    const groups = Map.groupBy(
      chain.feeds,
      ([track, { source: { sync, retiming } }]) => retiming ? track : `${sync.delay} ${sync.stretch}`,
    );
    chain.lanes = [...groups.values()].map((members) => this.#openLane(members));
  }

  #openLane(members: Chain["feeds"]): Lane {
    const { source } = members[0]![1];
    const lane: Lane = {
      batches: walkBlocks(source.file, this.options.signal),
      feeds: new Map(members.map(([, feed]) => [numberOf(feed.source.entry, "TrackNumber"), feed])),
      source,
      reached: -Infinity,
      waitingBytes: 0,
      offset: 0,
      ticks: 0,
      done: false,
    };
    for (const [track] of members) track.lane = lane;
    this.#lanes.push(lane);
    return lane;
  }
}

function distribute(blocks: readonly StoredBlock[], lane: Lane): void {
  for (const block of blocks) lane.feeds.get(block.trackNumber)?.add(block);
  const last = blocks.at(-1);
  if (last) [lane.offset, lane.ticks] = [last.offset, last.timestamp];
}

function lastStart({ start, frameCount, frameLength }: Packet): number {
  return start + (frameCount - 1) * frameLength;
}
