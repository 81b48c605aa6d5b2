import { explain, FfxError } from "../model/error.ts";
import { type Head, MAX_HEAD_LENGTH, readHead } from "./ebml.ts";
import type { FileRange } from "./tree.ts";

/** Holds the whole front of a usual file from mkvmerge. */
const WINDOW_BYTES = 8192;
const CHUNK_BYTES = 1 << 20;

/** Reads at any offset through a small window. What it gives out is never overwritten. */
export class Input implements Disposable {
  readonly #file: Deno.FsFile;
  #window: Uint8Array = new Uint8Array(0);
  #windowOffset = 0;
  #position = 0;
  /** The bytes in all windows so far, which is the most that the caller can be holding on to. */
  windowBytes = 0;

  constructor(readonly path: string, readonly size: number) {
    try {
      this.#file = Deno.openSync(path);
    } catch (error) {
      throw explain(error, "read it", path);
    }
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }

  /** Fewer than `length` at the end of the file. */
  bytes(offset: number, length: number): Uint8Array {
    const at = this.#cover(offset, length);
    return this.#window.subarray(at, at + length);
  }

  /** Null unless a whole head lies between `offset` and `end`. */
  head(offset: number, end: number): Head | null {
    const at = this.#cover(offset, MAX_HEAD_LENGTH);
    return readHead(this.#window, at, Math.min(this.#window.length, at + end - offset));
  }

  /** Like `head`, for an element whose data is unlikely to be wanted: it reads nothing ahead. */
  loneHead(offset: number, end: number): Head | null {
    if (this.#holds(offset, MAX_HEAD_LENGTH)) return this.head(offset, end);
    const bytes = this.read(offset, MAX_HEAD_LENGTH);
    return readHead(bytes, 0, Math.min(bytes.length, end - offset));
  }

  /** Reads past the window, into a buffer that the caller may change. */
  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - offset)));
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
      throw explain(error, "read it", this.path);
    }
    return bytes;
  }

  #holds(offset: number, length: number): boolean {
    return offset >= this.#windowOffset &&
      Math.min(offset + length, this.size) <= this.#windowOffset + this.#window.length;
  }

  #cover(offset: number, length: number): number {
    if (!this.#holds(offset, length)) {
      this.#window = this.read(offset, Math.max(length, WINDOW_BYTES));
      this.#windowOffset = offset;
      this.windowBytes += this.#window.length;
    }
    return offset - this.#windowOffset;
  }
}

export function changedWhileRead(path: string): FfxError {
  return new FfxError("the file changed while it was being read", { path, hint: "run the command again" });
}

export function* chunksOf({ path, offset, size }: FileRange): Generator<Uint8Array> {
  using input = new Input(path, offset + size);
  for (let at = offset; at < input.size; at += CHUNK_BYTES) yield input.read(at, CHUNK_BYTES);
}
