import { wholeNumber } from "../commands/rules/values.ts";
import { commonLanguages, iso639, languageName, parseLanguage } from "../model/language.ts";
import { sortFlags, TRACK_FLAGS, type TrackFlag } from "../model/media.ts";
import type { RuleProblem } from "../model/rules/problems.ts";
import { type Choice, searchChoices } from "../ui/choices.ts";
import { label, uiLanguage } from "../ui/labels.ts";
import { askText, pick, pickSeveral } from "../ui/prompts.ts";

interface NumberQuestion {
  readonly title: string;
  readonly value: number | null;
  /** What an empty field means. */
  readonly empty: string | null;
  readonly problem: (value: number | null) => string | null;
}

export async function askNumber({ title, value, empty, problem }: NumberQuestion): Promise<number | null> {
  const read = (text: string): number | null => text.trim() === "" && empty !== null ? null : wholeNumber(text);
  const check = (text: string): string | null => {
    try {
      return problem(read(text));
    } catch {
      return label("field.wholeNumber");
    }
  };
  const lines = (): string[] => empty === null ? [] : [label("field.empty", { meaning: empty })];
  return read(await askText({ title, text: String(value ?? ""), lines, problem: check }));
}

/** The validation error for one field of a rule, if any. */
export function problemWith(key: string, problems: readonly RuleProblem[]): string | null {
  return problems.find(({ place }) => place.at(-1) === key)?.reason ?? null;
}

export function languageText(tag: string): string {
  return tag === "und" ? label("field.noLanguage") : languageName(tag, uiLanguage());
}

/** Any tag can be typed, such as `pt-BR`. `unstated` is the label for null, if null is allowed. */
export function askLanguage(title: string, present: string | null, unstated: string | null): Promise<string | null> {
  const choiceOf = (tag: string): Choice<string | null> => ({
    value: tag,
    label: `${languageText(tag)} (${[...new Set([tag, iso639(tag)])].join(", ")})`,
    keywords: [languageName(tag, tag), languageName(tag, "en"), iso639(tag, "T")].join(" "),
  });
  const first = [...new Set([present ?? [], uiLanguage(), "en", "und"].flat())];
  const all = [
    ...first.map(choiceOf),
    ...unstated === null ? [] : [{ value: null, label: unstated }],
    ...commonLanguages().filter((tag) => !first.includes(tag)).map(choiceOf)
      .sort((a, b) => a.label.localeCompare(b.label)),
  ];
  const choices = (text: string): Choice<string | null>[] => {
    const tag = parseLanguage(text);
    return [
      ...tag === null ? [] : [choiceOf(tag)],
      ...searchChoices(all, text).filter(({ value }) => !tag || value !== tag),
    ];
  };
  return pick({ title, choices });
}

/** An empty string means no title. */
export function askTitle(title: string, present: string | null, unstated: string | null): Promise<string | null> {
  const choices = (text: string): Choice<string | null>[] => [
    ...text.trim() === "" ? [] : [{ value: text.trim(), label: `"${text.trim()}"` }],
    { value: "", label: label("field.noTitle") },
    ...unstated === null ? [] : [{ value: null, label: unstated }],
  ];
  return pick({ title, text: present ?? "", choices, focus: present === null && unstated !== null ? 1 : 0 });
}

export async function askFlags(
  title: string,
  present: readonly TrackFlag[] | null,
  unstated: string | null,
): Promise<TrackFlag[] | null> {
  const choices: Choice<TrackFlag | "unstated">[] = [
    ...TRACK_FLAGS.map((flag) => ({ value: flag, label: flag })),
    ...unstated === null ? [] : [{ value: "unstated" as const, label: unstated, startsGroup: true }],
  ];
  const ticked = await pickSeveral<TrackFlag | "unstated">(title, choices, present ?? ["unstated"]);
  const flags = sortFlags(ticked.filter((each) => each !== "unstated"));
  // If both "unstated" and flags are ticked, the newly ticked one wins.
  return ticked.includes("unstated") && (present !== null || flags.length === 0) ? null : flags;
}
