import { Buffer } from "node:buffer";
import type { Patch } from "../../model/step.ts";
import { crc32 } from "../crc32.ts";
import { readAt } from "./bytes.ts";

/** Up to this length, the journal keeps the new bytes of a write. */
const MAX_KEPT_BYTES = 4096;

/** Saves the bytes that the writes will overwrite. Writes must not overlap, and `size` must not shrink the file. */
export function preparePatch(
  path: string,
  writes: readonly { offset: number; bytes: Uint8Array }[],
  size: number,
): Patch {
  using file = Deno.openSync(path);
  const sizeBefore = file.statSync().size;
  const changes = writes.map(({ offset, bytes }) => ({
    offset,
    before: readAt(file, offset, bytes.length),
    after: bytes,
  }));
  return { writes: changes, sizeBefore, sizeAfter: size };
}

/** Shrinks an applied patch: the file contains the new bytes, so the journal needs only their checksum. */
export function withoutLongWrites(patch: Patch): Patch {
  const writes = patch.writes.map((write) =>
    write.after.length <= MAX_KEPT_BYTES
      ? write
      : { ...write, after: new Uint8Array(), dropped: { length: write.after.length, checksum: crc32(write.after) } }
  );
  return { ...patch, writes };
}

/** Reads back what `withoutLongWrites` dropped. Null if the file no longer holds it. */
export function withLongWrites(path: string, patch: Patch): Patch | null {
  using file = Deno.openSync(path);
  const writes = patch.writes.map(({ dropped, ...write }) => {
    if (!dropped) return write;
    const after = readAt(file, write.offset, dropped.length);
    return crc32(after) === dropped.checksum ? { ...write, after } : null;
  });
  return writes.every((write) => write !== null) ? { ...patch, writes } : null;
}

export function reversePatch({ writes, sizeBefore, sizeAfter }: Patch): Patch {
  return {
    writes: writes.map(({ offset, before, after }) => ({ offset, before: after, after: before })).reverse(),
    sizeBefore: sizeAfter,
    sizeAfter: sizeBefore,
  };
}

/** Safe to repeat, even after an interrupted attempt. */
export async function applyPatch(path: string, { writes, sizeAfter }: Patch): Promise<void> {
  using file = Deno.openSync(path, { write: true });
  for (const { offset, after } of writes) {
    file.seekSync(offset, Deno.SeekMode.Start);
    for (let written = 0; written < after.length;) written += file.writeSync(after.subarray(written));
  }
  if (file.statSync().size !== sizeAfter) file.truncateSync(sizeAfter);
  await file.syncData();
}

/** Whether the file is unpatched, patched or partly patched. If not, another program has written to it. */
export function isWithinPatch(path: string, { writes, sizeBefore, sizeAfter }: Patch): boolean {
  using file = Deno.openSync(path);
  const { size } = file.statSync();
  if (size < Math.min(sizeBefore, sizeAfter) || size > Math.max(sizeBefore, sizeAfter)) return false;
  return writes.every(({ offset, before, after }) =>
    readAt(file, offset, Math.max(before.length, after.length))
      // Space that was added but not yet written reads as zeros.
      .every((byte, at) => byte === (before[at] ?? 0) || byte === (after[at] ?? 0))
  );
}

/** Whether the file has exactly the bytes that the patch expects to replace. */
export function fitsPatch(path: string, { writes, sizeBefore }: Patch): boolean {
  using file = Deno.openSync(path);
  return file.statSync().size === sizeBefore &&
    writes.every(({ offset, before }) => Buffer.compare(readAt(file, offset, before.length), before) === 0);
}
