/** Previews the result of `edit` by applying its actions to the file's header in memory. */
import { describeChanges } from "../matroska/edit/changes.ts";
import { applyEdits } from "../matroska/edit/edit.ts";
import { planPatches } from "../matroska/edit/patch.ts";
import { labelsOf } from "../matroska/labels.ts";
import { relabel } from "../matroska/relabel.ts";
import { measureStatistics } from "../matroska/statistics.ts";
import { type EditAction, parseTrackSelector, setProperty } from "../model/edit.ts";
import { type Media, withLabels } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import type { Rules } from "../model/rules/resolved.ts";
import { wantedLabels } from "../plan/content.ts";
import type { FactContext } from "./fact.ts";

export async function edited({ media }: Source, context: FactContext): Promise<Partial<Source>> {
  const { rules, matroska: file, signal, dryRun } = context;
  const asked = [...rules.edits?.value ?? [], ...labelActions(media, rules)];
  if (file === null) return { edited: (await import("./edited-labels.ts")).editedLabels(media, asked) };
  const measured = asked.some(({ kind }) => kind === "add-statistics") ? await measureStatistics(file, signal) : [];
  const actions = asked.map((action) => action.kind === "add-statistics" ? { ...action, measured } : action);
  const { header, notices, findings } = applyEdits(file.header, actions);
  const labels = labelsOf(header);
  const result = relabel(header, wantedLabels(withLabels(media, labels), rules));
  // A real run checks later whether the new header fits. A dry run must check it here.
  const patches = dryRun ? planPatches(file, result) : null;
  const [changes, remuxReason] = [
    describeChanges(file.header, result),
    patches?.kind === "remux" ? patches.reason : null,
  ];
  return {
    edited: {
      labels,
      notices: [...file.warnings, ...notices],
      findings,
      unstored: [],
      header: { actions, changes, remuxReason },
    },
  };
}

/** Turns languages and titles into edit actions, because only an action also fixes a header with conflicting values. */
function labelActions({ tracks }: Media, { trackLanguages, trackTitles }: Rules): EditAction[] {
  return tracks.flatMap(({ type, typeIndex }) => {
    const values = { language: trackLanguages?.value[type]?.[typeIndex], name: trackTitles?.value[type]?.[typeIndex] };
    return Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : setProperty(parseTrackSelector(`track:${type[0]}${typeIndex + 1}`), name, value)
    );
  });
}
