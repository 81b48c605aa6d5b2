/** Plans the edits of files. */

import { sourceIdentity } from "../../files/identity.ts";
import { findMedia } from "../../files/walk.ts";
import { describeChanges } from "../../matroska/edit/changes.ts";
import { applyEdits } from "../../matroska/edit/edit.ts";
import { planPatches } from "../../matroska/edit/patch.ts";
import { labelsOf } from "../../matroska/labels.ts";
import { mediaOf } from "../../matroska/media.ts";
import { type MatroskaFile, readMatroska } from "../../matroska/read.ts";
import { relabel } from "../../matroska/relabel.ts";
import { measureStatistics } from "../../matroska/statistics.ts";
import type { EditAction } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import type { Plan, Source } from "../../model/plan.ts";
import { type EditRequest, labelActions, planLabels } from "../../plan/edit.ts";
import type { Batch } from "../batch.ts";
import { planEach } from "../planning.ts";

interface EditContext {
  readonly signal?: AbortSignal;
  /** Also works out the writes, which the executor otherwise does, to know of a remux or a refusal ahead. */
  readonly dryRun?: boolean;
}

export function planEdits(paths: readonly string[], request: EditRequest, batch: Batch): Promise<Plan[]> {
  const { signal, observer } = batch;
  return planEach(findMedia(paths), signal, observer.finished, async (path) => [await planEdit(path, request, batch)]);
}

/** Writes nothing. Throws where an action does not fit the file. */
async function planEdit(path: string, request: EditRequest, context: EditContext): Promise<Plan> {
  try {
    const identity = sourceIdentity(path);
    const file = readMatroska(path);
    if (file) return await planHeaderEdit(file, { media: mediaOf(file), identity, coding: null }, request, context);
    return await (await import("./copy.ts")).planCopyEdit(path, request, context.signal);
  } catch (error) {
    if (!(error instanceof FfxError) || error.path !== null) throw error;
    throw new FfxError(error.reason, { path, hint: error.hint, cause: error.cause });
  }
}

async function planHeaderEdit(
  file: MatroskaFile,
  source: Source,
  request: EditRequest,
  { signal, dryRun }: EditContext,
): Promise<Plan> {
  const edits = [...await withMeasurements(request.actions, file, signal), ...labelActions(source.media, request)];
  const edited = applyEdits(file.header, edits);
  const plan = planLabels(source, labelsOf(edited.header), request);
  const header = relabel(edited.header, plan);
  const changes = describeChanges(file.header, header);
  const patches = dryRun ? planPatches(file, header) : null;
  return {
    ...plan,
    edits,
    route: changes.length === 0 ? "none" : patches?.kind === "remux" ? "remux" : "edit",
    reasons: [...changes, ...patches?.kind === "remux" ? [patches.reason] : []],
    notices: [...file.warnings, ...plan.notices, ...edited.notices],
    findings: [...plan.findings, ...edited.findings],
  };
}

async function withMeasurements(
  actions: readonly EditAction[],
  file: MatroskaFile,
  signal?: AbortSignal,
): Promise<readonly EditAction[]> {
  if (!actions.some(({ kind }) => kind === "add-statistics")) return actions;
  const measured = await measureStatistics(file, signal);
  return actions.map((action) => action.kind === "add-statistics" ? { ...action, measured } : action);
}
