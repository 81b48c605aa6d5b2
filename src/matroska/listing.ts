/** Lists a file's elements one by one, as they are stored, without keeping them in memory. */

import { FfxError } from "../model/error.ts";
import { sourceIdentity } from "../platform/files/identity.ts";
import { framesOf, parseBlock } from "./block.ts";
import { Damage, type Head, readUnsigned } from "./ebml.ts";
import { NANOSECONDS } from "./header.ts";
import { Input } from "./input.ts";
import { findLayout, type Layout } from "./layout.ts";
import { MAX_DEPTH, MAX_ELEMENTS, type ParseBudget, parseMaster } from "./parse.ts";
import { layoutWarnings, startsWithId } from "./read.ts";
import { type Definition, definitionIn, ID, SCHEMA } from "./schema.ts";
import { numberOf } from "./tree.ts";
import { showValue } from "./values.ts";
import { MAX_BLOCK_BYTES } from "./walk.ts";

export interface ListedBlock {
  readonly track: number;
  /** In seconds. */
  readonly time: number;
  /** Null in a BlockGroup, where a key frame is a block without a ReferenceBlock. */
  readonly keyFrame: boolean | null;
  /** As they are stored. */
  readonly frames: readonly Uint8Array[];
  readonly end: number;
}

export type Content =
  | { readonly kind: "master"; readonly listed: boolean }
  | { readonly kind: "value"; readonly value: string | number | null; readonly isText: boolean }
  /** `bytes` is empty for a Void, and otherwise holds at most the first megabyte. */
  | { readonly kind: "binary"; readonly length: number; readonly bytes: Uint8Array }
  | { readonly kind: "block"; readonly block: ListedBlock };

export interface ListedElement {
  readonly depth: number;
  readonly id: number;
  /** Null for an element that is unknown in its place. */
  readonly name: string | null;
  readonly position: number;
  /** Includes the element header. Null if the writer left the size unknown. */
  readonly size: number | null;
  readonly content: Content;
}

interface Listing {
  readonly input: Input;
  readonly all: boolean;
  readonly warn: (warning: string) => void;
  timestampScale: number;
  clusterTimestamp: number;
}

/** The generator returns the offset after the listed elements. */
type Elements = Generator<ListedElement, number>;

const MAX_VALUE_BYTES = 1 << 20;
const ROOT = 0;
const BULKY = new Set([ID.SeekHead, ID.Cues, ID.Cluster]);

/** Without `all`, lists only the first cluster, and skips the children of that cluster, the SeekHeads and the Cues. */
export function* listElements(path: string, all: boolean, warn: Listing["warn"]): Generator<ListedElement> {
  using input = new Input(path, sourceIdentity(path).size);
  if (!startsWithId(input.bytes(0, 4), ID.EBML)) {
    throw new FfxError("--elements shows the structure of MKV and WebM files, and this file is neither", {
      path,
      hint: "leave out --elements",
    });
  }
  const listing: Listing = { input, all, warn, timestampScale: 0, clusterTimestamp: 0 };
  yield* warnOnDamage(
    listing,
    function* (): Elements {
      let at = 0;
      do at = yield* element(listing, ROOT, at, input.size, 0); while (belongsToRoot(input, at));
      return at;
    }(),
  );
}

/** Any other data after the Segment is reported by `layoutWarnings`. */
function belongsToRoot(input: Input, at: number): boolean {
  return at < input.size && definitionOf(ROOT, input.head(at, input.size)?.id ?? 0) !== null;
}

function definitionOf(parentId: number, id: number): Definition | null {
  const topmost = parentId === ROOT && [SCHEMA.EBML, SCHEMA.Segment].find((definition) => definition.id === id);
  return topmost || definitionIn(parentId, id);
}

/** Turns damage into a warning, and then returns null. */
function* warnOnDamage({ warn }: Listing, elements: Elements): Generator<ListedElement, number | null> {
  try {
    return yield* elements;
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    warn(error.message);
    return null;
  }
}

