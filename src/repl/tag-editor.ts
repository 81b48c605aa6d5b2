import type { Invocation } from "../commands/program/invocation.ts";
import type { Tags } from "../model/media.ts";
import { tagProblems } from "../model/rules/problems.ts";
import type { Choice } from "../ui/choices.ts";
import { label } from "../ui/labels.ts";
import { askText, pick } from "../ui/prompts.ts";
import { grouped, type Item, runMenu, titleOf } from "./menu.ts";

interface TagEditing {
  readonly title: string;
  /** Tags that override a file's own. An empty value removes a tag. */
  readonly changes: () => Tags;
  readonly change: (changes: Tags) => void;
  /** The tags that the edited file will have; null for a pattern. */
  readonly result: () => Tags | null;
  /** Names that are separate fields, and not allowed as tags. */
  readonly fields: readonly string[];
}

export function tagsItem(invocation: Invocation, editing: TagEditing): Item {
  const hint = Object.keys(editing.result() ?? editing.changes()).join(", ") || label("none");
  return { label: label("section.tags"), hint, run: () => editTags(invocation, editing) };
}

function editTags(invocation: Invocation, editing: TagEditing): Promise<void> {
  return runMenu(invocation, "tag-editor", () => ({
    title: titleOf(editing.title, label("section.tags")),
    items: [
      ...Object.entries(editing.result() ?? editing.changes()).map(([name, value]) => ({
        label: name,
        hint: value || label("tags.removed"),
        run: () => editTag(name, value, editing),
      })),
      ...grouped([{ label: label("tags.add"), run: () => addTag(editing) }]),
    ],
  }));
}

async function addTag(editing: TagEditing): Promise<void> {
  const problem = (text: string): string | null =>
    tagProblems({ [text.trim()]: "" }, editing.fields)[0]?.reason ?? null;
  const name = (await askText({ title: label("tags.name"), problem })).trim().toUpperCase();
  await askValue(name, (editing.result() ?? editing.changes())[name] ?? "", editing);
}

async function askValue(name: string, present: string, { changes, change }: TagEditing): Promise<void> {
  // The field holds one line.
  const text = present.replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ");
  const lines = (): string[] => [label("field.empty", { meaning: label("tags.emptyValue") })];
  const value = await askText({ title: name, text, lines });
  change({ ...changes(), [name]: value === text ? present : value });
}

async function editTag(name: string, value: string, editing: TagEditing): Promise<void> {
  const { changes, change, result } = editing;
  const { [name]: _, ...others } = changes();
  const isPattern = result() === null;
  const choices: Choice<() => unknown>[] = [
    { label: label("tags.change"), value: () => askValue(name, value, editing) },
    {
      label: label(isPattern ? "tags.removeEverywhere" : "tags.remove"),
      value: () => change({ ...others, [name]: "" }),
    },
    ...isPattern ? [{ label: label("tags.forget"), value: (): void => change(others) }] : [],
  ];
  await (await pick({ title: name, choices }))();
}
