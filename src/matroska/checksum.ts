/** Locates the frames of a Matroska file, for a checksum that a header edit does not change. */
import { crc32 } from "../platform/crc32.ts";
import { trackEntries } from "./header.ts";
import { Input } from "./input.ts";
import type { MatroskaFile } from "./read.ts";
import { bytesOf, numberOf, textOf } from "./tree.ts";

/** Starts after the first cluster's size field, which mkvpropedit may widen to fill a gap of one byte. */
export function clusterRange({ path, size, layout }: MatroskaFile): { start: number; end: number } {
  const { frontEnd, elements, segment } = layout;
  using input = new Input(path, size);
  const start = frontEnd + (input.headWithoutReadAhead(frontEnd, size)?.length ?? 0);
  return { start, end: Math.min(size, elements.find(({ offset }) => offset >= start)?.offset ?? segment.end) };
}

/** A checksum of the header values that are needed to decode the frames. */
export function codecChecksum({ header }: MatroskaFile): number {
  return trackEntries(header).reduce((sum, entry) => {
    const codec = crc32(`${numberOf(entry, "TrackNumber")} ${textOf(entry, "CodecID")}`, sum);
    return crc32(bytesOf(entry, "CodecPrivate") ?? "", codec);
  }, 0);
}