function* element(listing: Listing, parentId: number, position: number, limit: number, depth: number): Elements {
  const { input, all } = listing;
  const head = input.head(position, Math.min(limit, input.size));
  if (!head) throw invalid(position);
  const { id } = head;
  const definition = definitionOf(parentId, id);
  const start = position + head.length;
  const end = head.size === null ? limit : start + head.size;
  const size = head.size === null ? null : end - position;
  const place = { depth, id, name: definition?.name ?? null, position, size };
  if (definition?.type !== "master") {
    if (size === null || end > limit) throw invalid(position);
    if (end > input.size) throw new Damage(`the file ends inside the element at byte ${position}`);
    yield { ...place, content: contentOf(listing, definition, position, start, end) };
    return end;
  }
  if (depth >= MAX_DEPTH) throw new Damage(`elements are nested more than ${MAX_DEPTH} deep at byte ${position}`);
  const listed = all || !BULKY.has(id);
  yield { ...place, content: { kind: "master", listed } };
  if (definition.name === "Segment") return yield* segment(listing, position, head);
  if (!listed) return end;
  let at = start;
  const stop = Math.min(end, limit);
  // A master of unknown size ends at the first element that cannot be its child.
  while (at < Math.min(stop, input.size) && (size !== null || definitionIn(id, input.head(at, stop)?.id ?? 0))) {
    at = yield* element(listing, id, at, stop, depth + 1);
  }
  return at;
}

function* segment(listing: Listing, offset: number, { id, length, size }: Head): Elements {
  const { input, all, warn } = listing;
  const dataOffset = offset + length;
  const end = size ? dataOffset + size : input.size;
  const budget = { elements: MAX_ELEMENTS };
  const layout = findLayout(input, { id, offset, dataOffset, end, sized: Boolean(size) }, budget);
  layoutWarnings(layout, input.size).forEach(warn);
  listing.timestampScale = scaleOf(input, layout, budget);

  const { elements, frontEnd } = layout;
  const knownOffsets = [...new Set([dataOffset, frontEnd, ...elements.map((each) => each.offset)])].sort((a, b) =>
    a - b
  );
  let reached = dataOffset;
  // After damage, the listing continues at the next element whose offset is known.
  for (const knownOffset of knownOffsets) {
    if (knownOffset < reached) continue;
    for (let at: number | null = knownOffset; at !== null && at < Math.min(end, input.size);) {
      at = yield* warnOnDamage(listing, element(listing, id, at, end, 1));
      if (!all) break;
      reached = at ?? reached + 1;
    }
  }
  return end;
}

function scaleOf(input: Input, { elements }: Layout, budget: ParseBudget): number {
  const info = elements.find(({ id }) => id === ID.Info);
  return numberOf(info ? parseMaster(input, info, budget).master : null, "TimestampScale") ?? 0;
}

function contentOf(listing: Listing, definition: Definition | null, at: number, start: number, end: number): Content {
  const { input } = listing;
  const name = definition?.name;
  const length = end - start;
  if (name === "SimpleBlock" || name === "Block") {
    if (length > MAX_BLOCK_BYTES) throw invalid(at);
    const cluster = { offset: 0, dataOffset: 0, timestamp: listing.clusterTimestamp };
    const block = parseBlock(input.bytes(start, length), 0, length, at, cluster, null);
    const time = block.timestamp * listing.timestampScale / NANOSECONDS;
    const keyFrame = name === "Block" ? null : block.keyFrame;
    return { kind: "block", block: { track: block.trackNumber, time, keyFrame, frames: framesOf(block), end } };
  }
  const bytes = input.bytes(start, name === "Void" ? 0 : Math.min(length, MAX_VALUE_BYTES));
  if (name === "Timestamp") listing.clusterTimestamp = readUnsigned(bytes, 0, bytes.length);
  if (!definition || definition.type === "binary") return { kind: "binary", length, bytes };
  const isText = definition.type === "string" || definition.type === "utf-8";
  return { kind: "value", value: showValue(definition, bytes), isText };
}

function invalid(position: number): Damage {
  return new Damage(`there is no valid element at byte ${position}`);
}
