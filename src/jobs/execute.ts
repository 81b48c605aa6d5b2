import { dirname, join, resolve, sep } from "node:path";
import type { Profiles } from "../ffmpeg/encoders.ts";
import { syncFile } from "../files/folders.ts";
import { assertUnchanged, sourceIdentity } from "../files/identity.ts";
import { lockMedia } from "../files/lock.ts";
import { copyOwnership } from "../files/move.ts";
import { preparePatch } from "../files/patch.ts";
import { openWorkFolder, removePieces, workFolderPath } from "../files/work-folder.ts";
import { planPatches } from "../matroska/edit/patch.ts";
import { openMatroska } from "../matroska/read.ts";
import type { FileIdentity } from "../model/identity.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Finding, Plan } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import type { Limits } from "../process/limits.ts";
import type { OutputRecord } from "../store/journal.ts";
import type { Run } from "./journal/commit.ts";
import {
  type Disposal,
  editPlacement,
  newFilePlacement,
  type Placement,
  renamePlacement,
  retireSteps,
  sourceFile,
} from "./journal/placement.ts";
import { plannedHeader, remuxNatively } from "./native.ts";
import { outputRecord, type Policy, review } from "./review.ts";
import type { Backend } from "./schedule/scheduler.ts";
import type { Workplace } from "./workplace.ts";

/** What all the plans of one run share. */
export interface Execution {
  readonly run: Run;
  readonly policy: Policy;
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly backend: Backend;
  readonly observer: Observer;
  readonly signal: AbortSignal;
  /** The folders that did not exist before the run. */
  readonly newFolders: ReadonlySet<string>;
}

/** The one executor: run, verify, commit. Throws where the file fails, and then nothing has changed. */
export async function execute(plan: Plan, execution: Execution): Promise<Outcome> {
  const { run, policy, profiles, observer } = execution;
  const { media: { path }, identity } = plan.source;
  using _lock = lockMedia(path, plan.inPlace || policy.replace);
  assertUnchanged(path, identity);
  // Again, under the lock: another run may have done the work since it was planned.
  const verdict = review(plan, policy, run.journal, profiles);
  if (verdict.kind === "leave") return leftAlone(plan, verdict.findings);
  observer.started(plan);
  if (verdict.kind === "retire") return await retireSource(plan, verdict.output, execution);
  if (plan.route === "rename") return await commit(plan, renamePlacement(plan), execution);
  const edited = plan.route === "edit" && !verdict.copy ? await editInPlace(plan, execution) : null;
  return edited ?? await writeNewFile(plan, verdict.occupant, execution);
}

/** The file beside which the work is done. */
function siteOf(plan: Plan): string {
  return plan.inPlace ? sourceFile(plan).path : plan.target;
}

export function stagedPath(plan: Plan): string {
  return join(workFolderPath(siteOf(plan)), "staged.part");
}

/** Null where the new headers do not fit, so that the file must be written anew. */
async function editInPlace(plan: Plan, execution: Execution): Promise<Outcome | null> {
  const { path } = plan.source.media;
  const file = openMatroska(path);
  const patches = planPatches(file, plannedHeader(plan, file));
  switch (patches.kind) {
    case "remux":
      execution.observer.notice(`${path}: remuxing, since ${patches.reason}`);
      return null;
    case "unchanged":
      return plan.target === path ? outcomeOf(plan, "unchanged") : await commit(plan, renamePlacement(plan), execution);
    case "patch":
      return await commit(plan, editPlacement(plan, preparePatch(path, patches.writes, patches.size)), execution);
  }
}

