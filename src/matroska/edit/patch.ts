/** Plans an in-place edit as a list of writes. docs/matroska.md describes the layout that results. */

import { FfxError } from "../../model/error.ts";
import { concat, encodeHead, unsignedWidth } from "../ebml.ts";
import { encode, lengthOf, needsVersion4, voidHead } from "../encode.ts";
import { type Header, type Section, SECTION_KEYS, SECTIONS } from "../header.ts";
import { Input } from "../input.ts";
import type { Segment } from "../layout.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "../read.ts";
import { ID } from "../schema.ts";
import { sameElement } from "../tree.ts";
import { arrange, type Region, type Strategy } from "./arrange.ts";

interface Write {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

type PatchPlan =
  | { readonly kind: "unchanged" }
  /** The writes do not overlap and the file never shrinks, so undo only needs the overwritten bytes. */
  | { readonly kind: "patch"; readonly writes: readonly Write[]; readonly size: number }
  | { readonly kind: "remux"; readonly reason: string };

const MAX_PATCH_BYTES = 32 << 20;
/** Elements up to this length are cheap to move, and their old bytes are overwritten with zeros. */
const SMALL_BYTES = 64 << 10;
/** Writes this close together are merged, so that a typical header changes in a single write. */
const JOIN_DISTANCE = 8 << 10;

/** From the fewest bytes written to the most. A file that has no SeekHead, and no room for one, may stay without. */
const STRATEGIES: readonly Strategy[] = [
  { movable: 0, relocate: false, indexed: true },
  { movable: SMALL_BYTES, relocate: true, indexed: true },
  { movable: SMALL_BYTES, relocate: true, indexed: false },
  { movable: MAX_PATCH_BYTES, relocate: true, indexed: true },
];

/** Reads the file, and writes nothing. */
export function planPatches(file: MatroskaFile, header: Header): PatchPlan {
  const changed = SECTION_KEYS.filter((key) => !sameElement(file.header[key], header[key]));
  if (changed.length === 0) return { kind: "unchanged" };
  refuseDamage(file, changed);

  const { segment, unsizedClusters } = file.layout;
  const intact = !file.truncated && segment.end === file.size;
  const maxEnd = intact && !unsizedClusters ? largestEnd(segment) : segment.end;
  let reason = "the new headers do not fit before the clusters";
  for (const strategy of STRATEGIES) {
    const regions = arrange(file, header, changed, strategy, maxEnd);
    if (!regions) continue;
    const placed = regions.flatMap(({ placements }) => placements).reduce((sum, { length }) => sum + length, 0);
    if (placed <= MAX_PATCH_BYTES) return patchFor(file, regions, changed.some((key) => needsVersion4(header[key])));
    reason = `the edit would write more than ${MAX_PATCH_BYTES >> 20} MB`;
  }
  if (intact) return { kind: "remux", reason };
  throw new FfxError(`cannot edit the file in place: the new headers need more room, and ${file.warnings[0]}`, {
    path: file.path,
    hint: file.truncated ? GET_ANOTHER_COPY : "write a clean copy with ffx convert -v copy and edit that",
  });
}

/** With a damaged layout no write is safe, and rewriting a partly read section would lose the rest of it. */
function refuseDamage({ path, layout, damaged }: MatroskaFile, changed: readonly Section[]): void {
  const section = damaged.find((key) => changed.includes(key));
  const fault = layout.faults[0] ?? (section && `the ${SECTIONS[section]} element is damaged`);
  if (fault) throw new FfxError(`cannot edit the file in place: ${fault}`, { path, hint: GET_ANOTHER_COPY });
}

function sizeFieldWidth({ id, offset, dataOffset }: Segment): number {
  return dataOffset - offset - unsignedWidth(id);
}

function largestEnd(segment: Segment): number {
  const largestSize = segment.sized ? 2 ** (7 * sizeFieldWidth(segment)) - 2 : Infinity;
  return Math.min(segment.dataOffset + largestSize, Number.MAX_SAFE_INTEGER);
}

/** Order of writes: first the new copies, then the SeekHead that points to them, then the wiping of the old copies. */
function patchFor(file: MatroskaFile, regions: readonly Region[], version4: boolean): PatchPlan {
  using input = new Input(file.path, file.size);
  const { segment, frontEnd } = file.layout;
  const size = Math.max(file.size, regions.at(-1)?.end ?? 0);
  const front = version4 ? raiseVersion(input, segment) : [];
  if (size > file.size && segment.sized) {
    const bytes = encodeHead(ID.Segment, size - segment.dataOffset, sizeFieldWidth(segment));
    front.push({ offset: segment.offset, bytes });
  }
  const copies: Write[] = [];
  const wipes: Write[] = [];
  for (const region of regions) {
    const group = region.offset < frontEnd ? front : region.placements.length > 0 ? copies : wipes;
    for (const write of writesFor(region)) group.push(write);
  }
  const tidy = (writes: readonly Write[], distance: number): Write[] =>
    join(input, writes, distance).flatMap((write) => trim(input, write) ?? []).reverse();
  const writes = [...tidy(copies, 0), ...tidy(front, JOIN_DISTANCE), ...tidy(wipes, 0)];
  return writes.length > 0 ? { kind: "patch", writes, size } : { kind: "unchanged" };
}

function raiseVersion(input: Input, segment: Segment): Write[] {
  for (let at = input.head(0, segment.offset)?.length ?? segment.offset; at < segment.offset;) {
    const head = input.head(at, segment.offset);
    if (!head || head.size === null || head.id === ID["CRC-32"]) break;
    at += head.length + head.size;
    if (head.id === ID.DocTypeVersion && head.size > 0 && input.bytes(at - 1, 1)[0]! < 4) {
      return [{ offset: at - 1, bytes: Uint8Array.of(4) }];
    }
  }
  return [];
}

function* writesFor(region: Region): Generator<Write> {
  let cursor = region.offset;
  for (const { element, offset, length } of region.placements) {
    yield* voidWrites(region, cursor, offset);
    yield { offset, bytes: concat([...encode(element, length - lengthOf(element))]) };
    cursor = offset + length;
  }
  yield* voidWrites(region, cursor, region.end);
}

/** Writes a Void header and zeroes the old bytes, so that a removed title or tag does not stay in the file. */
function* voidWrites({ former }: Region, offset: number, end: number): Generator<Write> {
  if (offset === end) return;
  if (former.some((old) => old.id === ID.Void && old.offset === offset && old.end === end)) return;
  const head = voidHead(end - offset);
  yield { offset, bytes: head };
  for (const old of former) {
    const from = Math.max(old.offset, offset + head.length);
    const length = Math.min(old.id === ID.Void ? old.dataOffset : old.end, end) - from;
    if (length > 0 && length <= SMALL_BYTES) yield { offset: from, bytes: new Uint8Array(length) };
  }
}

/** Merges ascending writes that are within `distance` of each other, with the file's bytes between them. */
function join(input: Input, writes: readonly Write[], distance: number): Write[] {
  const runs: { offset: number; end: number; parts: Uint8Array[] }[] = [];
  for (const { offset, bytes } of writes) {
    const run = runs.at(-1);
    if (run && offset - run.end <= distance) {
      run.parts.push(input.read(run.end, offset - run.end), bytes);
      run.end = offset + bytes.length;
    } else runs.push({ offset, end: offset + bytes.length, parts: [bytes] });
  }
  return runs.map(({ offset, parts }) => ({ offset, bytes: parts.length === 1 ? parts[0]! : concat(parts) }));
}

/** Drops the bytes at the start and end of a write that are already in the file. */
function trim(input: Input, { offset, bytes }: Write): Write | null {
  const old = input.read(offset, bytes.length);
  let start = 0;
  let end = bytes.length;
  while (start < end && bytes[start] === old[start]) start++;
  while (start < end && bytes[end - 1] === old[end - 1]) end--;
  return start < end ? { offset: offset + start, bytes: bytes.subarray(start, end) } : null;
}
