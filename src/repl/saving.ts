/** The editors' changes to the rules. Each is made to the rules as they are by then, so that none undoes another's. */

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

/** An editor speaks to a person, also where the commands print JSON. */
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

/** Asks first, unless `--yes` has answered. */
export async function mayRemove({ yes }: Invocation, summary: string): Promise<boolean> {
  return yes || await confirm(label("rules.remove", { what: summary }));
}

/**
 * Saves the draft of the pattern that was `opened`, and its show if that is not stored. Null where the pattern has been
 * changed or removed meanwhile, and the user lets that stand.
 */
export async function savePattern(
  invocation: Invocation,
  opened: OwnedPattern,
  draft: Pattern,
): Promise<{ shows: Shows; id: number } | null> {
  const storedIn = (shows: Shows): Pattern | undefined =>
    shows.find(({ id }) => id === opened.show.id)?.patterns.find(({ id }) => id === draft.id);
  const seen = storedIn(await readShows(invocation));
  const isContested = draft.id !== UNSAVED && !isDeepStrictEqual(seen, opened.pattern);
  if (isContested && !await confirm(label(seen ? "pattern.changedMeanwhile" : "pattern.removedMeanwhile"))) return null;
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
