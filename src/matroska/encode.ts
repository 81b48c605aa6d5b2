/** Serializes element trees to bytes. */

import { crc32 } from "../platform/crc32.ts";
import { encodeHead, MAX_SIZE_WIDTH, sizeWidth, unsignedWidth, writeUnsigned } from "./ebml.ts";
import { chunksOf } from "./input.ts";
import type { SeekEntry } from "./layout.ts";
import { ID } from "./schema.ts";
import { type Element, leaves, type Master, master } from "./tree.ts";

const CRC_LENGTH = 6;

export function dataSize(element: Element): number {
  switch (element.kind) {
    case "leaf":
      return element.data.length;
    case "reference":
      return element.size;
    case "master":
      return element.children.reduce((sum, child) => sum + lengthOf(child), element.crc ? CRC_LENGTH : 0);
  }
}

function widthOf(element: Element, size: number): number {
  return Math.max(sizeWidth(size), element.kind === "leaf" ? element.sizeWidth ?? 0 : 0);
}

/** The length including the element header. */
export function lengthOf(element: Element): number {
  const size = dataSize(element);
  return unsignedWidth(element.id) + widthOf(element, size) + size;
}

/** The element's bytes, piece by piece. `padding` widens its size field, to fill a space too small for a Void. */
export function* encode(element: Element, padding = 0): Generator<Uint8Array> {
  const size = dataSize(element);
  yield encodeHead(element.id, size, widthOf(element, size) + padding);
  if (element.kind === "leaf") yield element.data;
  else if (element.kind === "reference") yield* chunksOf(element);
  else {
    if (element.crc) yield crcElement(element);
    for (const child of element.children) yield* encode(child);
  }
}

/** The maximum `padding` that `encode` accepts for this element. */
export function maxPadding(element: Element): number {
  return MAX_SIZE_WIDTH - widthOf(element, dataSize(element));
}

function crcElement({ children }: Master): Uint8Array {
  let crc = 0;
  for (const child of children) {
    for (const piece of encode(child)) if (piece.length > 0) crc = crc32(piece, crc);
  }
  return Uint8Array.of(ID["CRC-32"], 0x84, crc, crc >> 8, crc >> 16, crc >> 24);
}

/** The head of a Void that takes `length` bytes in all. */
export function voidHead(length: number): Uint8Array {
  const width = sizeWidth(length - 2);
  return encodeHead(ID.Void, length - 1 - width, width);
}

export function seekHeadOf(entries: readonly SeekEntry[], segmentDataOffset: number): Master {
  const seeks = entries.map(({ id, offset }) => {
    const idBytes = new Uint8Array(unsignedWidth(id));
    writeUnsigned(idBytes, 0, id);
    return master("Seek", leaves({ SeekID: idBytes, SeekPosition: offset - segmentDataOffset }));
  });
  return master("SeekHead", seeks);
}

const VERSION_4_ELEMENTS = new Set([
  ID.LanguageIETF,
  ID.ChapLanguageIETF,
  ID.TagLanguageIETF,
  ID.FlagHearingImpaired,
  ID.FlagVisualImpaired,
  ID.FlagTextDescriptions,
  ID.FlagOriginal,
  ID.FlagCommentary,
  ID.BlockAdditionMapping,
  ID.FieldOrder,
  ID.Colour,
  ID.Projection,
  ID.CodecDelay,
  ID.SeekPreRoll,
]);

/** Whether a file with this element needs a DocTypeVersion of 4 or more. */
export function needsVersion4(element: Element): boolean {
  return VERSION_4_ELEMENTS.has(element.id) || (element.kind === "master" && element.children.some(needsVersion4));
}
