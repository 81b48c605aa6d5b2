import { dirname, join, resolve } from "node:path";
import type { Profiles } from "../ffmpeg/encoders.ts";
import type { Run } from "../journal/commit.ts";
import { contentStart } from "../journal/content.ts";
import { FileChange, type WriteContext } from "../journal/file-change.ts";
import {
  editPlacement,
  newFilePlacement,
  type Placement,
  removeSourceSteps,
  renamePlacement,
  sourceFile,
} from "../journal/placement.ts";
import type { SpaceNeed } from "../journal/space.ts";
import { planPatches } from "../matroska/edit/patch.ts";
import { openMatroska } from "../matroska/read.ts";
import type { FileIdentity } from "../model/identity.ts";
import { leftAlone, type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Finding, Plan } from "../model/plan.ts";
import type { Observer } from "../model/progress.ts";
import { isCopiedStraight } from "../plan/codecs/mp4.ts";
import { addSizes, exactSize, outputSize } from "../plan/sizes.ts";
import { diskOf } from "../platform/files/disk.ts";
import { foldersBelow, removeIfEmpty } from "../platform/files/folders.ts";
import { assertUnchanged, identityOf } from "../platform/files/identity.ts";
import { preparePatch } from "../platform/files/patch.ts";
import { removePieces, workFolderPath } from "../platform/files/work-folder.ts";
import type { Limits } from "../platform/process/limits.ts";
import type { FactCache } from "../store/cache.ts";
import type { OutputRecord } from "../store/journal.ts";
import { Declined } from "./condition/verdicts.ts";
import { disposalOf } from "./disposal.ts";
import { stageDuplicates } from "./duplicate.ts";
import { outputRecord, type Preflight, preflight, type SafetyOptions } from "./preflight.ts";
import { plannedHeader } from "./remux.ts";
import type { Backend } from "./schedule/scheduler.ts";
import { startInTime } from "./time-limit.ts";
import { checkEdit, VerificationFailure } from "./verify.ts";
import { verifyOutput, writeVerified } from "./write.ts";
import type { WorkContext } from "./work-context.ts";

/** State shared by all plans of one run. */
export interface Execution {
  readonly context: WriteContext;
  readonly run: Run;
  readonly safety: SafetyOptions;
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly backend: Backend;
  readonly observer: Observer;
  readonly verdicts?: FactCache | null;
  /** Aborted at the time limit. */
  readonly deadline?: AbortSignal;
}

/** Runs one plan. If it throws, nothing has changed. */
export async function execute(plan: Plan, execution: Execution): Promise<Outcome> {
  const { context, run, safety, profiles, observer } = execution;
  const { media: { path }, identity } = plan.source;
  const changesSource = (plan.inPlace && !plan.keepsSource) || safety.replace;
  using change = new FileChange(context, run, [{ path, identity }], changesSource);
  // Check again under the lock: another run may have done the work since it was planned.
  const verdict = preflight(plan, safety, run.journal, profiles);
  if (verdict.kind === "leave") return leftAlone(plan, verdict.findings);
  const need = spaceNeed(plan, verdict, safety);
  // Such an MP4 is copied from a Matroska file of the same size.
  if (need) {
    await change.reserve({ ...need, ...plan.container === "mp4" && !isCopiedStraight(plan) && addSizes([need, need]) });
  }
  observer.started(plan);
  if (plan.target !== path) {
    [plan.target, ...plan.companions.map(({ to }) => to)].forEach((to) => change.noteNewFolders(to));
  }
  if (verdict.kind === "remove-source") return await removeSource(plan, verdict.output, change, execution);
  if (plan.keepsSource) return await commit(plan, await stageDuplicates(plan, change, context.signal), change);
  if (plan.route === "rename") return await commit(plan, renamePlacement(plan), change);
  if (plan.route === "edit" && !verdict.copy) {
    const edited = await editInPlace(plan, change, observer);
    if (edited) return edited;
    await change.reserve({ ...outputSize(plan), folder: dirname(workLocation(plan)) });
  }
  return await writeNewFile(plan, verdict.occupant, change, execution);
}

/** The work folder is created next to this file. */
function workLocation(plan: Plan): string {
  return plan.inPlace ? sourceFile(plan).path : plan.target;
}

export function stagedPath(plan: Plan): string {
  return join(workFolderPath(workLocation(plan)), "staged.part");
}

/** Returns null if the plan writes almost nothing. */
export function spaceNeed(plan: Plan, verdict: Preflight, { replace, trash }: SafetyOptions): SpaceNeed | null {
  if (verdict.kind !== "run") return null;
  const { media: { path }, identity: { size } } = plan.source;
  const folder = dirname(plan.target);
  const staysOnDisk = folder === dirname(path) || diskOf(folder).device === diskOf(dirname(path)).device;
  if (plan.route === "rename" || (plan.route === "edit" && !verdict.copy)) {
    const attached = (plan.edits ?? []).flatMap((edit) => "values" in edit ? edit.values?.path ?? [] : []);
    const copies = plan.keepsSource ? plan.keepsSource === "copy" : !staysOnDisk;
    const bytes = attached.reduce((sum, file) => sum + (identityOf(file)?.size ?? 0), copies ? size : 0);
    return bytes > 0 ? { ...exactSize(bytes), folder } : null;
  }
  const replaces = (plan.inPlace || replace) && staysOnDisk ? { bytes: size, trash } : undefined;
  return { ...outputSize(plan), folder: dirname(workLocation(plan)), replaces };
}

