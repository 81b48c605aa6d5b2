/** Decides where the top-level elements of an edited file go. Clusters never move. */

import { MAX_HEAD_LENGTH, MIN_VOID_LENGTH } from "../ebml.ts";
import { lengthOf, maxPadding, seekHeadOf } from "../encode.ts";
import { type Header, type Section, SECTION_KEYS, SECTIONS } from "../header.ts";
import type { Layout, SeekEntry, SeekHead } from "../layout.ts";
import type { Extent } from "../parse.ts";
import type { MatroskaFile } from "../read.ts";
import { ID } from "../schema.ts";
import type { Element } from "../tree.ts";

export interface Strategy {
  /** Unchanged elements before the clusters may be moved if they have at most this many bytes. */
  readonly movable: number;
  /** Whether an element may be moved to another region. */
  readonly relocate: boolean;
  /** Whether a SeekHead is written. */
  readonly indexed: boolean;
}

interface Placement {
  readonly element: Element;
  readonly offset: number;
  /** May exceed the element's own length by a few bytes of padding. */
  readonly length: number;
}

/** A contiguous byte range that the edit may use. Unused parts become Void elements. */
export interface Region {
  readonly offset: number;
  readonly end: number;
  /** The elements that were here. */
  readonly former: readonly Extent[];
  readonly placements: readonly Placement[];
}

interface Item {
  readonly element: Element;
  readonly length: number;
  /** The element's old offset; null for a new element. */
  readonly oldOffset: number | null;
}

interface Space {
  readonly offset: number;
  end: number;
  readonly former: Extent[];
}

/** The order in which elements get the space before the clusters. Tags are the first to be moved out. */
const PRIORITY = [ID.SeekHead, ID.Tracks, ID.Info, ID.Cues, ID.Chapters, ID.Attachments, ID.Tags];
/** These never go after the clusters, and come first in their region, in this order. */
const FRONT_ONLY = [ID.SeekHead, ID.Info, ID.Tracks];

/** Null if the strategy finds no room. `maxEnd` is the offset up to which the Segment may grow. */
export function arrange(
  file: MatroskaFile,
  header: Header,
  changed: readonly Section[],
  strategy: Strategy,
  maxEnd: number,
): Region[] | null {
  const { layout } = file;
  const primary = layout.seekHeads.find(({ extent }) => extent.offset < layout.frontEnd) ?? null;
  const { items, freed } = collectMovable(file, header, changed, strategy.movable);
  for (const seekHead of layout.seekHeads) {
    const listsOnlyClusters = seekHead.entries.length > 0 && seekHead.entries.every(({ id }) => id === ID.Cluster);
    if (strategy.indexed && (seekHead === primary || !listsOnlyClusters)) freed.add(seekHead.extent);
  }
  const spaces = spacesOf(file, freed, maxEnd);
  if (!strategy.indexed) return primary ? null : fill(layout, spaces, items, strategy, layout.segment.end);

  const fixed = [...layout.elements.filter((extent) => !freed.has(extent)), ...keptEntries(file, primary)];
  // The entries keep their order, so that a SeekHead with unchanged positions is not rewritten.
  const listed = primary?.entries.map(({ id }) => id) ?? [];
  const rank = ({ id }: SeekEntry): number => listed.includes(id) ? listed.indexOf(id) : listed.length;
  const indexFor = (placed: readonly SeekEntry[]): Element => ({
    ...seekHeadOf([...fixed, ...placed].sort((a, b) => rank(a) - rank(b)), layout.segment.dataOffset),
    crc: primary?.crc ?? false,
  });
  // The SeekHead's length depends on the positions that it lists, which depend on its length.
  let index = indexFor(items.map(({ element }) => ({ id: element.id, offset: layout.segment.dataOffset })));
  for (;;) {
    const length = lengthOf(index);
    const item = { element: index, length, oldOffset: primary?.extent.offset ?? layout.segment.dataOffset };
    const regions = fill(layout, spaces, [item, ...items], strategy, maxEnd);
    if (!regions) return null;
    const placed = regions.flatMap(({ placements }) => placements).filter(({ element }) => element !== item.element);
    index = indexFor(placed.map(({ element, offset }) => ({ id: element.id, offset })));
    if (lengthOf(index) <= length) return substitute(regions, item.element, index);
  }
}

/** Keeps the entries that the reader did not check: clusters, and elements in the lost part of a truncated file. */
function keptEntries({ size, truncated, layout }: MatroskaFile, primary: SeekHead | null): SeekEntry[] {
  const known = new Set(layout.elements.map(({ offset }) => offset));
  return primary?.entries.filter(({ id, offset }) =>
    id === ID.Cluster ||
    (truncated && !known.has(offset) && offset >= layout.frontEnd && offset + MAX_HEAD_LENGTH > size)
  ) ?? [];
}

function substitute(regions: readonly Region[], draft: Element, final: Element): Region[] | null {
  const result = regions.map((region) => ({
    ...region,
    placements: region.placements.map((it) => it.element === draft ? { ...it, element: final } : it),
  }));
  const placement = result.flatMap(({ placements }) => placements).find(({ element }) => element === final)!;
  return placement.length - lengthOf(final) <= maxPadding(final) ? result : null;
}

