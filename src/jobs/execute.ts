import { dirname, join, resolve } from "node:path";
import type { Profiles } from "../ffmpeg/encoders.ts";
import { diskOf } from "../files/disk.ts";
import { assertUnchanged, identityOf } from "../files/identity.ts";
import { preparePatch } from "../files/patch.ts";
import { removePieces, workFolderPath } from "../files/work-folder.ts";
import { planPatches } from "../matroska/edit/patch.ts";
import { openMatroska } from "../matroska/read.ts";
import type { FileIdentity } from "../model/identity.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Finding, Plan } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { needsFfmpeg } from "../plan/plan.ts";
import { exactSize, outputSize } from "../plan/sizes.ts";
import type { Limits } from "../process/limits.ts";
import type { OutputRecord } from "../store/journal.ts";
import type { Run } from "./journal/commit.ts";
import { contentStart } from "./journal/content.ts";
import {
  editPlacement,
  newFilePlacement,
  type Placement,
  renamePlacement,
  retireSteps,
  sourceFile,
} from "./journal/placement.ts";
import type { SpaceNeed } from "./journal/space.ts";
import { plannedHeader, remuxNatively } from "./native.ts";
import { disposalOf } from "./disposal.ts";
import { outputRecord, type Policy, type Review, review } from "./review.ts";
import type { Backend } from "./schedule/scheduler.ts";
import { checkEdit } from "./verify.ts";
import type { Workplace, Written } from "./workplace.ts";
import { Change, type WriteContext } from "./write.ts";

/** What all the plans of one run share. */
export interface Execution {
  readonly context: WriteContext;
  readonly run: Run;
  readonly policy: Policy;
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly backend: Backend;
  readonly observer: Observer;
  readonly signal: AbortSignal;
}

/** Runs one plan. Throws where the file fails, and then nothing has changed. */
export async function execute(plan: Plan, execution: Execution): Promise<Outcome> {
  const { context, run, policy, profiles, observer } = execution;
  const { media: { path }, identity } = plan.source;
  using change = new Change(context, run, [{ path, identity }], plan.inPlace || policy.replace);
  // Again, under the lock: another run may have done the work since it was planned.
  const verdict = review(plan, policy, run.journal, profiles);
  if (verdict.kind === "leave") return leftAlone(plan, verdict.findings);
  const need = spaceNeed(plan, verdict, policy);
  if (need) await change.reserve(need);
  observer.started(plan);
  if (plan.target !== path) change.noteNewFolders(plan.target);
  if (verdict.kind === "retire") return await retireSource(plan, verdict.output, change, execution);
  if (plan.route === "rename") return await commit(plan, renamePlacement(plan), change);
  if (plan.route === "edit" && !verdict.copy) {
    const edited = await editInPlace(plan, change, observer);
    if (edited) return edited;
    await change.reserve({ ...outputSize(plan), folder: dirname(siteOf(plan)) });
  }
  return await writeNewFile(plan, verdict.occupant, change, execution);
}

/** The file beside which the work is done. */
function siteOf(plan: Plan): string {
  return plan.inPlace ? sourceFile(plan).path : plan.target;
}

export function stagedPath(plan: Plan): string {
  return join(workFolderPath(siteOf(plan)), "staged.part");
}

/** Null if the plan writes next to nothing. */
export function spaceNeed(plan: Plan, verdict: Review, { replace, trash }: Policy): SpaceNeed | null {
  if (verdict.kind !== "run") return null;
  const { media: { path }, identity: { size } } = plan.source;
  const folder = dirname(plan.target);
  const staysOnDisk = folder === dirname(path) || diskOf(folder).device === diskOf(dirname(path)).device;
  if (plan.route === "rename" || (plan.route === "edit" && !verdict.copy)) {
    const attached = (plan.edits ?? []).flatMap((edit) => "values" in edit ? edit.values?.path ?? [] : []);
    const bytes = attached.reduce((sum, file) => sum + (identityOf(file)?.size ?? 0), staysOnDisk ? 0 : size);
    return bytes > 0 ? { ...exactSize(bytes), folder } : null;
  }
  const replaces = (plan.inPlace || replace) && staysOnDisk ? { bytes: size, trash } : undefined;
  return { ...outputSize(plan), folder: dirname(siteOf(plan)), replaces };
}

/** Null where the new headers do not fit, so that the file must be remuxed. */
async function editInPlace(plan: Plan, change: Change, { notice }: Observer): Promise<Outcome | null> {
  const { path } = plan.source.media;
  const file = openMatroska(path);
  const header = plannedHeader(plan, file);
  const patches = planPatches(file, header);
  switch (patches.kind) {
    case "remux":
      notice(`${path}: remuxing, since ${patches.reason}`);
      return null;
    case "unchanged":
      return plan.target === path ? outcomeOf(plan, "unchanged") : await commit(plan, renamePlacement(plan), change);
    case "patch": {
      const patch = preparePatch(path, patches.writes, patches.size);
      const verify = (): void => checkEdit(file, header, patch, plan.target);
      return await commit(plan, editPlacement(plan, patch), change, { verify });
    }
  }
}

