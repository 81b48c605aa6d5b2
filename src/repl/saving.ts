/** Saves the editors' changes. Each is applied to the latest rules, so that it does not undo another run's change. */

import { isDeepStrictEqual } from "node:util";
import type { Invocation } from "../commands/program/invocation.ts";
import { changeShows, readShows } from "../commands/rules/database.ts";
import { reportChange, type RuleReport } from "../commands/rules/report.ts";
import { FfxError } from "../model/error.ts";
import {
  allPatterns,
  findPattern,
  findShow,
  type OwnedPattern,
  putPattern,
  putShow,
  type Shows,
  UNSAVED,
} from "../model/rules/edits.ts";
import type { Pattern, Show } from "../model/rules/rules.ts";
import { label } from "../ui/labels.ts";
import { confirm } from "../ui/prompts.ts";
import { patternSummary, showSummary } from "../ui/rules-text.ts";

/** Editors always print text, even with --json. */
export function report(invocation: Invocation, action: RuleReport["action"], summary: string): void {
  reportChange({ ...invocation, json: false }, { action, summary, record: {} });
}

export async function changeShow(invocation: Invocation, id: number, change: (show: Show) => Show): Promise<void> {
  const { before, after } = await changeShows(
    invocation,
    (shows) => putShow(shows, change(findShow(shows, String(id)))),
  );
  const show = findShow(after, String(id));
  if (!before.includes(show)) report(invocation, "changed", showSummary(show));
}

export async function mayRemove({ yes }: Invocation, summary: string): Promise<boolean> {
  return yes || await confirm(label("rules.remove", { what: summary }));
}

/**
 * Saves the draft of the `opened` pattern, and its show if that is not stored. Null if another run has changed or
 * removed the pattern, and the user keeps that change.
 */
export async function savePattern(
  invocation: Invocation,
  opened: OwnedPattern,
  draft: Pattern,
): Promise<{ shows: Shows; id: number } | null> {
  const storedIn = (shows: Shows): Pattern | undefined =>
    shows.find(({ id }) => id === opened.show.id)?.patterns.find(({ id }) => id === draft.id);
  const seen = storedIn(await readShows(invocation));
  const hasConflict = draft.id !== UNSAVED && !isDeepStrictEqual(seen, opened.pattern);
  if (hasConflict && !await confirm(label(seen ? "pattern.changedMeanwhile" : "pattern.removedMeanwhile"))) return null;
  const { before, after } = await changeShows(invocation, (shows) => {
    if (!isDeepStrictEqual(storedIn(shows), seen)) {
      throw new FfxError("the pattern has just been changed by another run", { hint: "save again" });
    }
    const show = shows.find(({ id }) => id === opened.show.id) ?? { ...opened.show, shifts: [], patterns: [] };
    return putShow(shows, putPattern(show, seen ? draft : { ...draft, id: UNSAVED }));
  });
  const id = seen?.id ?? Math.max(...allPatterns(after).map(({ pattern }) => pattern.id));
  const saved = findPattern(after, id);
  report(invocation, !seen ? "added" : before.includes(saved.show) ? "unchanged" : "changed", patternSummary(saved));
  return { shows: after, id };
}
