/** Recognises a library file that `rename --hardlink` or `--copy` has made, even if it was fixed since. */
import { resolve } from "node:path";
import { sameIdentity } from "../model/identity.ts";
import type { KnownFile } from "../model/step.ts";
import { entryAt, identityOf } from "../platform/files/identity.ts";
import { isCopyOf } from "../platform/files/move.ts";
import type { Journal } from "../store/journal.ts";

const sourcesByTarget = new WeakMap<Journal, Map<string, KnownFile | undefined>>();

export function isDuplicateOf(source: string, target: string, journal: Journal | null): boolean {
  if (entryAt(target) === null) return false;
  const made = journal && sourcesByTarget.getOrInsertComputed(journal, readSources).get(resolve(target));
  return (made?.path === resolve(source) && sameIdentity(made.identity, identityOf(source))) ||
    isCopyOf(source, target);
}

function readSources(journal: Journal): Map<string, KnownFile | undefined> {
  return new Map(
    [...journal.finishedActions('"create"')].filter(({ route }) => route === "rename")
      .map(({ target, steps: [first] }) => [target, first?.kind === "create" ? first.sources[0] : undefined]),
  );
}
