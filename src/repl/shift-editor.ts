import { isDeepStrictEqual } from "node:util";
import type { Invocation } from "../commands/program/invocation.ts";
import { UNSAVED } from "../model/rules/edits.ts";
import { refuseProblems, shiftProblems } from "../model/rules/problems.ts";
import type { Shift } from "../model/rules/rules.ts";
import { label } from "../ui/labels.ts";
import { shiftExample, shiftRange } from "../ui/rules-text.ts";
import { askNumber, problemWith } from "./fields.ts";
import { askBeforeLeaving, CLOSE, grouped, type Item, runMenu, titleOf } from "./menu.ts";

interface ShiftEditing {
  readonly title: string;
  readonly shifts: () => readonly Shift[] | Promise<readonly Shift[]>;
  /** `old` is null for a shift that is added, and `shift` for one that is removed. */
  readonly replace: (old: Shift | null, shift: Shift | null) => unknown;
}

type Field = Exclude<keyof Shift, "id">;

const FIELDS: readonly Field[] = ["season", "firstEpisode", "lastEpisode", "seasonOffset", "episodeOffset"];
const NEW_SHIFT: Shift = {
  id: UNSAVED,
  season: 1,
  firstEpisode: null,
  lastEpisode: null,
  seasonOffset: 0,
  episodeOffset: 0,
};

export function shiftsItem(invocation: Invocation, present: readonly Shift[], editing: ShiftEditing): Item {
  const hint = present.map(shiftExample).join(", ") || label("none");
  return { label: label("rules.shifts"), hint, run: () => editShifts(invocation, editing) };
}

function editShifts(invocation: Invocation, editing: ShiftEditing): Promise<void> {
  return runMenu(invocation, "shift-list", async () => {
    const shifts = await editing.shifts();
    const open = (old: Shift | null) => (): Promise<void> =>
      editShift(invocation, old, shifts.filter((each) => each !== old), editing);
    return {
      title: titleOf(editing.title, label("rules.shifts")),
      items: [
        ...shifts.map((shift) => ({ label: shiftRange(shift), hint: shiftExample(shift), run: open(shift) })),
        ...grouped([{ label: label("shift.add"), run: open(null) }]),
      ],
    };
  });
}

function editShift(
  invocation: Invocation,
  old: Shift | null,
  others: readonly Shift[],
  editing: ShiftEditing,
): Promise<void> {
  const start = old ?? NEW_SHIFT;
  let shift = start;
  const finish = async (result: Shift | null): Promise<unknown> => {
    if (result) refuseProblems(shiftProblems([...others, result]));
    await editing.replace(old, result);
    return CLOSE;
  };
  const item = (key: Field): Item => {
    const title = label(`shift.${key}`);
    const empty = key === "firstEpisode" || key === "lastEpisode" ? label("shift.open") : null;
    const problem = (value: number | null): string | null =>
      problemWith(key, shiftProblems([{ ...shift, [key]: value }]));
    const run = async (): Promise<void> => {
      // A zero is shown as an empty field, so that the user need not delete it.
      const value = await askNumber({
        title,
        value: empty === null ? shift[key] || null : shift[key],
        empty: empty ?? "0",
        problem,
      });
      shift = { ...shift, [key]: empty === null ? value ?? 0 : value };
    };
    return { label: title, hint: String(shift[key] ?? ""), run };
  };
  return runMenu(invocation, "shift-editor", () => ({
    title: titleOf(editing.title, label("shift.one")),
    lines: [`${shiftRange(shift)}: ${shiftExample(shift)}`, ""],
    items: [
      ...FIELDS.map(item),
      ...grouped([
        { label: label("menu.done"), run: () => finish(shift) },
        ...old ? [{ label: label("shift.remove"), run: (): unknown => finish(null) }] : [],
      ]),
    ],
    leave: () => isDeepStrictEqual(shift, start) ? CLOSE : askBeforeLeaving(label("shift.keep"), () => finish(shift)),
  }));
}