async function writeNewFile(plan: Plan, occupant: FileIdentity | null, execution: Execution): Promise<Outcome> {
  const { run, policy, profiles } = execution;
  const { path } = plan.source.media;
  using work = openWorkFolder(siteOf(plan));
  const workplace = workplaceOf(plan, execution);
  const findings = [...plan.findings, ...await produce(plan, workplace)];
  if (policy.replace || policy.verify === "full") {
    findings.push(...await verifyFully(plan, workplace.staged, workplace, policy));
  }
  await syncFile(workplace.staged);

  const disposal = disposalOf(plan, policy, findings);
  if (policy.replace && disposal === "keep") {
    workplace.notice(`${path}: the source stays, since there are findings to review`);
  }
  if (disposal !== "keep") copyOwnership(Deno.statSync(path), workplace.staged);
  const staged = { path: workplace.staged, identity: sourceIdentity(workplace.staged) };
  const details = {
    findings,
    size: staged.identity.size,
    route: plan.route === "edit" ? "remux" : plan.route,
  } as const;
  const output = plan.inPlace ? null : { ...outputRecord(plan, profiles, findings), isSuccessor: disposal !== "keep" };
  const placement = newFilePlacement(plan, staged, occupant, disposal, run.id);
  const outcome = await commit(plan, placement, execution, details, output);
  if (placement.steps.some((step) => step.kind === "swap" && step.to !== sourceFile(plan).path)) {
    workplace.notice(`${placement.target}: the earlier file is in the trash`);
  }
  removePieces(work.path);
  return outcome;
}

/** While there are findings, a source is never deleted, and is retired only where the new file needs its place. */
function disposalOf({ inPlace }: Plan, { replace, trash }: Policy, findings: readonly Finding[]): Disposal {
  if (findings.length > 0) return inPlace ? "trash" : "keep";
  return !inPlace && !replace ? "keep" : trash ? "trash" : "delete";
}

async function produce(plan: Plan, workplace: Workplace): Promise<Finding[]> {
  if (!needsFfmpeg(plan)) return await remuxNatively(plan, workplace);
  if (plan.container === "source") {
    return await (await import("./transcode/relabel-copy.ts")).relabelCopy(plan, workplace);
  }
  return await (await import("./transcode/transcode.ts")).transcode(plan, workplace);
}

async function verifyFully(plan: Plan, path: string, workplace: Workplace, { replace }: Policy): Promise<Finding[]> {
  const findings = await (await import("./transcode/decode.ts")).decodeFully(plan, path, workplace);
  if (!replace) return findings;
  return [...findings, ...await (await import("./transcode/losses.ts")).lossesOf(plan, path, workplace.signal)];
}

async function retireSource(plan: Plan, identity: FileIdentity, execution: Execution): Promise<Outcome> {
  const { run, policy } = execution;
  const findings = await verifyFully(plan, plan.target, workplaceOf(plan, execution), policy);
  if (findings.length > 0) return outcomeOf(plan, "unchanged", { findings });
  assertUnchanged(plan.target, identity);
  const output = { path: resolve(plan.target), identity };
  const record = { ...outputRecord(plan, execution.profiles, []), isSuccessor: true };
  run.journal.transaction(false, () => run.journal.addOutput(output, record));
  const steps = retireSteps(plan, output, policy.trash ? "trash" : "delete", run.id);
  return await commit(plan, { target: plan.target, steps }, execution, { size: identity.size });
}

function workplaceOf(plan: Plan, { profiles, limits, backend, signal, observer }: Execution): Workplace {
  const { log, notice } = observer;
  const staged = stagedPath(plan);
  const progress: Workplace["progress"] = (state) => observer.progress(plan, state);
  const encode: Workplace["encode"] = (request) => backend.run(request, plan);
  return { folder: dirname(staged), staged, profiles, limits, encode, signal, log, notice, progress };
}

async function commit(
  plan: Plan,
  placement: Placement,
  { run, signal, newFolders }: Execution,
  details: Partial<Outcome> = {},
  output: OutputRecord | null = null,
): Promise<Outcome> {
  const outcome = outcomeOf(plan, "done", {
    findings: plan.findings,
    target: placement.target,
    details: movedAlong(plan, placement),
    ...details,
  });
  const [source, target] = [resolve(outcome.source), resolve(placement.target)];
  const folders = [...newFolders].filter((folder) => target.startsWith(folder + sep));
  const route = outcome.route ?? plan.route;
  await run.commit({ source, target, route, steps: placement.steps, folders, output, undoes: null }, signal);
  return outcome;
}

function movedAlong({ companions }: Plan, { steps }: Placement): string[] {
  return companions.filter(({ from }) => steps.some((step) => step.kind === "move" && step.from === resolve(from)))
    .map(({ from, to }) => `${from} -> ${to}`);
}
