/** Remembers the pattern of a file that ffx has renamed or converted, since its new name no longer matches the regex. */
import { resolve } from "node:path";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import type { PatternId } from "../model/rules/rules.ts";
import { identityOf, orNull } from "../platform/files/identity.ts";
import { Journal } from "../store/journal.ts";
import { contentStart } from "./content.ts";

/** The function finds a file also after another program has moved it or edited its header, but not after both. */
export function patternMemory(journalPath: string): (path: string, identity: FileIdentity) => PatternId | null {
  using journal = new Journal(journalPath);
  const files = journal.patternFiles();
  const [byPath, bySize] = [
    Map.groupBy(files, ({ path }) => path),
    Map.groupBy(files, ({ identity }) => identity.size),
  ];
  return (path, identity) => {
    if (files.length === 0) return null;
    const atPath = byPath.get(resolve(path)) ?? [];
    const isUnchanged = (file: typeof files[number]): boolean => sameIdentity(file.identity, identity);
    const exact = atPath.findLast(isUnchanged);
    if (exact) return exact.pattern;
    // Another release under the same name must not get the pattern.
    const elsewhere = bySize.get(identity.size)?.filter(isUnchanged) ?? [];
    // If the remembered file is still in its place, this one is a copy and has not moved.
    const isCopy = elsewhere.some((file) => sameIdentity(orNull(() => identityOf(file.path)), identity));
    const candidates = [...isCopy ? [] : elsewhere, ...atPath];
    const start = candidates.length > 0 ? contentStart(path) : null;
    return candidates.findLast((file) => start !== null && file.start === start)?.pattern ?? null;
  };
}
