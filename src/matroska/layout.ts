/** Finds a Segment's top-level elements without reading its clusters. */

import { MAX_HEAD_LENGTH, readUnsigned } from "./ebml.ts";
import type { Input } from "./input.ts";
import { type Extent, type ParseBudget, parseMaster } from "./parse.ts";
import { definitionIn, ID, nameOf } from "./schema.ts";
import { bytesOf, mastersOf, numberOf } from "./tree.ts";

export interface Segment extends Extent {
  /** Whether the Segment has a known size. If not, `end` is the end of the file. */
  readonly sized: boolean;
}

/** `offset` counts from the start of the file. */
export interface SeekEntry {
  readonly id: number;
  readonly offset: number;
}

export interface SeekHead {
  readonly extent: Extent;
  readonly entries: readonly SeekEntry[];
  readonly crc: boolean;
}

export interface Layout {
  readonly segment: Segment;
  /** All but the clusters, in the file's order. */
  readonly elements: readonly Extent[];
  readonly seekHeads: readonly SeekHead[];
  /** Where the first Cluster starts or, without one, where the run of leading elements ends. */
  readonly frontEnd: number;
  readonly unsizedClusters: boolean;
  readonly truncated: boolean;
  /** Structural problems, as clauses for a message. */
  readonly faults: readonly string[];
}

const MAX_FAULTS = 8;
export const WRONG_OFFSET = "has a wrong offset";

/** With `fully`, it also finds the elements that no SeekHead lists. */
export function findLayout(input: Input, segment: Segment, budget: ParseBudget, fully = false): Layout {
  const end = Math.min(segment.end, input.size);
  const elements = new Map<number, Extent>();
  const seekHeads: SeekHead[] = [];
  const faults = new Set<string>();
  let truncated = segment.end > input.size;
  let unsizedClusters = false;

  function note(fault: string): void {
    if (faults.size < MAX_FAULTS) faults.add(fault);
  }

  /** Walks from element to element and returns the offset at which it stopped. */
  function walk(at: number, overClusters: boolean): number {
    while (at < end && !elements.has(at)) {
      const head = input.headWithoutReadAhead(at, end);
      if (head?.id === ID.Cluster) {
        unsizedClusters ||= head.size === null;
        if (!overClusters || head.size === null) break;
      }
      if (!head && !segment.sized && at + MAX_HEAD_LENGTH > end) truncated = true;
      if (!head || head.size === null || head.id === ID.EBML) {
        if (!truncated || at + MAX_HEAD_LENGTH <= end) note(`there is no valid element at byte ${at}`);
        break;
      }
      const extent = { id: head.id, offset: at, dataOffset: at + head.length, end: at + head.length + head.size };
      if (!isPlausible(extent)) break;
      if (head.id !== ID.Cluster) add(extent);
      at = extent.end;
    }
    return Math.min(at, end);
  }

  function isPlausible(extent: Extent): boolean {
    const known = definitionIn(ID.Segment, extent.id) !== null;
    if (extent.id !== ID.Cluster && --budget.elements < 0) note("the file has too many top-level elements");
    else if (extent.end <= segment.end) return true;
    else if (!known) note(`there is no valid element at byte ${extent.offset}`);
    else {
      if (segment.sized) note(`${nameOf(extent.id)} at byte ${extent.offset} runs past the end of the Segment`);
      else truncated = true;
      return true;
    }
    return false;
  }

  function add(extent: Extent): void {
    elements.set(extent.offset, extent);
    if (extent.id !== ID.SeekHead) return;
    const { master, damage } = parseMaster(input, extent, budget);
    if (damage !== null) note(`a SeekHead is damaged (${damage})`);
    const entries: SeekEntry[] = [];
    for (const seek of mastersOf(master, "Seek")) {
      const id = bytesOf(seek, "SeekID");
      const position = numberOf(seek, "SeekPosition");
      if (!id?.length || id.length > 4 || position === null || !Number.isSafeInteger(position)) continue;
      entries.push({ id: readUnsigned(id, 0, id.length), offset: segment.dataOffset + position });
    }
    seekHeads.push({ extent, entries, crc: master.crc });
  }

  /** Whether the entry points to its element, or into the lost part of a truncated file. */
  function follow({ id, offset }: SeekEntry): boolean {
    if (id === ID.Cluster || (truncated && offset + MAX_HEAD_LENGTH > end)) return true;
    const found = elements.get(offset) ?? (offset >= frontEnd && offset < end ? headAt(id, offset) : null);
    if (found?.id === id) walk(offset, false);
    return found?.id === id;
  }

  function headAt(id: number, offset: number): { readonly id: number } | null {
    return id === ID.Cues ? input.headWithoutReadAhead(offset, end) : input.head(offset, end);
  }

  const frontEnd = walk(segment.dataOffset, false);
  // Skipping from cluster to cluster is the only way to find unindexed elements, or the end of an unsized Segment.
  let hopped = fully || !segment.sized || seekHeads.length === 0;
  if (hopped) walk(frontEnd, true);
  for (const { entries } of seekHeads) {
    for (const entry of entries) {
      if (follow(entry)) continue;
      note(`the SeekHead's entry for ${nameOf(entry.id)} ${WRONG_OFFSET}`);
      if (!hopped) walk(frontEnd, hopped = true);
    }
  }

  const sorted = [...elements.values()].sort((a, b) => a.offset - b.offset);
  if (sorted.some((extent, i) => i > 0 && extent.offset < sorted[i - 1]!.end)) note("its elements overlap");
  return { segment, elements: sorted, seekHeads, frontEnd, unsizedClusters, truncated, faults: [...faults] };
}
