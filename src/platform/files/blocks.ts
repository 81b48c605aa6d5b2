import { FfxError } from "../../model/error.ts";
import { blockingIfQuick, isQuick, timed } from "./latency.ts";

/** Holds the header of a usual file. On a network share, a larger read takes about as long as a small one. */
const BLOCK_BYTES = 8 << 10;
/** A read this close to the end takes the rest of the file, because the index and the tags are both there. */
const TAIL_BYTES = 32 << 10;
const MAX_BLOCKS = 64;
const SHARED_BYTES = 256 << 10;

let unused = new Uint8Array(0);

/** Reads parts of a file without blocking, so that the waits for many files on a network share overlap. */
export class FileBlocks implements Disposable {
  readonly #blocks: { offset: number; bytes: Uint8Array }[] = [];

  private constructor(readonly path: string, readonly size: number, private readonly file: Deno.FsFile) {}

  static async open(path: string, size: number): Promise<FileBlocks> {
    return new FileBlocks(path, size, await blockingIfQuick(() => Deno.openSync(path), () => Deno.open(path)));
  }

  [Symbol.dispose](): void {
    this.file.close();
  }

  /** At least `length` bytes, or all up to the end of the file. Null if that would mean waiting for a share. */
  readIfQuick(offset: number, length: number): Uint8Array | null {
    const loaded = this.#loaded(offset, length);
    if (loaded || !isQuick()) return loaded;
    const bytes = this.#prepare(offset, length);
    for (let filled = 0; filled < bytes.length;) {
      filled += this.#counted(timed(() => this.file.readSync(filled === 0 ? bytes : bytes.subarray(filled))));
    }
    return this.#keep(offset, bytes);
  }

  /** For bytes that `readIfQuick` did not give. Only one read may run at a time. */
  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = this.#prepare(offset, length);
    for (let filled = 0; filled < bytes.length;) filled += this.#counted(await this.file.read(bytes.subarray(filled)));
    return this.#keep(offset, bytes);
  }

  #loaded(offset: number, length: number): Uint8Array | null {
    const end = Math.min(offset + length, this.size);
    if (end <= offset) return new Uint8Array(0);
    const block = this.#blocks.findLast((each) => each.offset <= offset && end <= each.offset + each.bytes.length);
    return block?.bytes.subarray(offset - block.offset) ?? null;
  }

  #prepare(offset: number, length: number): Uint8Array {
    if (offset > 0 || this.#blocks.length > 0) this.file.seekSync(offset, Deno.SeekMode.Start);
    const left = this.size - offset;
    return allocate(offset > 0 && left <= TAIL_BYTES ? left : Math.min(left, Math.max(length, BLOCK_BYTES)));
  }

  #counted(count: number | null): number {
    if (!count) throw changedWhileRead(this.path);
    return count;
  }

  #keep(offset: number, bytes: Uint8Array): Uint8Array {
    if (this.#blocks.push({ offset, bytes }) > MAX_BLOCKS) this.#blocks.splice(1, 1);
    return bytes;
  }
}

/** Many small buffers make the garbage collector slow, so they are cut from a large one. */
function allocate(length: number): Uint8Array {
  if (length > TAIL_BYTES) return new Uint8Array(length);
  if (length > unused.length) unused = new Uint8Array(SHARED_BYTES);
  const bytes = unused.subarray(0, length);
  unused = unused.subarray(length);
  return bytes;
}

export function changedWhileRead(path: string): FfxError {
  return new FfxError("the file changed while it was being read", { path, hint: "run the command again" });
}
