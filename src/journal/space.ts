/** Free space: what a batch needs, whether a file fits, and the trash that could make room. */
import { dirname } from "node:path";
import { FfxError, FREE_SPACE } from "../model/error.ts";
import type { TrashSettings } from "../model/settings.ts";
import { counted, formatBytes } from "../model/units.ts";
import type { SizeEstimate } from "../plan/sizes.ts";
import { type Disk, diskOf, freeBytes, mountPoint } from "../platform/files/disk.ts";
import { orNull } from "../platform/files/identity.ts";
import type { Journal } from "../store/journal.ts";
import { lastRunOlderThan, purgeLargeEdits, purgeSafe } from "./purge.ts";
import { listTrash, totalSize, type TrashedFile } from "./trash.ts";

/** The space that one new file takes. */
export interface SpaceNeed extends SizeEstimate {
  readonly folder: string;
  /** The size of the original that it replaces on the same file system, and whether that goes to the trash. */
  readonly replaces?: { readonly bytes: number; readonly trash: boolean };
}

/** For the work folder, the trash folder and rounding to blocks. */
const MARGIN_BYTES = 16 << 10;

export class Space {
  /** Space reserved for files that are still being written. */
  readonly #reservations = new Set<{ device: number; bytes: number; ended: Promise<void> }>();
  #turn: Promise<unknown> = Promise.resolve();
  #trash: TrashedFile[] | null = null;

  constructor(
    private readonly journal: Journal | null,
    private readonly settings: TrashSettings,
    private readonly notice: (text: string) => void,
    private readonly signal: AbortSignal,
  ) {}

  /** Prints how much space these files need on each file system. */
  announce(needs: readonly SpaceNeed[]): void {
    if (this.signal.aborted) return;
    const disks = new Map([...new Set(needs.map(({ folder }) => folder))].map((folder) => [folder, diskOf(folder)]));
    for (const group of Map.groupBy(needs, ({ folder }) => disks.get(folder)?.device).values()) {
      const disk = diskOf(group[0]!.folder);
      let [used, peak, trashed] = [0, 0, 0];
      for (const { expected, replaces } of group) {
        peak = Math.max(peak, used += expected);
        if (replaces?.trash) trashed += replaces.bytes;
        else used -= replaces?.bytes ?? 0;
      }
      const free = freeBytes(disk);
      const remedy = this.settings.purgeWhenFull ? "ffx will purge the oldest safe originals" : this.#advice(disk);
      this.notice(
        [
          `needs about ${formatBytes(peak)} of space on ${mountPoint(disk)}`,
          free === Infinity ? "" : `, which has ${formatBytes(free)} free`,
          trashed > 0 ? `; ${formatBytes(trashed)} of originals will stay in the trash until you purge it` : "",
          peak > free ? `; warning: not every file may fit (${remedy})` : "",
        ].join(""),
      );
    }
  }

  /** Throws if the file will not fit. Dispose of the result when the file is written or has failed. */
  reserve(need: SpaceNeed, path: string): Promise<Disposable> {
    const reserved = this.#turn.then(() => this.#reserve(need, path));
    this.#turn = reserved.catch(() => {});
    return reserved;
  }

  async #reserve({ folder, expected, least }: SpaceNeed, path: string): Promise<Disposable> {
    const disk = diskOf(folder);
    const others = () => [...this.#reservations].filter(({ device }) => device === disk.device);
    const fits = (bytes: number): boolean =>
      others().reduce((sum, other) => sum + other.bytes, bytes + MARGIN_BYTES) <= freeBytes(disk);
    while (!fits(expected) && others().length > 0) await Promise.race(others().map(({ ended }) => ended));
    this.signal.throwIfAborted();
    if (!fits(expected) && this.settings.purgeWhenFull) {
      // Deleting one name of a hardlinked file frees nothing.
      const files = this.#trashOn(disk).filter(({ found }) => found?.names === 1);
      // Keep the originals if even emptying the whole trash would not free enough space.
      if (fits(least - totalSize(files))) await this.#purge(files, "to make room", () => fits(expected));
    }
    if (!fits(least)) {
      const sizes = `the output needs about ${formatBytes(expected)}, and ${formatBytes(freeBytes(disk))} is free`;
      throw new FfxError(`not started (${sizes}): the disk is full`, { path, hint: FREE_SPACE });
    }
    const { promise: ended, resolve } = Promise.withResolvers<void>();
    const reservation = { device: disk.device, bytes: expected, ended };
    this.#reservations.add(reservation);
    return { [Symbol.dispose]: () => (this.#reservations.delete(reservation), resolve()) };
  }

  /** Applies the setting `trash.purgeAfterDays`. */
  async purgeExpired(): Promise<void> {
    const { journal, settings: { purgeAfterDays: days } } = this;
    if (journal === null || days === null) return;
    const lastRun = lastRunOlderThan(journal, days);
    await this.#purge(listTrash(journal, { lastRun }), `after ${counted(days, "day")}`);
    purgeLargeEdits(journal, lastRun, false);
  }

  /** Adds the size of the trash and the purge command to a disk-full error. */
  withAdvice(error: FfxError, folder: string): FfxError {
    if (error.hint !== FREE_SPACE) return error;
    const { reason, path, cause } = error;
    const disk = diskOf(path !== null && path === this.journal?.path ? dirname(path) : folder);
    return new FfxError(reason, { path, cause, hint: `${FREE_SPACE} (${this.#advice(disk)})` });
  }

  trashChanged(): void {
    this.#trash = null;
  }

  #advice(disk: Disk): string {
    return `the trash holds ${formatBytes(totalSize(this.#trashOn(disk)))} on this disk; ` +
      "`ffx history purge` empties it";
  }

  #trashOn({ device }: Disk): TrashedFile[] {
    this.#trash ??= orNull(() => this.journal && listTrash(this.journal)) ?? [];
    return this.#trash.filter(({ found }) => found?.device === device);
  }

  async #purge(files: readonly TrashedFile[], why: string, isEnough?: () => boolean): Promise<void> {
    const deleted = this.journal ? await purgeSafe(this.journal, files, this.signal, isEnough) : [];
    if (deleted.length === 0) return;
    this.trashChanged();
    this.notice(
      `purged ${counted(deleted.length, "original")} from the trash ${why}; ${formatBytes(totalSize(deleted))} freed`,
    );
  }
}
