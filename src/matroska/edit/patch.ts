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
import { arrange, type Strategy, type Stretch } from "./arrange.ts";

interface Write {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

type PatchPlan =
  | { readonly kind: "unchanged" }
  /** The writes do not overlap, and `size` is never less than the file's, so their old bytes are all that undo needs. */
  | { readonly kind: "patch"; readonly writes: readonly Write[]; readonly size: number }
  | { readonly kind: "remux"; readonly reason: string };

const MAX_PATCH_BYTES = 32 << 20;
/** Elements up to this length are cheap to move, and are wiped where they were. */
const SMALL_BYTES = 64 << 10;
/** Writes this close are made as one, so that a usual front changes all at once. */
const JOIN_DISTANCE = 8 << 10;

/** From the fewest bytes written to the most. A file that has no SeekHead, and no room for one, may stay without. */
const STRATEGIES: readonly Strategy[] = [
  { movable: 0, roam: false, indexed: true },
  { movable: SMALL_BYTES, roam: true, indexed: true },
  { movable: SMALL_BYTES, roam: true, indexed: false },
  { movable: MAX_PATCH_BYTES, roam: true, indexed: true },
];

/** Reads the file, and writes nothing. */
export function planPatches(file: MatroskaFile, header: Header): PatchPlan {
  const changed = SECTION_KEYS.filter((key) => !sameElement(file.header[key], header[key]));
  if (changed.length === 0) return { kind: "unchanged" };
  refuseDamage(file, changed);

  const { segment, unsizedClusters } = file.layout;
  const whole = !file.truncated && segment.end === file.size;
  const maxEnd = whole && !unsizedClusters ? largestEnd(segment) : segment.end;
  let reason = "the new headers do not fit ahead of the clusters";
  for (const strategy of STRATEGIES) {
    const stretches = arrange(file, header, changed, strategy, maxEnd);
    if (!stretches) continue;
    const placed = stretches.flatMap(({ placements }) => placements).reduce((sum, { length }) => sum + length, 0);
    if (placed <= MAX_PATCH_BYTES) return patchFor(file, stretches, changed.some((key) => needsVersion4(header[key])));
    reason = `the edit would write more than ${MAX_PATCH_BYTES >> 20} MB`;
  }
  if (whole) return { kind: "remux", reason };
  throw new FfxError(`cannot edit it in place: the new headers need more room, and ${file.warnings[0]}`, {
    path: file.path,
    hint: file.truncated ? GET_ANOTHER_COPY : "write a clean copy with ffx convert -v copy and edit that",
  });
}

/** Where the layout is in doubt, so is every write; and rewriting what was read in part would lose the rest. */
function refuseDamage({ path, layout, damaged }: MatroskaFile, changed: readonly Section[]): void {
  const section = damaged.find((key) => changed.includes(key));
  const fault = layout.faults[0] ?? (section && `its ${SECTIONS[section]} element is damaged`);
  if (fault) throw new FfxError(`cannot edit it in place: ${fault}`, { path, hint: GET_ANOTHER_COPY });
}

function sizeFieldWidth({ id, offset, dataOffset }: Segment): number {
  return dataOffset - offset - unsignedWidth(id);
}

function largestEnd(segment: Segment): number {
  const largestSize = segment.sized ? 2 ** (7 * sizeFieldWidth(segment)) - 2 : Infinity;
  return Math.min(segment.dataOffset + largestSize, Number.MAX_SAFE_INTEGER);
}

/** New copies are written before the SeekHead points to them, and old ones are wiped after it has stopped. */
function patchFor(file: MatroskaFile, stretches: readonly Stretch[], version4: boolean): PatchPlan {
  using input = new Input(file.path, file.size);
  const { segment, frontEnd } = file.layout;
  const size = Math.max(file.size, stretches.at(-1)?.end ?? 0);
  const front = version4 ? raiseVersion(input, segment) : [];
  if (size > file.size && segment.sized) {
    const bytes = encodeHead(ID.Segment, size - segment.dataOffset, sizeFieldWidth(segment));
    front.push({ offset: segment.offset, bytes });
  }
  const copies: Write[] = [];
  const wipes: Write[] = [];
  for (const stretch of stretches) {
    const group = stretch.offset < frontEnd ? front : stretch.placements.length > 0 ? copies : wipes;
    for (const write of writesFor(stretch)) group.push(write);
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

function* writesFor(stretch: Stretch): Generator<Write> {
  let cursor = stretch.offset;
  for (const { element, offset, length } of stretch.placements) {
    yield* voidWrites(stretch, cursor, offset);
    yield { offset, bytes: concat([...encode(element, length - lengthOf(element))]) };
    cursor = offset + length;
  }
  yield* voidWrites(stretch, cursor, stretch.end);
}

/** A Void's head, and zeros over what stood there, so that a removed title or tag does not linger in the file. */
function* voidWrites({ former }: Stretch, offset: number, end: number): Generator<Write> {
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

/** Merges ascending writes that lie within `distance` of each other, with the file's bytes between them. */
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

/** Leaves out what the file already holds at either end. */
function trim(input: Input, { offset, bytes }: Write): Write | null {
  const old = input.read(offset, bytes.length);
  let start = 0;
  let end = bytes.length;
  while (start < end && bytes[start] === old[start]) start++;
  while (start < end && bytes[end - 1] === old[end - 1]) end--;
  return start < end ? { offset: offset + start, bytes: bytes.subarray(start, end) } : null;
}
