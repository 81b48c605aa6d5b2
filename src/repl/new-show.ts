import type { Invocation } from "../commands/program/invocation.ts";
import { openTmdb } from "../commands/running/tmdb.ts";
import { newShow, type Shows } from "../model/rules/edits.ts";
import { showProblems } from "../model/rules/problems.ts";
import type { Show } from "../model/rules/rules.ts";
import { label } from "../ui/labels.ts";
import { askText, pick } from "../ui/prompts.ts";
import { askNumber, problemWith } from "./fields.ts";
import { runCancellable } from "./menu.ts";

/** Far above TMDB's IDs, so that a show without TMDB never gets another show's episode titles. */
const FIRST_OWN_ID = 9_000_001;

/** Returns a new, unsaved show, or the stored show if the TMDB search finds one that is already stored. */
export async function askNewShow(invocation: Invocation, shows: Shows, suggestedName = ""): Promise<Show> {
  const hasTmdb = await openTmdb(invocation) !== null;
  const blank = newShow(FIRST_OWN_ID, suggestedName, invocation.config.digits);
  const choices = [{ label: label("show.search"), value: true }, { label: label("show.byHand"), value: false }];
  const searches = hasTmdb && await pick({ title: label("show.add"), choices });
  if (!searches) return await askByHand(blank, shows, hasTmdb);
  const { id, name, year } = await search(invocation, suggestedName);
  return shows.find((show) => show.id === id) ?? { ...blank, id, name, year };
}

async function search(invocation: Invocation, suggestedName: string): Promise<Pick<Show, "id" | "name" | "year">> {
  for (let [text, lines]: [string, string[]] = [suggestedName, []];; lines = [label("show.notFound")]) {
    const problem = (typed: string): string | null => typed.trim() === "" ? label("show.searchWords") : null;
    text = await askText({ title: label("show.search"), text, lines: (typed) => typed === text ? lines : [], problem });
    const found = await runCancellable(
      invocation,
      async (job) => await (await openTmdb(job))?.search(text.trim()) ?? [],
    );
    const choices = found.map((value) => ({
      value,
      label: value.name,
      hint: `${value.year ?? "    "}  [${value.id}]`,
    }));
    if (choices.length > 0) return await pick({ title: label("show.which"), choices });
  }
}

async function askByHand(blank: Show, shows: Shows, hasTmdb: boolean): Promise<Show> {
  const name = await askName(blank, hasTmdb ? [] : [label("show.noKey")]);
  const year = await askShowNumber(blank, "year", label("none"));
  const free = shows.reduce((id, show) => Math.max(id, show.id + 1), FIRST_OWN_ID);
  const problem = (id: number | null): string | null =>
    shows.some((show) => show.id === id)
      ? label("show.idTaken")
      : problemWith("id", showProblems({ ...blank, id: id ?? free }));
  const id = await askNumber({
    title: label("show.id"),
    value: null,
    empty: label("show.ownId", { id: free }),
    problem,
  });
  return { ...blank, name, year, id: id ?? free };
}

export async function askName(show: Show, lines: readonly string[] = []): Promise<string> {
  const problem = (name: string): string | null => problemWith("name", showProblems({ ...show, name }));
  return (await askText({ title: label("rules.name"), text: show.name, lines: () => lines, problem })).trim();
}

export function askShowNumber(show: Show, key: "year" | "quality", empty: string): Promise<number | null> {
  const problem = (value: number | null): string | null => problemWith(key, showProblems({ ...show, [key]: value }));
  return askNumber({ title: label(`rules.${key}`), value: show[key], empty, problem });
}
