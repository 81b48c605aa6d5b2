/** The answers of `--identify` are rows of the `properties` table, with keys that start with `answer:`. */
import type { DatabaseSync } from "node:sqlite";
import { type Answer, answerKey } from "../model/rules/answer.ts";

export function selectAnswers(database: DatabaseSync): Answer[] {
  return database.prepare("SELECT value FROM properties WHERE key GLOB 'answer:*' ORDER BY key").all()
    .map(({ value }) => JSON.parse(String(value)));
}

export function changeAnswers(
  database: DatabaseSync,
  edit: (answers: readonly Answer[]) => readonly Answer[],
): readonly Answer[] {
  const before = new Set(selectAnswers(database));
  const after = new Set(edit([...before]));
  for (const answer of before.difference(after)) {
    database.prepare("DELETE FROM properties WHERE key = ?").run(`answer:${answerKey(answer)}`);
  }
  for (const answer of after.difference(before)) {
    database.prepare("INSERT INTO properties VALUES (?, ?)").run(`answer:${answerKey(answer)}`, JSON.stringify(answer));
  }
  return [...after];
}
