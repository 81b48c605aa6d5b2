import { explain } from "../model/error.ts";
import { changedWhileRead, type FileBlocks } from "../platform/files/blocks.ts";
import { type Head, MAX_HEAD_LENGTH, readHead } from "./ebml.ts";
import { type FileRange, Leaf } from "./tree.ts";

/** Large enough for everything before the clusters in a typical file from mkvmerge. */
const WINDOW_BYTES = 8192;
const CHUNK_BYTES = 1 << 20;
const NO_BYTES = new Uint8Array(0);

/** Thrown for bytes that an Input's `blocks` cannot give without waiting. It is no Error, because a stack trace is slow to make. */
export class NotLoaded {
  constructor(readonly offset: number, readonly length: number) {}
}

/** Reads at any offset through a small buffer, the window. Returned bytes are never overwritten. */
export class Input implements Disposable {
  readonly #file: Deno.FsFile | FileBlocks;
  #window: Uint8Array = NO_BYTES;
  #windowOffset = 0;
  #position = 0;
  /** The total size of all windows so far: an upper limit on the memory that the caller still references. */
  windowBytes = 0;

  /** With `blocks`, it reads nothing itself. */
  constructor(readonly path: string, readonly size: number, blocks?: FileBlocks) {
    try {
      this.#file = blocks ?? Deno.openSync(path);
    } catch (error) {
      throw explain(error, "read the file", path);
    }
  }

  [Symbol.dispose](): void {
    this.#file[Symbol.dispose]();
  }

  /** Returns fewer than `length` bytes at the end of the file. */
  bytes(offset: number, length: number): Uint8Array {
    const at = this.#cover(offset, length);
    return this.#window.subarray(at, at + length);
  }

  leaf(id: number, offset: number, length: number, sizeWidth: number | null): Leaf {
    const at = this.#cover(offset, length);
    return new Leaf(id, this.#window, at, Math.min(at + length, this.#window.length), sizeWidth);
  }

  /** Null unless there is a complete element header between `offset` and `end`. */
  head(offset: number, end: number): Head | null {
    const at = this.#cover(offset, MAX_HEAD_LENGTH);
    return readHead(this.#window, at, Math.min(this.#window.length, at + end - offset));
  }

  /** Like `head`, but without read-ahead, for an element whose data is probably not needed. */
  headWithoutReadAhead(offset: number, end: number): Head | null {
    if (this.#holds(offset, MAX_HEAD_LENGTH)) return this.head(offset, end);
    const bytes = this.read(offset, MAX_HEAD_LENGTH);
    return readHead(bytes, 0, Math.min(bytes.length, end - offset));
  }

  /** Bypasses the window, and returns a buffer that the caller may change. `wanted` is more than `length` to read ahead. */
  read(offset: number, length: number, wanted = length): Uint8Array {
    if ("readIfQuick" in this.#file) {
      const loaded = this.#file.readIfQuick(offset, length);
      if (loaded === null) throw new NotLoaded(offset, length);
      return loaded.subarray(0, wanted);
    }
    const bytes = new Uint8Array(Math.max(0, Math.min(wanted, this.size - offset)));
    let filled = 0;
    try {
      while (filled < bytes.length) {
        if (this.#position !== offset + filled) this.#file.seekSync(offset + filled, Deno.SeekMode.Start);
        const count = this.#file.readSync(filled === 0 ? bytes : bytes.subarray(filled));
        if (!count) throw changedWhileRead(this.path);
        filled += count;
        this.#position = offset + filled;
      }
    } catch (error) {
      throw explain(error, "read the file", this.path);
    }
    return bytes;
  }

  #holds(offset: number, length: number): boolean {
    return offset >= this.#windowOffset &&
      Math.min(offset + length, this.size) <= this.#windowOffset + this.#window.length;
  }

  #cover(offset: number, length: number): number {
    if (!this.#holds(offset, length)) {
      this.#window = this.read(offset, length, Math.max(length, WINDOW_BYTES));
      this.#windowOffset = offset;
      this.windowBytes += this.#window.length;
    }
    return offset - this.#windowOffset;
  }
}

export function* chunksOf({ path, offset, size }: FileRange): Generator<Uint8Array> {
  using input = new Input(path, offset + size);
  for (let at = offset; at < input.size; at += CHUNK_BYTES) yield input.read(at, CHUNK_BYTES);
}
