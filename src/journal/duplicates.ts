/** Recognises a library file that `rename --hardlink` or `--copy` has made, even if it was fixed since. */
import { resolve } from "node:path";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import type { KnownFile } from "../model/step.ts";
import { entryAt, identityOf } from "../platform/files/identity.ts";
import { isCopyOf, sameContent } from "../platform/files/move.ts";
import type { Journal } from "../store/journal.ts";

const sourcesByTarget = new WeakMap<Journal, Map<string, KnownFile | undefined>>();

export function isDuplicateOf(source: string, target: string, journal: Journal | null): boolean {
  if (entryAt(target) === null) return false;
  return sameIdentity(identityWhenFiled(source, target, journal), identityOf(source)) || isCopyOf(source, target);
}

/** A download that was copied before it was complete can have its size and both ends already. */
export function isOutdatedCopy(source: string, target: string, journal: Journal | null): boolean {
  const earlier = identityWhenFiled(source, target, journal);
  return earlier !== null && !sameIdentity(earlier, identityOf(source)) && !sameContent(source, target);
}

function identityWhenFiled(source: string, target: string, journal: Journal | null): FileIdentity | null {
  const made = journal && sourcesByTarget.getOrInsertComputed(journal, readSources).get(resolve(target));
  return made?.path === resolve(source) ? made.identity : null;
}

function readSources(journal: Journal): Map<string, KnownFile | undefined> {
  return new Map(
    [...journal.finishedActions('"create"')].filter(({ route }) => route === "rename")
      .map(({ target, steps: [first] }) => [target, first?.kind === "create" ? first.sources[0] : undefined]),
  );
}
