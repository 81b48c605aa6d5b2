/** A show's own values are saved immediately. Its patterns are drafts until they are saved in their editor. */

import type { Invocation } from "../commands/program/invocation.ts";
import { changeShows, readShows } from "../commands/rules/database.ts";
import { openTmdb } from "../commands/running/tmdb.ts";
import { describeShow, findShow, without } from "../model/rules/edits.ts";
import { showProblems } from "../model/rules/problems.ts";
import type { Shift, Show } from "../model/rules/rules.ts";
import { DEFAULT_DIGITS, type Digits } from "../model/settings.ts";
import { type Choice, searchChoices } from "../ui/choices.ts";
import { label } from "../ui/labels.ts";
import { askText, pick } from "../ui/prompts.ts";
import { digitsExample, shiftRange, showSummary } from "../ui/rules-text.ts";
import { askNumber, problemWith } from "./fields.ts";
import { chooseFile } from "./files.ts";
import { CLOSE, grouped, type Item, runCancellable, runMenu, type Screen, titleOf } from "./menu.ts";
import { askName, askShowNumber } from "./new-show.ts";
import { addPattern, editPattern } from "./pattern-editor.ts";
import { changeShow, mayRemove, report } from "./saving.ts";
import { shiftsItem } from "./shift-editor.ts";

export function editShow(invocation: Invocation, id: number): Promise<void> {
  return runShowMenu(invocation, "show-editor", id, (show) => ({
    title: describeShow(show),
    items: [
      ...show.patterns.map((pattern) => ({
        label: label("pattern.numbered", { id: pattern.id }),
        hint: pattern.regex ?? label("pattern.anyName"),
        run: () => editPattern(invocation, { show, pattern }, null),
      })),
      { label: label("pattern.add"), run: () => startPattern(invocation, show) },
      ...grouped([...settingItems(invocation, show), showShiftsItem(invocation, show)]),
      ...grouped([{ label: label("show.remove"), run: () => remove(invocation, id) }]),
    ],
  }));
}

/** Reads the show again for each screen, and closes when the show no longer exists. */
function runShowMenu(invocation: Invocation, name: string, id: number, draw: (show: Show) => Screen): Promise<void> {
  return runMenu(invocation, name, async () => {
    const show = (await readShows(invocation)).find((each) => each.id === id);
    return show ? draw(show) : null;
  });
}

async function storedShow(invocation: Invocation, id: number): Promise<Show> {
  return findShow(await readShows(invocation), String(id));
}

async function startPattern(invocation: Invocation, show: Show): Promise<void> {
  const choices = [{ label: label("pattern.learn"), value: true }, { label: label("show.byHand"), value: false }];
  const learns = await pick({ title: label("pattern.add"), choices });
  await addPattern(invocation, show, learns ? await chooseFile(label("pattern.chooseFile")) : null);
}

function settingItems(invocation: Invocation, show: Show): Item[] {
  const item = <Key extends "name" | "year" | "quality" | "notes" | "episodeGroup">(
    key: Key,
    unset: string,
    ask: (title: string) => Promise<Show[Key]>,
  ): Item => ({
    label: label(`rules.${key}`),
    hint: String(show[key] ?? "") || unset,
    run: async () => {
      const value = await ask(label(`rules.${key}`));
      if (value !== show[key]) await changeShow(invocation, show.id, (stored) => ({ ...stored, [key]: value }));
    },
  });
  const [none, usual, aired] = [label("none"), label("quality.default"), label("show.airedOrder")];
  return [
    item("name", none, () => askName(show)),
    item("year", none, () => askShowNumber(show, "year", none)),
    item("quality", usual, () => askShowNumber(show, "quality", usual)),
    item("notes", none, (title) => askText({ title, text: show.notes })),
    item("episodeGroup", aired, (title) => askEpisodeGroup(invocation, show, title)),
    { label: label("rules.digits"), hint: digitsExample(show.digits), run: () => editDigits(invocation, show.id) },
  ];
}

/** Offers the episode groups that TMDB lists, and accepts any ID that is typed. */
async function askEpisodeGroup(
  invocation: Invocation,
  { id, episodeGroup }: Show,
  title: string,
): Promise<string | null> {
  const groups = await runCancellable(invocation, async (job) => await (await openTmdb(job))?.episodeGroups(id) ?? []);
  const listed: Choice<string | null>[] = [
    { value: null, label: label("show.airedOrder") },
    ...groups.map(({ id, name, kind }) => ({ value: id, label: name, hint: [kind, id].filter(Boolean).join(", ") })),
  ];
  const choices = (text: string): readonly Choice<string | null>[] => {
    const found = searchChoices(listed, text);
    return found.length > 0 ? found : [{ value: text.trim(), label: text.trim() }];
  };
  const focus = listed.findIndex(({ value }) => value === episodeGroup);
  return await pick({ title, choices, ...focus < 0 ? { text: episodeGroup ?? "" } : { focus } });
}

function editDigits(invocation: Invocation, id: number): Promise<void> {
  return runShowMenu(invocation, "digits-editor", id, (show) => ({
    title: titleOf(show.name, label("rules.digits")),
    lines: [label("digits.example", { example: digitsExample(show.digits) }), ""],
    items: (Object.keys(DEFAULT_DIGITS) as (keyof Digits)[]).map((key) => {
      const [title, configured] = [label(`digits.${key}`), invocation.config.digits[key]];
      const withWidth = (of: Show, width: number | null): Show => ({
        ...of,
        digits: { ...of.digits, [key]: width ?? configured },
      });
      const problem = (width: number | null): string | null => problemWith(key, showProblems(withWidth(show, width)));
      const run = async (): Promise<void> => {
        const width = await askNumber({ title, value: show.digits[key], empty: String(configured), problem });
        await changeShow(invocation, id, (stored) => withWidth(stored, width));
      };
      return { label: title, hint: String(show.digits[key]), run };
    }),
  }));
}

function showShiftsItem(invocation: Invocation, { id, name, shifts }: Show): Item {
  const replace = async (old: Shift | null, shift: Shift | null): Promise<void> => {
    if (old && !shift && !await mayRemove(invocation, `${label("shift.one")} (${shiftRange(old)})`)) return;
    await changeShow(invocation, id, (stored) => ({
      ...stored,
      shifts: [...old ? without(stored.shifts, old.id) : stored.shifts, ...shift ? [shift] : []],
    }));
  };
  return shiftsItem(invocation, shifts, {
    title: name,
    shifts: async () => (await storedShow(invocation, id)).shifts,
    replace,
  });
}

async function remove(invocation: Invocation, id: number): Promise<unknown> {
  const summary = showSummary(await storedShow(invocation, id));
  if (!await mayRemove(invocation, summary)) return null;
  await changeShows(invocation, (shows) => without(shows, id));
  report(invocation, "removed", summary);
  return CLOSE;
}
