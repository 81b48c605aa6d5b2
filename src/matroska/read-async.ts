import type { FileBlocks } from "../platform/files/blocks.ts";
import { Input, NotLoaded } from "./input.ts";
import { type MatroskaFile, readFrom, readMatroska } from "./read.ts";

/** Enough for dozens of fonts. A file without an index needs a read for each cluster, and is read the usual way. */
const MAX_READS = 60;

/** `readMatroska` without blocking. The parser cannot wait, so it starts again whenever it needs another part of the file. */
export async function readMatroskaAsync(blocks: FileBlocks): Promise<MatroskaFile | null> {
  for (let reads = 0; reads < MAX_READS; reads++) {
    try {
      return readFrom(new Input(blocks.path, blocks.size, blocks));
    } catch (missing) {
      if (!(missing instanceof NotLoaded)) throw missing;
      await blocks.read(missing.offset, missing.length);
    }
  }
  return readMatroska(blocks.path);
}
