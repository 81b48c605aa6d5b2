import { basename, dirname } from "node:path";
import { FfxError } from "../../model/error.ts";
import { type FileIdentity, foldPath, sameIdentity } from "../../model/identity.ts";
import type { Finding } from "../../model/plan.ts";
import type { Step, TakenStep } from "../../model/step.ts";
import { makeFolder, syncFolder } from "./folders.ts";
import { entryAt, identityOf } from "./identity.ts";
import { isSameEntry, moveFile, occupied, sameContent, setModified, tryLinkToMove } from "./move.ts";
import { applyPatch, fitsPatch, isWithinPatch, reversePatch } from "./patch.ts";
import { namesIn } from "./walk.ts";

/** Checks, before the first step runs, that no step would use a changed file or overwrite an existing one. */
export function checkSteps(steps: readonly Step[], changed: (path: string) => FfxError): void {
  const simulated = new Map<string, FileIdentity | null>();
  const expect = (path: string, identity: FileIdentity): void => {
    if (!sameIdentity(simulated.has(path) ? simulated.get(path) ?? null : identityOf(path), identity)) {
      throw changed(path);
    }
  };
  const expectFree = (path: string): void => {
    if (simulated.has(path) ? simulated.get(path) : entryAt(path)) throw occupied(path);
  };
  for (const step of steps) {
    const path = "from" in step ? step.from : step.path;
    expect(path, step.identity);
    if (step.kind === "patch") {
      if (!simulated.has(path) && !fitsPatch(path, step.patch)) throw changed(path);
      simulated.set(path, step.modified === null ? null : { size: step.patch.sizeAfter, modified: step.modified });
      continue;
    }
    if (step.kind === "swap") {
      expect(step.to, step.outgoing.identity);
      expectFree(step.outgoing.path);
      simulated.set(step.outgoing.path, step.outgoing.identity);
    } else if (step.kind !== "delete" && !isSameEntry(step.from, step.to)) expectFree(step.to);
    if ("sources" in step) { for (const source of step.sources) expect(source.path, source.identity); }
    simulated.set(path, null);
    if ("to" in step) simulated.set(step.to, step.identity);
  }
}

/** Adds to `findings` if someone loses access to the file. */
export async function takeStep(step: Step, signal?: AbortSignal, findings: Finding[] = []): Promise<TakenStep> {
  switch (step.kind) {
    case "create":
      await moveFile(step.from, step.to, signal);
      break;
    case "move": {
      const lost = await moveFile(step.from, step.to, signal, step.access);
      findings.push(...lost?.findings ?? []);
      step = { ...step, access: lost?.access };
      break;
    }
    case "swap":
      swap(step.from, step.to, step.outgoing.path);
      break;
    case "patch":
      await applyPatch(step.path, step.patch);
      if (step.modified !== null) setModified(step.path, step.modified);
      break;
    case "delete":
      Deno.removeSync(step.path);
      return step;
  }
  return { ...step, result: identityOf("to" in step ? step.to : step.path) ?? step.identity };
}

/** If hardlinks are supported, `path` exists at every moment. */
function swap(incoming: string, path: string, outgoing: string): void {
  makeFolder(dirname(outgoing));
  if (!tryLinkToMove(path, outgoing)) Deno.renameSync(path, outgoing);
  syncFolder(dirname(outgoing));
  Deno.renameSync(incoming, path);
  syncFolder(dirname(path));
}

/** Returns the step that undoes `step`. */
export function reverseStep(step: TakenStep): Step {
  const identity = step.result ?? step.identity;
  switch (step.kind) {
    case "create":
      return { kind: "delete", path: step.to, identity, sources: step.sources };
    case "move":
      return { kind: "move", from: step.to, to: step.from, identity, access: step.access };
    case "swap":
      return {
        ...step,
        from: step.outgoing.path,
        identity: step.outgoing.identity,
        outgoing: { path: step.from, identity },
      };
    case "patch":
      return {
        kind: "patch",
        path: step.path,
        patch: reversePatch(step.patch),
        identity,
        modified: step.identity.modified,
      };
    case "delete":
      throw new FfxError("the file was permanently deleted", { path: step.path, hint: "restore it from a backup" });
  }
}

/** Whether a possibly interrupted step was completed. Always false for patches and deletions, which leave no proof. */
export function wasTaken(step: Step): boolean {
  if (!("to" in step)) return false;
  // On a case-insensitive file system both spellings find the file, and a cache may still find a removed name.
  const isThere = foldPath(step.from) === foldPath(step.to) ? isListed : (path: string) => entryAt(path) !== null;
  if (!isThere(step.to) || isThere(step.from)) return false;
  // A staged file may also have been cleaned up, and a different file may have the target's name.
  return step.kind === "move" || sameIdentity(identityOf(step.to), step.identity);
}

function isListed(path: string): boolean {
  return entryAt(path) !== null && namesIn(dirname(path)).includes(basename(path));
}

/** Rolls back the part of a step that was done before it failed or its process was killed. */
export async function rollBackPartialStep(step: Step): Promise<void> {
  switch (step.kind) {
    case "create":
    case "move":
      return removeSpareCopy(step.to, step.from);
    case "swap":
      if (entryAt(step.to) === null && entryAt(step.outgoing.path)) Deno.renameSync(step.outgoing.path, step.to);
      return removeSpareCopy(step.outgoing.path, step.to);
    case "patch":
      if (entryAt(step.path) === null) return;
      if (!fitsPatch(step.path, step.patch)) {
        if (!isWithinPatch(step.path, step.patch)) return;
        await applyPatch(step.path, reversePatch(step.patch));
      }
      return setModified(step.path, step.identity.modified);
    case "delete":
  }
}

function removeSpareCopy(spare: string, original: string): void {
  const [one, other] = [entryAt(spare), entryAt(original)];
  if (!one?.isFile || !other?.isFile || isSameEntry(spare, original)) return;
  // Through a symbolic link to a folder, two paths can be the same file.
  if (Deno.realPathSync(spare) !== Deno.realPathSync(original) && sameContent(spare, original)) Deno.removeSync(spare);
}
