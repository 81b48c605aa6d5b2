/** The journal's steps for each way of putting a file in its place. */
import { extname, resolve } from "node:path";
import type { FileIdentity } from "../model/identity.ts";
import type { Move, Plan } from "../model/plan.ts";
import type { KnownFile, Patch, Replacement, Step } from "../model/step.ts";
import { entryAt, identityOf } from "../platform/files/identity.ts";
import { trashPath } from "../platform/files/trash.ts";

/** How a source is removed, with what a purge must know of its replacement. */
export interface Disposal {
  readonly kind: "trash" | "delete";
  readonly replacement: Omit<Replacement, "path">;
}

export interface Placement {
  readonly target: string;
  readonly steps: readonly Step[];
}

/** Through a symbolic link, the file itself is changed and the link stays. */
export function sourceFile({ source: { media: { path }, identity }, inPlace }: Plan): KnownFile {
  return { path: inPlace && entryAt(path)?.isSymlink ? Deno.realPathSync(path) : resolve(path), identity };
}

export function renamePlacement({ source: { media: { path }, identity }, target, companions }: Plan): Placement {
  return { target, steps: [...moveSteps([{ from: path, to: target }], identity), ...moveSteps(companions)] };
}

/** The move comes first, while the file still has the identity that is known. */
export function editPlacement(plan: Plan, patch: Patch): Placement {
  const { target, steps } = renamePlacement(plan);
  const { path, identity } = sourceFile(plan);
  return {
    target,
    steps: [...steps, {
      kind: "patch",
      path: steps.length > 0 ? resolve(target) : path,
      patch,
      identity,
      modified: null,
    }],
  };
}

/** `occupant` is an earlier file under the target's name, which goes to the trash. */
export function newFilePlacement(
  plan: Plan,
  staged: KnownFile,
  occupant: FileIdentity | null,
  disposal: Disposal | null,
  run: number,
): Placement {
  const source = sourceFile(plan);
  const wantsSourcesName = plan.target === plan.source.media.path;
  if (disposal && (plan.inPlace || wantsSourcesName)) return overSource(plan, staged, disposal, run);
  const target = wantsSourcesName ? besideSource(plan) : plan.target;
  const placed = { path: resolve(target), identity: staged.identity };
  const retiring = disposal ? retireSteps(plan, placed, disposal, run) : [];
  return { target, steps: [...placeSteps(staged, placed.path, [source], occupant, run), ...retiring] };
}

export function besideSource({ target }: Plan): string {
  return `${target.slice(0, -extname(target).length)}_ffx${extname(target)}`;
}

/** What is named after the source follows the new file. */
export function retireSteps(plan: Plan, replacement: KnownFile, disposal: Disposal, run: number): Step[] {
  const step = retireStep(sourceFile(plan), replacement, disposal.kind, run);
  return [...moveSteps(plan.companions), { ...step, replacement: { ...disposal.replacement, path: replacement.path } }];
}

function overSource(plan: Plan, staged: KnownFile, disposal: Disposal, run: number): Placement {
  const source = sourceFile(plan);
  const { identity } = staged;
  const moves = [
    ...moveSteps([{ from: plan.source.media.path, to: plan.target }], identity),
    ...moveSteps(plan.companions),
  ];
  const placed = { path: plan.target === plan.source.media.path ? source.path : resolve(plan.target), identity };
  const retired = { ...source, path: trashPath(source.path, run) };
  const deleting = disposal.kind === "delete" ? [retireStep(retired, placed, "delete", run)] : [];
  const replacement = { ...disposal.replacement, path: placed.path };
  const placing = placeSteps(staged, source.path, [source], source.identity, run)
    .map((step) => step.kind === "swap" ? { ...step, replacement } : step);
  return { target: plan.target, steps: [...placing, ...moves, ...deleting] };
}

/** A staged file takes a name. An `occupant` of that name goes to the trash in the same moment. */
export function placeSteps(
  { path: from, identity }: KnownFile,
  to: string,
  sources: readonly KnownFile[],
  occupant: FileIdentity | null,
  run: number,
): Step[] {
  if (occupant === null) return [{ kind: "create", from, to, identity, sources }];
  const outgoing = { path: trashPath(to, run), identity: occupant };
  // The new file waits in the trash, so that an undo can swap the two back and then delete it.
  const waiting = trashPath(to, run, [outgoing.path]);
  return [{ kind: "create", from, to: waiting, identity, sources }, {
    kind: "swap",
    from: waiting,
    to,
    identity,
    outgoing,
  }];
}

/** A source goes last. */
function retireStep(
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
