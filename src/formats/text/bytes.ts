import { explain, FfxError } from "../../model/error.ts";

const MAX_TEXT_MIB = 64;
export const MAX_TEXT_BYTES = MAX_TEXT_MIB * 1024 * 1024;

/** Reads a text file as bytes. Pipes work too. */
export function readTextBytes(path: string): Uint8Array {
  try {
    // Windows has no such file.
    using file = path === "/dev/stdin" ? null : Deno.openSync(path);
    const size = file?.statSync().size ?? 0;
    checkSize(size, path);
    let bytes = new Uint8Array(size + 4096);
    let length = 0;
    for (let count; (count = (file ?? Deno.stdin).readSync(bytes.subarray(length))) !== null;) {
      checkSize(length += count, path);
      if (length === bytes.length) bytes = new Uint8Array(bytes.buffer.transfer(length * 2));
    }
    return bytes.subarray(0, length);
  } catch (error) {
    throw explain(error, "read the file", path);
  }
}

function checkSize(size: number, path: string): void {
  if (size <= MAX_TEXT_BYTES) return;
  const hint = "check that it is the right file";
  throw new FfxError(`the file is larger than ${MAX_TEXT_MIB} MiB, the limit for a text file`, { path, hint });
}
