/** Builds the journal steps that rename, edit, create or replace a file. */
import { extname, resolve } from "node:path";
import type { FileIdentity } from "../model/identity.ts";
import type { Move, Plan } from "../model/plan.ts";
import type { KnownFile, Patch, Replacement, Step } from "../model/step.ts";
import { entryAt, identityOf } from "../platform/files/identity.ts";
import { trashPath } from "../platform/files/trash.ts";

/** How a source is removed, and what a purge needs to know about its replacement. */
export interface Disposal {
  readonly kind: "trash" | "delete";
  readonly replacement: Omit<Replacement, "path">;
}

export interface Placement {
  readonly target: string;
  readonly steps: readonly Step[];
}

/** An in-place change follows a symbolic link: the linked file is changed and the link stays. */
export function sourceFile({ source: { media: { path }, identity }, inPlace }: Plan): KnownFile {
  return { path: inPlace && entryAt(path)?.isSymlink ? Deno.realPathSync(path) : resolve(path), identity };
}

export function renamePlacement({ source: { media: { path }, identity }, target, companions }: Plan): Placement {
  return { target, steps: [...moveSteps([{ from: path, to: target }], identity), ...moveSteps(companions)] };
}

/** The move comes first, because the patch changes the identity (size and time) that the move checks. */
export function editPlacement(plan: Plan, patch: Patch): Placement {
  const { target, steps } = renamePlacement(plan);
  const { path, identity } = sourceFile(plan);
  const patchedPath = steps.length > 0 ? resolve(target) : path;
  return { target, steps: [...steps, { kind: "patch", path: patchedPath, patch, identity, modified: null }] };
}

/** `occupant` is an existing file at the target path, which goes to the trash. */
export function newFilePlacement(
  plan: Plan,
  staged: KnownFile,
  occupant: FileIdentity | null,
  disposal: Disposal | null,
  run: number,
): Placement {
  const source = sourceFile(plan);
  const wantsSourcesName = plan.target === plan.source.media.path;
  if (disposal && (plan.inPlace || wantsSourcesName)) return overwriteSource(plan, staged, disposal, run);
  const target = wantsSourcesName ? besideSource(plan) : plan.target;
  const placed = { path: resolve(target), identity: staged.identity };
  const removal = disposal ? removeSourceSteps(plan, placed, disposal, run) : [];
  return { target, steps: [...placeSteps(staged, placed.path, [source], occupant, run), ...removal] };
}

export function besideSource({ target }: Plan): string {
  return `${target.slice(0, -extname(target).length)}_ffx${extname(target)}`;
}

/** Companion files move to the new file's name. Removing the source is always the last step. */
export function removeSourceSteps(plan: Plan, replacement: KnownFile, disposal: Disposal, run: number): Step[] {
  const step = removalStep(sourceFile(plan), replacement, disposal.kind, run);
  return [...moveSteps(plan.companions), { ...step, replacement: { ...disposal.replacement, path: replacement.path } }];
}

function overwriteSource(plan: Plan, staged: KnownFile, disposal: Disposal, run: number): Placement {
  const source = sourceFile(plan);
  const { identity } = staged;
  const moves = [
    ...moveSteps([{ from: plan.source.media.path, to: plan.target }], identity),
    ...moveSteps(plan.companions),
  ];
  const placed = { path: plan.target === plan.source.media.path ? source.path : resolve(plan.target), identity };
  const trashed = { ...source, path: trashPath(source.path, run) };
  const deleting = disposal.kind === "delete" ? [removalStep(trashed, placed, "delete", run)] : [];
  const replacement = { ...disposal.replacement, path: placed.path };
  const placing = placeSteps(staged, source.path, [source], source.identity, run)
    .map((step) => step.kind === "swap" ? { ...step, replacement } : step);
  return { target: plan.target, steps: [...placing, ...moves, ...deleting] };
}

/** Moves a staged file to its final path. An `occupant` of that path goes to the trash in the same step. */
export function placeSteps(
  { path: from, identity }: KnownFile,
  to: string,
  sources: readonly KnownFile[],
  occupant: FileIdentity | null,
  run: number,
): Step[] {
  if (occupant === null) return [{ kind: "create", from, to, identity, sources }];
  const outgoing = { path: trashPath(to, run), identity: occupant };
  // The new file passes through the trash, so that an undo can swap the two files back and then delete the new one.
  const waiting = trashPath(to, run, [outgoing.path]);
  return [{ kind: "create", from, to: waiting, identity, sources }, {
    kind: "swap",
    from: waiting,
    to,
    identity,
    outgoing,
  }];
}

function removalStep(
  { path, identity }: KnownFile,
  replacement: KnownFile,
  disposal: "trash" | "delete",
  run: number,
): Step {
  return disposal === "trash"
    ? { kind: "move", from: path, to: trashPath(path, run), identity }
    : { kind: "delete", path, identity, sources: [replacement] };
}

function moveSteps(moves: readonly Move[], known: FileIdentity | null = null): Step[] {
  return moves.flatMap(({ from, to }) => {
    const identity = from !== to && (known ?? identityOf(from));
    return identity ? [{ kind: "move", from: resolve(from), to: resolve(to), identity }] : [];
  });
}
