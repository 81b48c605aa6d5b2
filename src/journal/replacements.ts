/** Decides whether a file in the trash is safe to delete, by finding the file that was made from it. */
import { dirname, join, relative } from "node:path";
import { type FileIdentity, sameIdentity } from "../model/identity.ts";
import type { Content, KnownFile, Replacement, TakenStep } from "../model/step.ts";
import { identityOf, orNull, realName } from "../platform/files/identity.ts";
import { homeOf, isInTrash } from "../platform/files/trash.ts";
import { findMedia } from "../platform/files/find-media.ts";
import { isMediaName, namesIn } from "../platform/files/walk.ts";
import type { Journal, StoredAction } from "../store/journal.ts";
import { contentStart, hasContent } from "./content.ts";
import { trashedBy, type TrashedFile } from "./trash.ts";

/** A file that was made from an original, followed through ffx's later renames and edits. */
interface TrackedReplacement {
  path: string;
  /** Null once another program has changed the file. */
  identity: FileIdentity | null;
  /** Null in entries of version 0.1.0, which recorded no checksum. The identity must then be unchanged. */
  readonly recorded: Replacement | null;
  /** The files that replaced this one in later runs. */
  readonly next: TrackedReplacement[];
}

const contentKey = ({ start, length, checksum }: Content): string => `${start} ${length} ${checksum}`;
const fileKey = ({ path, identity }: KnownFile): string => `${realName(path)} ${identity.size} ${identity.modified}`;

function addTo(map: Map<string, TrackedReplacement[]>, key: string, replacement: TrackedReplacement): void {
  map.set(key, [...map.get(key) ?? [], replacement]);
}

/** Replays the journal. Returns the replacement of each original, keyed by its action ID and its path in the trash. */
function findReplacements(journal: Journal): Map<string, TrackedReplacement> {
  const [byPath, byContent] = [new Map<string, TrackedReplacement[]>(), new Map<string, TrackedReplacement[]>()];
  const [outputsBySource, byOriginal] = [new Map<string, TrackedReplacement>(), new Map<string, TrackedReplacement>()];

  function add(path: string, identity: FileIdentity | null, recorded: Replacement | null): TrackedReplacement {
    const replacement = { path: realName(path), identity, recorded, next: [] };
    addTo(byPath, replacement.path, replacement);
    return replacement;
  }

  function follow(from: string, to: string, { identity, result }: TakenStep): void {
    const moving = byPath.get(realName(from)) ?? [];
    byPath.delete(realName(from));
    for (const replacement of moving) {
      replacement.identity = sameIdentity(replacement.identity, identity) ? result ?? null : null;
      addTo(byPath, replacement.path = realName(to), replacement);
    }
  }

  function replace(original: KnownFile, replacement: TrackedReplacement, step: TakenStep, action: StoredAction): void {
    const { recorded } = replacement;
    const earlier = [
      ...byPath.get(realName(original.path))?.filter((each) =>
        each !== replacement && each.recorded === null && sameIdentity(each.identity, original.identity)
      ) ?? [],
      ...recorded?.original ? byContent.get(contentKey(recorded.original)) ?? [] : [],
    ];
    for (const each of earlier) each.next.push(replacement);
    if (recorded) addTo(byContent, contentKey(recorded.content), replacement);
    byOriginal.set(`${action.id} ${trashedBy(step)?.path}`, replacement);
  }

  for (const action of journal.finishedActions()) {
    const { steps, output } = action;
    const sources = steps.flatMap((step) => step.kind === "create" ? step.sources.map(({ path }) => path) : []);
    for (const step of steps) {
      const [recorded, result] = [step.replacement ?? null, step.result ?? null];
      const path = "from" in step ? step.from : step.path;
      if (step.kind === "patch") follow(path, path, step);
      else if (step.kind === "move" && !isInTrash(step.to)) follow(path, step.to, step);
      else if (step.kind === "swap" && sources.includes(step.to)) {
        replace({ path: step.to, identity: step.outgoing.identity }, add(step.to, result, recorded), step, action);
      } else if (step.kind === "move" || step.kind === "delete") {
        const original = { path, identity: step.identity };
        const replacement = recorded ? add(recorded.path, null, recorded) : outputsBySource.get(fileKey(original));
        if (replacement) replace(original, replacement, step, action);
      } else if (output && !output.isCut && step.to === action.target) {
        outputsBySource.set(fileKey(output.source), add(step.to, result, null));
      }
    }
  }
  return byOriginal;
}

/**
 * Returns a function that says why a file in the trash may be the only copy, or null if it is safe to delete.
 * If another program has renamed a replacement, it is searched for in its old folder and under `searched`.
 */
export function onlyCopyCheck(
  journal: Journal,
  searched: readonly string[],
  signal: AbortSignal,
): (file: TrashedFile) => Promise<string | null> {
  let replacements: Map<string, TrackedReplacement> | undefined;
  const indexes = new Map<string, Map<number | null, string[]>>();

  async function filesStartingLike(
    { start }: Content,
    folder: string,
    list: () => string[] | Promise<string[]>,
  ): Promise<string[]> {
    if (!indexes.has(folder)) indexes.set(folder, Map.groupBy(await orNull(list) ?? [], contentStart));
    return indexes.get(folder)?.get(start) ?? [];
  }

  async function* candidates({ path, recorded }: TrackedReplacement, file: TrashedFile): AsyncGenerator<string> {
    const movedAlong = join(homeOf(file.path), relative(realName(homeOf(file.recorded.path)), path));
    yield* [movedAlong, path];
    if (recorded === null) return;
    for (const folder of [dirname(movedAlong), dirname(path)]) {
      const list = (): string[] => namesIn(folder).filter(isMediaName).map((name) => join(folder, name));
      yield* await filesStartingLike(recorded.content, folder, list);
    }
    const search = (): Promise<string[]> => Array.fromAsync(findMedia(searched), (found) => found.path);
    yield* await filesStartingLike(recorded.content, "", search);
  }

  async function survives(replacement: TrackedReplacement, file: TrashedFile): Promise<boolean> {
    const { recorded, identity, next } = replacement;
    if (recorded?.lacks) return false;
    for (const later of next) if (await survives(later, file)) return true;
    const tried = new Set<string>();
    for await (const candidate of candidates(replacement, file)) {
      const path = realName(candidate);
      // A file in the trash proves nothing, because it may be deleted next.
      if (tried.has(path) || isInTrash(path)) continue;
      tried.add(path);
      const isIntact = recorded
        ? await hasContent(path, recorded.content, signal, recorded.stamp)
        : sameIdentity(orNull(() => identityOf(path)), identity);
      if (isIntact) return true;
    }
    return false;
  }

  return async (file) => {
    const replacement = (replacements ??= findReplacements(journal)).get(`${file.action} ${file.recorded.path}`);
    if (replacement === undefined) return "another file took its name, but was not made from it";
    if (!sameIdentity(file.found, file.recorded.identity)) {
      return "the file has changed since ffx moved it to the trash";
    }
    if (replacement.recorded?.lacks) return `its replacement lacks ${replacement.recorded.lacks}`;
    if (await survives(replacement, file)) return null;
    return `its replacement ${replacement.path} was moved, deleted or overwritten`;
  };
}