/** Returns null if the new header does not fit, so that the file must be remuxed. */
async function editInPlace(plan: Plan, change: FileChange, { notice }: Observer): Promise<Outcome | null> {
  const { path } = plan.source.media;
  const file = openMatroska(path);
  const header = plannedHeader(plan, file);
  const patches = planPatches(file, header);
  switch (patches.kind) {
    case "remux":
      notice(`${path}: remuxing, because ${patches.reason}`);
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
  change: FileChange,
  execution: Execution,
): Promise<Outcome> {
  const { run, safety, profiles } = execution;
  const { path } = plan.source.media;
  const folder = change.workFolder(workLocation(plan));
  const work = workContextOf(plan, execution);
  const written = await writeVerified(plan, work, safety, execution.verdicts ?? null).catch((error) => {
    // Resuming from these pieces would end in the same way.
    if (error instanceof Declined || error instanceof VerificationFailure) removePieces(folder);
    throw error;
  });
  const findings = [...plan.findings, ...written.findings];
  // If there are findings, the source is only removed when the new file needs its path.
  const replacesSource = (): boolean => plan.inPlace || (safety.replace && findings.length === 0);
  const isDisplacing = occupant !== null && plan.target !== path;
  const staged = await change.sync(work.staged, replacesSource() ? path : isDisplacing ? plan.target : null);
  findings.push(...staged.findings);

  const trash = safety.trash || findings.length > 0;
  const disposal = replacesSource() ? await disposalOf(plan, staged.file.path, written, trash, execution) : null;
  if (safety.replace && !disposal) work.notice(`${path}: kept the source, because there are findings to review`);
  const details = {
    findings,
    size: staged.file.identity.size,
    route: plan.route === "edit" ? "remux" : plan.route,
  } as const;
  const output = plan.inPlace ? null : recordOf(plan, profiles, findings, disposal !== null);
  const placement = newFilePlacement(plan, staged.file, occupant, disposal, run.id);
  const outcome = await commit(plan, placement, change, { details, output });
  if (placement.steps.some((step) => step.kind === "swap" && !step.replacement)) {
    work.notice(`${placement.target}: the earlier file is in the trash`);
  }
  removePieces(folder);
  return { ...outcome, details: [...written.details, ...outcome.details] };
}

function recordOf(plan: Plan, profiles: Profiles, findings: readonly Finding[], isSuccessor: boolean): OutputRecord {
  return { ...outputRecord(plan, profiles, findings), isSuccessor, sourceStart: contentStart(plan.source.media.path) };
}

async function removeSource(
  plan: Plan,
  identity: FileIdentity,
  change: FileChange,
  execution: Execution,
): Promise<Outcome> {
  const { run, safety, profiles } = execution;
  const findings = await verifyOutput(plan, plan.target, workContextOf(plan, execution), safety);
  if (findings.length === 0) {
    findings.push(
      ...await (await import("./transcode/losses.ts")).lossesOfEarlierOutput(plan, execution.context.signal),
    );
  }
  if (findings.length > 0) return outcomeOf(plan, "unchanged", { findings });
  const disposal = await disposalOf(plan, plan.target, { findings }, safety.trash, execution);
  assertUnchanged(plan.target, identity);
  const output = { path: resolve(plan.target), identity };
  run.journal.transaction(false, () => run.journal.addOutput(output, recordOf(plan, profiles, [], true)));
  const steps = removeSourceSteps(plan, output, disposal, run.id);
  return await commit(plan, { target: plan.target, steps }, change, { details: { size: identity.size } });
}

function workContextOf(
  plan: Plan,
  { profiles, limits, backend, context: { signal }, observer, deadline }: Execution,
): WorkContext {
  const { log, notice } = observer;
  const staged = stagedPath(plan);
  const progress: WorkContext["progress"] = (state) => observer.progress(plan, state);
  const encode: WorkContext["encode"] = (request) =>
    startInTime(request, deadline, (timed) => backend.run(timed, plan));
  return { folder: dirname(staged), staged, profiles, limits, encode, signal, log, notice, progress };
}

async function commit(
  plan: Plan,
  placement: Placement,
  change: FileChange,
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
  const steps = placement.steps.map((step, at, all) =>
    at === all.length - 1 ? { ...step, pattern: plan.staysUnder } : step
  );
  const findings = await change.commit({ source, target, route, steps, output }, verify);
  if (!plan.keepsSource) {
    removeIfEmpty(plan.companions.flatMap(({ from }) => foldersBelow(dirname(source), dirname(from))));
  }
  return { ...outcome, findings: [...outcome.findings, ...findings] };
}

function movedAlong({ companions }: Plan, { steps }: Placement): string[] {
  return companions.filter(({ to }) => steps.some((step) => "to" in step && step.to === resolve(to)))
    .map(({ from, to }) => `${from} -> ${to}`);
}
