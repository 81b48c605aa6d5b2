import { safe } from "./terminal.ts";
import { pad, truncate, widthOf } from "./width.ts";

export interface Choice<T> {
  readonly value: T;
  readonly label: string;
  /** Shown in a column next to the label, and searched too. */
  readonly hint?: string;
  /** Searched, but not shown. */
  readonly keywords?: string;
  /** Has an empty line above it. */
  readonly startsGroup?: boolean;
}

/** The choices that contain every word, ignoring case and accents. Labels that start with the text come first. */
export function searchChoices<T>(choices: readonly Choice<T>[], text: string): readonly Choice<T>[] {
  const wanted = fold(text).trim();
  if (wanted === "") return choices;
  const words = wanted.split(/\s+/);
  const ranked = choices.flatMap((choice) => {
    const [name, all] = [fold(choice.label).trim(), fold([choice.label, choice.hint, choice.keywords].join(" "))];
    const rank = [name === wanted, name.startsWith(wanted), ` ${all}`.includes(` ${wanted}`), true].indexOf(true);
    return words.every((word) => all.includes(word)) ? [{ choice, rank }] : [];
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ choice }) => ({ ...choice, startsGroup: false }));
}

function fold(text: string): string {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

/** Returns a function that formats any of these choices as a line, with the hints in one column. */
export function choiceLayout(choices: readonly Choice<unknown>[], width: number): (choice: Choice<unknown>) => string {
  const column = choices.reduce((widest, { label, hint }) => Math.max(widest, hint ? widthOf(safe(label)) : 0), 0);
  const room = Math.min(column, Math.floor(width * 2 / 3));
  return ({ label, hint }) =>
    truncate(hint ? `${pad(truncate(safe(label), room), room)}  ${safe(hint)}` : safe(label), width);
}
