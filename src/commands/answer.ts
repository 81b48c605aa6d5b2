import { type Command, Option } from "@commander-js/extra-typings";
import { workWithId } from "../identify/by-id.ts";
import { FfxError } from "../model/error.ts";
import { type Answer, titleKey, withYear } from "../model/rules/answer.ts";
import { answerTable } from "../ui/rules-text.ts";
import { integer, nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows, readAnswers, readShows } from "./rules/database.ts";
import { reportChange, reportList, type RuleReport } from "./rules/report.ts";
import { saveAnswer } from "./running/finding.ts";
import { openTmdb } from "./running/tmdb.ts";

const TITLE = "the title as in the file names, with the country and the year if they have them";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx answer list", 'ffx answer set "Harbor Lights" --show 4242'));
  command.command("list").description("list the titles that --identify remembers")
    .addHelpText("after", examples("ffx answer list --json"))
    .action(() => start(list));
  command.command("set").description("say which show or movie a title means")
    .argument("<TITLE>", TITLE, nonEmpty)
    .addOption(new Option("--show <ID>", "the show's stored or TMDB ID").argParser(integer(0)).conflicts("movie"))
    .option("--movie <ID>", "the movie's TMDB ID", integer(1))
    .addHelpText("after", examples('ffx answer set "Night Ferry 2011" --movie 77'))
    .action((title, flags) => start((invocation) => set(title, flags, invocation)));
  command.command("remove").description("forget a title, so that --identify searches or asks again")
    .argument("<TITLE>", TITLE, nonEmpty)
    .addHelpText("after", examples('ffx answer remove "Harbor Lights"'))
    .action((title) => start((invocation) => remove(title, invocation)));
}

async function list(invocation: Invocation): Promise<number> {
  const empty = "there are no answers; --identify stores them";
  return reportList(invocation, await readAnswers(invocation), (answer) => answer, answerTable, empty);
}

function report(invocation: Invocation, action: RuleReport["action"], answer: Answer): number {
  const summary = `${answer.title} -> ${withYear(answer)}, --${answer.kind} ${answer.id}`;
  return reportChange(invocation, { action, summary, record: answer });
}

async function set(title: string, flags: { show?: number; movie?: number }, invocation: Invocation): Promise<number> {
  const [kind, id] = flags.movie === undefined ? ["show", flags.show] as const : ["movie", flags.movie] as const;
  if (id === undefined) throw new FfxError("no ID is given", { hint: "add --show ID or --movie ID" });
  const catalog = (await openTmdb(invocation))?.catalog ?? null;
  const work = await workWithId(kind, id, { title: null, year: null }, { shows: await readShows(invocation), catalog });
  if (work === null) {
    throw new FfxError(catalog ? `TMDB has no ${kind} ${id}` : `${kind} ${id} cannot be looked up without TMDB`, {
      hint: catalog ? "check the ID" : "set TMDB_API_KEY",
    });
  }
  const answer = { kind, title, id, name: work.name, year: work.year };
  await saveAnswer(answer, invocation);
  return report(invocation, "changed", answer);
}

async function remove(title: string, invocation: Invocation): Promise<number> {
  const isMeant = (answer: Answer): boolean => titleKey(answer.title) === titleKey(title);
  const meant = (await readAnswers(invocation)).filter(isMeant);
  if (meant.length === 0) throw new FfxError(`there is no answer for "${title}"`, { hint: "see `ffx answer list`" });
  await changeShows(invocation, (shows) => shows, { answers: (all) => all.filter((each) => !isMeant(each)) });
  for (const answer of meant) report(invocation, "removed", answer);
  return 0;
}