/** Returns the elements to place, in priority order, and the old elements whose space becomes free. */
function collectMovable(
  { path, size, layout, damaged }: MatroskaFile,
  header: Header,
  changed: readonly Section[],
  movable: number,
): { items: Item[]; freed: Set<Extent> } {
  // A CRC-32 of the entire Segment is dropped, because updating it would require reading the whole file.
  const freed = new Set(
    layout.elements.filter(({ id, end }) => (id === ID.Void || id === ID["CRC-32"]) && end <= size),
  );
  const items: Item[] = [];
  const inFront = ({ end }: Extent): boolean => end <= layout.frontEnd;
  const mayMove = (extent: Extent): boolean => inFront(extent) && extent.end - extent.offset <= movable;
  for (const key of SECTION_KEYS) {
    const element = header[key];
    const extents = layout.elements.filter(({ id }) => id === ID[SECTIONS[key]]);
    const [first] = extents;
    const misplaced = first !== undefined && FRONT_ONLY.includes(first.id) && !inFront(first);
    const moves = changed.includes(key) || misplaced || (first !== undefined && extents.every(mayMove));
    if (!moves || damaged.includes(key)) continue;
    for (const extent of extents) freed.add(extent);
    if (element.children.length > 0) {
      items.push({ element, length: lengthOf(element), oldOffset: first?.offset ?? null });
    }
  }
  for (const extent of layout.elements.filter((it) => it.id === ID.Cues && mayMove(it))) {
    const { id, offset, dataOffset, end } = extent;
    const element = { kind: "reference", id, path, offset: dataOffset, size: end - dataOffset } as const;
    freed.add(extent);
    items.push({ element, length: lengthOf(element), oldOffset: offset });
  }
  const rank = ({ element: { id }, oldOffset }: Item): number =>
    PRIORITY.indexOf(id) + (oldOffset === null && !FRONT_ONLY.includes(id) ? PRIORITY.length : 0);
  return { items: items.sort((a, b) => rank(a) - rank(b)), freed };
}

function spacesOf({ layout }: MatroskaFile, freed: ReadonlySet<Extent>, maxEnd: number): Space[] {
  const spaces: Space[] = [];
  for (const extent of layout.elements.filter((it) => freed.has(it))) {
    const last = spaces.at(-1);
    if (last?.end === extent.offset) {
      last.end = extent.end;
      last.former.push(extent);
    } else spaces.push({ offset: extent.offset, end: extent.end, former: [extent] });
  }
  const { end } = layout.segment;
  if (maxEnd > end && spaces.at(-1)?.end !== end) spaces.push({ offset: end, end, former: [] });
  return spaces;
}

function fill(
  layout: Layout,
  spaces: readonly Space[],
  items: readonly Item[],
  { relocate, indexed }: Strategy,
  maxEnd: number,
): Region[] | null {
  const bins = spaces.map((space) => ({
    space,
    items: [] as Item[],
    room: (space.end === layout.segment.end ? maxEnd : space.end) - space.offset,
    // In a file without clusters, all space counts as before the clusters.
    inFront: space.offset < layout.frontEnd || layout.frontEnd === layout.segment.end,
  }));
  for (const item of items) {
    const { element: { id }, oldOffset, length } = item;
    const own = bins.find(({ space }) => oldOffset !== null && oldOffset >= space.offset && oldOffset < space.end);
    const frontOnly = FRONT_ONLY.includes(id) || !indexed;
    const others = id === ID.SeekHead ? [] : bins.filter(({ inFront }) => {
      if (!inFront) return !frontOnly && (relocate || own?.inFront === false);
      return own?.inFront === false ? frontOnly || relocate : relocate || !own;
    });
    const stays = own && (own.inFront || !FRONT_ONLY.includes(id));
    const bin = (stays ? [own, ...others] : others).find(({ room }) => room >= length);
    if (!bin) return null;
    bin.items.push(item);
    bin.room -= length;
  }
  return bins.map(({ space, items }) => pack(space, items));
}

/** Keeps the items in their old order and, where it can, at their old offsets, so that few bytes change. */
function pack({ offset, end, former }: Space, items: readonly Item[]): Region {
  const oldOffsetOf = ({ oldOffset }: Item): number | null =>
    oldOffset !== null && oldOffset >= offset && oldOffset < end ? oldOffset : null;
  const order = (item: Item): number => {
    const { id } = item.element;
    return FRONT_ONLY.includes(id) ? FRONT_ONLY.indexOf(id) - FRONT_ONLY.length : oldOffsetOf(item) ?? end;
  };
  const placements: Placement[] = [];
  let remaining = items.reduce((sum, { length }) => sum + length, 0);
  let cursor = offset;
  for (const item of items.toSorted((a, b) => order(a) - order(b))) {
    const wanted = Math.min(oldOffsetOf(item) ?? cursor, end - remaining);
    const start = wanted - cursor < MIN_VOID_LENGTH ? cursor : wanted;
    remaining -= item.length;
    const spareByte = remaining === 0 && end - start - item.length === 1;
    cursor = start + item.length + (spareByte ? 1 : 0);
    placements.push({ element: item.element, offset: start, length: cursor - start });
  }
  return { offset, end: Math.max(end, cursor), former, placements };
}
