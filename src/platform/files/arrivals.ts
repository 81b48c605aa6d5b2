import { dirname, join } from "node:path";
import { isMisdecoded, notUtf8 } from "../../model/error.ts";
import { type FileIdentity, sameIdentity } from "../../model/identity.ts";
import { entryAt, identityOf, orNull } from "./identity.ts";
import { findMedia } from "./find-media.ts";
import { isUnfinished } from "./unfinished.ts";

interface Seen {
  readonly identity: FileIdentity;
  /** When the file was first seen with this identity, in milliseconds. */
  readonly since: number;
  taken: boolean;
}

/** Tracks a folder's media files. Offers each new or changed file once, after it is unchanged for `settleMs`. */
export class Arrivals {
  readonly #seen = new Map<string, Seen>();

  constructor(readonly folder: string, readonly settleMs: number) {}

  /** Returns the error messages for folders that could not be listed, and for names that cannot be opened. */
  async scan(now: number): Promise<string[]> {
    const [present, failures, badNames]: [Set<string>, string[], string[]] = [new Set(), [], []];
    for await (const { path, error } of findMedia([this.folder])) {
      if (error) failures.push(error.message);
      else if (this.#look(path, now)) present.add(path);
      else if (isMisdecoded(path) && entryAt(path) === null) badNames.push(notUtf8(path).message);
    }
    // If a mount disappears briefly, its files must not all count as new afterwards.
    if (failures.length === 0 && present.size > 0) {
      for (const path of this.#seen.keys()) if (!present.has(path)) this.#seen.delete(path);
    }
    return [...failures, ...badNames];
  }

  /** Returns up to `count` files that have stopped changing, newest first. */
  take(count: number, now: number): string[] {
    const due = [...this.#seen].filter(([, { taken, since }]) => !taken && now - since >= this.settleMs)
      .sort(([, a], [, b]) => b.since - a.since);
    const ready: string[] = [];
    for (const [path, seen] of due) {
      if (ready.length === count) break;
      if (!this.#look(path, now)) this.#seen.delete(path);
      else if (this.#seen.get(path) === seen) ready.push(path);
      seen.taken = true;
    }
    return ready;
  }

  /** The earliest time at which another file can be ready. */
  get nextDue(): number {
    return this.#seen.values().reduce(
      (first, { taken, since }) => taken ? first : Math.min(first, since + this.settleMs),
      Infinity,
    );
  }

  /** Marks a file as handled, so that it is skipped until it changes. */
  markHandled(path: string): void {
    const identity = orNull(() => identityOf(path));
    if (identity) this.#seen.set(path, { identity, since: -this.settleMs, taken: true });
  }

  offerAgain(isWanted: (path: string) => boolean): void {
    for (const [path, seen] of this.#seen) if (isWanted(path)) seen.taken = false;
  }

  /** Records the file's state. Returns false if it is missing, empty or still downloading. */
  #look(path: string, now: number): boolean {
    const identity = orNull(() => identityOf(path));
    if (identity === null || identity.size === 0) return false;
    const earlier = this.#seen.get(path);
    if (earlier?.taken && sameIdentity(earlier.identity, identity)) return true;
    const hasSibling = (name: string): boolean => orNull(() => entryAt(join(dirname(path), name))) !== null;
    if (isUnfinished(path, this.folder, hasSibling)) return false;
    if (!sameIdentity(earlier?.identity ?? null, identity)) {
      this.#seen.set(path, { identity, since: now, taken: false });
    }
    return true;
  }
}
