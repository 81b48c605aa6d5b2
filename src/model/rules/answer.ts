/** What a title in file names means, so that `--identify` need not ask or search again. */
import type { ParsedName } from "../episode/title.ts";
import { nameKey } from "../name-key.ts";

export type TitleKind = "show" | "movie";

export interface Answer {
  readonly kind: TitleKind;
  /** With the country and the year, if the file names have them: `The Office US 2005`. */
  readonly title: string;
  readonly id: number;
  readonly name: string;
  readonly year: number | null;
}

/** Letters that Unicode does not split into a plain letter and an accent. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

/** Equal for two titles that differ only in case, accents and punctuation. */
export function titleKey(title: string): string {
  const letters = nameKey(title.normalize("NFKD"));
  return letters.replace(/[ßæœøłđı]/g, (letter) => PLAIN_LETTERS[letter]!) || title;
}

/** Releases write a German umlaut in two ways: `Höhle` is `Hohle` or `Hoehle`. */
export function isSameTitle(written: string | null, proper: string | null): boolean {
  if (!written || !proper) return false;
  const spelledOut = proper.normalize("NFD").replace(/(?<=[aou])\u0308/gi, "e");
  return [proper, spelledOut].map(titleKey).includes(titleKey(written));
}

export function answerTitle({ title, country, year }: Pick<ParsedName, "title" | "country" | "year">): string {
  return [title, country?.replace("GB", "UK"), year].filter(Boolean).join(" ");
}

export function answerKey({ kind, title }: Pick<Answer, "kind" | "title">): string {
  return `${kind}:${titleKey(title)}`;
}

export function withAnswer(answers: readonly Answer[], answer: Answer): Answer[] {
  return [...answers.filter((each) => answerKey(each) !== answerKey(answer)), answer];
}

export function withYear({ name, year }: Pick<Answer, "name" | "year">): string {
  return year === null ? name : `${name} (${year})`;
}
