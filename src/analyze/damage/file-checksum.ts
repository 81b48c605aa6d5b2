import { crc32 } from "../../platform/crc32.ts";
import { fillFrom } from "../../platform/files/bytes.ts";

const CHUNK_BYTES = 1 << 20;

/** The CRC-32 of a whole file. It follows another reader, so that a share has to send each part only once. */
export class FileChecksum implements Disposable {
  readonly #file: Deno.FsFile;
  readonly #buffer = new Uint8Array(CHUNK_BYTES);
  #offset = 0;
  value = 0;

  constructor(path: string) {
    this.#file = Deno.openSync(path);
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }

  /** False at the end of the file. */
  step(): boolean {
    const count = fillFrom(this.#file, this.#offset, this.#buffer);
    if (count > 0) this.value = crc32(this.#buffer.subarray(0, count), this.value);
    this.#offset += count;
    return count > 0;
  }

  advanceTo(offset: number): void {
    while (this.#offset + CHUNK_BYTES <= offset && this.step());
  }
}
