import type { Header } from "./header.ts";
import { bytesOf, type Master, mastersOf } from "./tree.ts";
import { hexOf } from "./values.ts";

export function segmentUid({ info }: Header): string | null {
  const uid = bytesOf(info, "SegmentUUID");
  return uid && hexOf(uid);
}

/** The UIDs of the files that this one continues, or plays parts of. */
export function linkedUids({ info, chapters }: Header): string[] {
  const inChapters = (parent: Master): (Uint8Array | null)[] =>
    mastersOf(parent, "ChapterAtom").flatMap((atom) => [bytesOf(atom, "ChapterSegmentUUID"), ...inChapters(atom)]);
  return [
    bytesOf(info, "PrevUUID"),
    bytesOf(info, "NextUUID"),
    ...mastersOf(chapters, "EditionEntry").flatMap(inChapters),
  ]
    .flatMap((uid) => uid ? hexOf(uid) : []);
}
