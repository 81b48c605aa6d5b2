import { explain } from "../model/error.ts";
import { writeAll } from "../platform/files/bytes.ts";

const FLUSH_BYTES = 2 << 20;

/** Writes a new file through two buffers: one is filled while the other is on its way to the disk. */
export class Output {
  readonly #file: Deno.FsFile;
  #spare: Uint8Array = new Uint8Array(0);
  /** Resolves to the error instead of rejecting, to avoid an unhandled rejection while the next buffer is filled. */
  #writing: Promise<Error | null> = Promise.resolve(null);
  #flushed = 0;
  #open = true;
  /** The file is complete up to here. */
  written = 0;
  /** Callers that write here themselves call `reserve` first, and then advance `filled`. */
  buffer: Uint8Array = new Uint8Array(0);
  filled = 0;

  /** Refuses a path that exists. */
  constructor(readonly path: string) {
    try {
      this.#file = Deno.openSync(path, { write: true, createNew: true });
    } catch (error) {
      throw explain(error, "write the file", path);
    }
  }

  /** The file offset of the next byte. */
  get offset(): number {
    return this.#flushed + this.filled;
  }

  reserve(length: number): void {
    if (this.filled + length <= this.buffer.length) return;
    const larger = new Uint8Array(this.filled + length + Math.min(this.buffer.length * 2, 2 * FLUSH_BYTES));
    larger.set(this.buffer.subarray(0, this.filled));
    this.buffer = larger;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.filled);
    this.filled += bytes.length;
  }

  /** Starts writing the bytes before file offset `keepFrom`, once there are `atLeast` of them. The rest may change. */
  async drain(keepFrom = this.offset, atLeast = FLUSH_BYTES): Promise<void> {
    const length = keepFrom - this.#flushed;
    if (length < atLeast) return;
    await this.#settle();
    const { buffer, filled } = this;
    this.#writing = this.#write(buffer.subarray(0, length));
    this.#flushed = keepFrom;
    [this.buffer, this.#spare, this.filled] = [this.#spare, buffer, 0];
    this.append(buffer.subarray(length, filled));
  }

  /** Writes the rest, overwrites the file's first bytes with `start`, and closes the file. */
  async finish(start: Uint8Array): Promise<void> {
    await this.drain(this.offset, 0);
    await this.#settle();
    this.#file.seekSync(0, Deno.SeekMode.Start);
    this.#writing = this.#write(start);
    await this.#settle();
    this.#close();
  }

  /** Closes and removes the unfinished file. */
  async discard(): Promise<void> {
    await this.#writing;
    this.#close();
    // Ignore this error: the original failure is the one to report.
    await Deno.remove(this.path).catch(() => {});
  }

  #close(): void {
    if (this.#open) this.#file.close();
    this.#open = false;
  }

  async #settle(): Promise<void> {
    const failure = await this.#writing;
    if (failure) throw failure;
    this.written = this.#flushed;
  }

  async #write(bytes: Uint8Array): Promise<Error | null> {
    try {
      await writeAll(this.#file, bytes);
      return null;
    } catch (error) {
      return explain(error, "write the file", this.path);
    }
  }
}
