import { basename, relative, sep } from "node:path";
import { type FileIdentity, sameIdentity } from "../../model/identity.ts";
import { entryAt, identityOf, orNull } from "./identity.ts";
import { findMedia } from "./walk.ts";

/** How downloaders mark what they are still writing: in the name, by a file beside it, or by its folder. */
const PARTIAL_NAME = /\.(part|partial|tmp|temp|incomplete|download|f\d{2,4})\.\w+$/i;
const PARTIAL_MARKERS = [".part", ".aria2", ".crdownload", ".!qB"];
const PARTIAL_FOLDER = /^(_UNPACK_|_FAILED_|incomplete$)/i;

interface Seen {
  readonly identity: FileIdentity;
  /** When it was first seen like this, in the clock's milliseconds. */
  readonly since: number;
  taken: boolean;
}

/** The media files of a folder, each offered once whenever it has come to rest in a new state. */
export class Arrivals {
  readonly #seen = new Map<string, Seen>();

  constructor(readonly folder: string, readonly settleMs: number) {}

  /** Gives the folders that could not be listed. */
  scan(now: number): string[] {
    const [present, failures]: [Set<string>, string[]] = [new Set(), []];
    for (const { path, error } of findMedia([this.folder])) {
      if (error) failures.push(error.message);
      else if (this.#look(path, now)) present.add(path);
    }
    // A mount that is away for a moment must not make everything new.
    if (failures.length === 0 && present.size > 0) {
      for (const path of this.#seen.keys()) if (!present.has(path)) this.#seen.delete(path);
    }
    return failures;
  }

  /** Up to `count` files that are at rest, the latest arrivals first. */
  take(count: number, now: number): string[] {
    const due = [...this.#seen].filter(([, { taken, since }]) => !taken && now - since >= this.settleMs).sort((
      [, a],
      [, b],
    ) => b.since - a.since);
    const ready: string[] = [];
    for (const [path, seen] of due) {
      if (ready.length === count) break;
      if (!this.#look(path, now)) this.#seen.delete(path);
      else if (this.#seen.get(path) === seen) ready.push(path);
      seen.taken = true;
    }
    return ready;
  }

  /** When the next file could be at rest. */
  get nextDue(): number {
    return this.#seen.values().reduce(
      (first, { taken, since }) => taken ? first : Math.min(first, since + this.settleMs),
      Infinity,
    );
  }

  /** Takes a file's present state as dealt with. */
  passOver(path: string): void {
    const identity = orNull(() => identityOf(path));
    if (identity) this.#seen.set(path, { identity, since: -this.settleMs, taken: true });
  }

  offerAgain(isWanted: (path: string) => boolean): void {
    for (const [path, seen] of this.#seen) if (isWanted(path)) seen.taken = false;
  }

  /** False for a file that is not, or not yet, one to work on. */
  #look(path: string, now: number): boolean {
    const identity = orNull(() => identityOf(path));
    if (identity === null || identity.size === 0) return false;
    const earlier = this.#seen.get(path);
    if (earlier?.taken && sameIdentity(earlier.identity, identity)) return true;
    if (this.#isPartial(path)) return false;
    if (!sameIdentity(earlier?.identity ?? null, identity)) {
      this.#seen.set(path, { identity, since: now, taken: false });
    }
    return true;
  }

  #isPartial(path: string): boolean {
    return PARTIAL_NAME.test(basename(path)) ||
      relative(this.folder, path).split(sep).some((part) => PARTIAL_FOLDER.test(part)) ||
      PARTIAL_MARKERS.some((marker) => orNull(() => entryAt(path + marker)));
  }
}