async function writeNewFile(
  plan: Plan,
  occupant: FileIdentity | null,
  change: Change,
  execution: Execution,
): Promise<Outcome> {
  const { run, policy, profiles } = execution;
  const { path } = plan.source.media;
  const folder = change.workFolder(siteOf(plan));
  const workplace = workplaceOf(plan, execution);
  const written = await produce(plan, workplace);
  const findings = [...plan.findings, ...written.findings];
  if (policy.replace || policy.verify === "full") {
    findings.push(...await verifyFully(plan, workplace.staged, workplace, policy));
  }
  // While there are findings, a source is removed only where the new file needs its place.
  const replacesSource = (): boolean => plan.inPlace || (policy.replace && findings.length === 0);
  const isDisplacing = occupant !== null && plan.target !== path;
  const staged = await change.sync(workplace.staged, replacesSource() ? path : isDisplacing ? plan.target : null);
  findings.push(...staged.findings);

  const trash = policy.trash || findings.length > 0;
  const disposal = replacesSource() ? await disposalOf(plan, staged.file.path, written, trash, execution) : null;
  if (policy.replace && !disposal) workplace.notice(`${path}: the source stays, since there are findings to review`);
  const details = {
    findings,
    size: staged.file.identity.size,
    route: plan.route === "edit" ? "remux" : plan.route,
  } as const;
  const output = plan.inPlace ? null : recordOf(plan, profiles, findings, disposal !== null);
  const placement = newFilePlacement(plan, staged.file, occupant, disposal, run.id);
  const outcome = await commit(plan, placement, change, { details, output });
  if (placement.steps.some((step) => step.kind === "swap" && !step.replacement)) {
    workplace.notice(`${placement.target}: the earlier file is in the trash`);
  }
  removePieces(folder);
  return outcome;
}

function recordOf(plan: Plan, profiles: Profiles, findings: readonly Finding[], isSuccessor: boolean): OutputRecord {
  return { ...outputRecord(plan, profiles, findings), isSuccessor, sourceStart: contentStart(plan.source.media.path) };
}

async function produce(plan: Plan, workplace: Workplace): Promise<Written> {
  if (!needsFfmpeg(plan)) return await remuxNatively(plan, workplace);
  const findings = plan.container === "source"
    ? await (await import("./transcode/relabel-copy.ts")).relabelCopy(plan, workplace)
    : await (await import("./transcode/transcode.ts")).transcode(plan, workplace);
  return { findings };
}

async function verifyFully(plan: Plan, path: string, workplace: Workplace, { replace }: Policy): Promise<Finding[]> {
  const findings = await (await import("./transcode/decode.ts")).decodeFully(plan, path, workplace);
  if (!replace) return findings;
  return [...findings, ...await (await import("./transcode/losses.ts")).lossesOf(plan, path, workplace.signal)];
}

async function retireSource(
  plan: Plan,
  identity: FileIdentity,
  change: Change,
  execution: Execution,
): Promise<Outcome> {
  const { run, policy, profiles } = execution;
  const findings = await verifyFully(plan, plan.target, workplaceOf(plan, execution), policy);
  if (findings.length > 0) return outcomeOf(plan, "unchanged", { findings });
  const disposal = await disposalOf(plan, plan.target, { findings }, policy.trash, execution);
  assertUnchanged(plan.target, identity);
  const output = { path: resolve(plan.target), identity };
  run.journal.transaction(false, () => run.journal.addOutput(output, recordOf(plan, profiles, [], true)));
  const steps = retireSteps(plan, output, disposal, run.id);
  return await commit(plan, { target: plan.target, steps }, change, { details: { size: identity.size } });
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
  change: Change,
  { details, output = null, verify }: {
    details?: Partial<Outcome>;
    output?: OutputRecord | null;
    verify?: () => void;
  } = {},
): Promise<Outcome> {
  const outcome = outcomeOf(plan, "done", {
    findings: plan.findings,
    target: placement.target,
    details: movedAlong(plan, placement),
    ...details,
  });
  const [source, target] = [resolve(outcome.source), resolve(placement.target)];
  const route = outcome.route ?? plan.route;
  const findings = await change.commit({ source, target, route, steps: placement.steps, output }, verify);
  return { ...outcome, findings: [...outcome.findings, ...findings] };
}

function movedAlong({ companions }: Plan, { steps }: Placement): string[] {
  return companions.filter(({ from }) => steps.some((step) => step.kind === "move" && step.from === resolve(from)))
    .map(({ from, to }) => `${from} -> ${to}`);
}
