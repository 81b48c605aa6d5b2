/** Connects `--identify` to the database and the terminal. */
import { basename } from "node:path";
import { describeCandidate, type Finding, type Question } from "../../identify/finder.ts";
import { type Answer, withAnswer } from "../../model/rules/answer.ts";
import { newShow, putShow } from "../../model/rules/edits.ts";
import type { Candidate } from "../../services/tmdb/catalog.ts";
import { label } from "../../ui/labels.ts";
import { canAsk } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { changeShows, readAnswers } from "../rules/database.ts";

export async function findingOf(movieId: number | null, invocation: Invocation): Promise<Finding> {
  const { dryRun, yes, watch } = invocation;
  return {
    movieId,
    answers: await readAnswers(invocation),
    remember: (answer) => dryRun ? Promise.resolve() : saveAnswer(answer, invocation),
    ask: canAsk() && !watch && !yes ? ask : null,
  };
}

export async function saveAnswer(answer: Answer, invocation: Invocation): Promise<void> {
  const { kind, id, name, year } = answer;
  await changeShows(
    invocation,
    (shows) =>
      kind === "movie" || shows.some((show) => show.id === id)
        ? shows
        : putShow(shows, { ...newShow(id, name, invocation.config.digits), year }),
    { answers: (answers) => withAnswer(answers, answer) },
  );
}

async function ask({ kind, title, path, candidates }: Question): Promise<Candidate | null> {
  const [{ select }, { pauseRedraw }] = await Promise.all([
    import("../../ui/prompts.ts"),
    import("../../ui/progress.ts"),
  ]);
  using _paused = pauseRedraw();
  const choices = candidates.map((value) => ({ value, label: describeCandidate(value), hint: value.overview }));
  const question = label(`identify.${kind}`, { title, file: basename(path) });
  return await select<Candidate | null>(question, [...choices, { value: null, label: label("identify.none") }]);
}
