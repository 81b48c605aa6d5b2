/** Matroska files can play parts of one another, such as a shared opening. They find each other by UID, in one folder. */
import { dirname, join } from "node:path";
import { linkedUids, segmentUid } from "../matroska/links.ts";
import { readMatroska } from "../matroska/read.ts";
import { mayWriteWebm } from "../plan/codecs/container.ts";
import { orNull } from "../platform/files/identity.ts";
import type { Fact } from "./fact.ts";

/** Keyed by a folder's listing, which lasts for one run. */
const linkedIn = new WeakMap<readonly string[], ReadonlySet<string | null>>();

export const links: Fact = ({ media: { path } }, { rules: { conversion, playOn }, matroska, listFolder }) => {
  const { cut, container } = conversion?.value ?? {};
  const mayLoseLinks = playOn?.value.length || container === "mp4" || (conversion && mayWriteWebm(conversion.value));
  if (!matroska || cut || !mayLoseLinks) return null;
  if (linkedUids(matroska.header).length > 0) return { isLinked: true };
  const uid = segmentUid(matroska.header);
  if (uid === null) return null;
  const uidsOf = (name: string): string[] =>
    orNull(() => linkedUids(readMatroska(join(dirname(path), name))!.header)) ?? [];
  const linked = linkedIn.getOrInsertComputed(
    orNull(() => listFolder(dirname(path))) ?? [],
    (names) => new Set(names.filter((name) => /\.mk(v|a|3d)$/i.test(name)).flatMap(uidsOf)),
  );
  return linked.has(uid) ? { isLinked: true } : null;
};
