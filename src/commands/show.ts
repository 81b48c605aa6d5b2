import type { Command, CommandUnknownOpts } from "@commander-js/extra-typings";
import { showRecord } from "../formats/rules/rules-json.ts";
import { FfxError } from "../model/error.ts";
import { findShow, newShow, putShow, refuseTakenId, without } from "../model/rules/edits.ts";
import type { Show } from "../model/rules/rules.ts";
import type { Digits } from "../model/settings.ts";
import { searchTable, showDetails, showSummary, showTable } from "../ui/rules-text.ts";
import { integer, nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows, readShows } from "./rules/database.ts";
import { confirmRemoval, nothingToSet, reportChange, reportList, type RuleReport } from "./rules/report.ts";
import { clearable, type Setting, settled, wholeNumber } from "./rules/values.ts";
import { openTmdb } from "./running/tmdb.ts";

type ShowFlags = Partial<
  & { name: string; notes: string; episodeGroup: Setting<string> }
  & Record<"year" | "quality" | `${keyof Digits}Digits`, Setting<number>>
>;

const SHOW = "the show's ID, or a name that matches one show";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx show search harbor lights", "ffx show add 4242"));
  addSettings(command.command("add").description("add a show; without --name, the name and year come from TMDB"))
    .argument("<ID>", "the TMDB ID, or any number if you do not use TMDB", integer(0))
    .addHelpText("after", examples("ffx show add 4242", 'ffx show add 1 --name "Harbor Lights" --year 2019'))
    .action((id, flags) => start((invocation) => add(id, flags, invocation)));
  command.command("list").description("list the shows")
    .addHelpText("after", examples("ffx show list --json"))
    .action(() => start(list));
  addSettings(command.command("set").description("change a show"))
    .argument("<SHOW>", SHOW)
    .addHelpText("after", examples("ffx show set harbor --quality 28", "ffx show set 4242 --year none"))
    .action((show, flags) => start((invocation) => set(show, flags, invocation)));
  command.command("remove").description("remove a show with its patterns and shifts")
    .argument("<SHOW>", SHOW)
    .addHelpText("after", examples("ffx show remove 4242"))
    .action((show) => start((invocation) => remove(show, invocation)));
  command.command("search").description("look for a show on TMDB")
    .argument("<TEXT...>", "words from the show's name")
    .addHelpText("after", examples("ffx show search harbor lights"))
    .action((words) => start((invocation) => search(words.join(" "), invocation)));
}

function addSettings<T extends CommandUnknownOpts>(command: T): T {
  const number = clearable(wholeNumber);
  command
    .option("--name <TEXT>", "the show's name, as used in file and folder names", nonEmpty)
    .option("--year <N|none>", "the year of the first episode", number)
    .option("-q, --quality <N|none>", "CRF, unless a pattern has its own", number)
    .option("--notes <TEXT>", "your own notes; empty text clears them")
    .option("--episode-group <ID|none>", "a TMDB episode group, for another episode order", clearable(nonEmpty))
    .option("--index-season-digits <N|none>", "width of 02 in 0201; 0 omits it, none uses the configuration", number)
    .option("--index-episode-digits <N|none>", "width of 01 in 0201", number)
    .option("--indicator-season-digits <N|none>", "width of 02 in S02E01", number)
    .option("--indicator-episode-digits <N|none>", "width of 01 in S02E01", number);
  return command;
}

function withSettings(show: Show, flags: ShowFlags, defaults: Digits): Show {
  const width = (key: keyof Digits): number => settled(flags[`${key}Digits`], show.digits[key]) ?? defaults[key];
  return {
    ...show,
    name: flags.name ?? show.name,
    year: settled(flags.year, show.year),
    quality: settled(flags.quality, show.quality),
    notes: flags.notes ?? show.notes,
    episodeGroup: settled(flags.episodeGroup, show.episodeGroup),
    digits: {
      indexSeason: width("indexSeason"),
      indexEpisode: width("indexEpisode"),
      indicatorSeason: width("indicatorSeason"),
      indicatorEpisode: width("indicatorEpisode"),
    },
  };
}

function report(invocation: Invocation, action: RuleReport["action"], show: Show): number {
  const details = action === "removed" ? [] : showDetails(show);
  return reportChange(invocation, { action, summary: showSummary(show), record: showRecord(show), details });
}

async function add(id: number, flags: ShowFlags, invocation: Invocation): Promise<number> {
  const { digits } = invocation.config;
  const { name, year } = flags.name === undefined ? await lookUp(id, invocation) : { name: flags.name, year: null };
  const { after } = await changeShows(invocation, (shows) => {
    refuseTakenId(shows, id);
    return putShow(shows, withSettings({ ...newShow(id, name, digits), year }, flags, digits));
  });
  return report(invocation, "added", findShow(after, String(id)));
}

async function lookUp(id: number, invocation: Invocation): Promise<Pick<Show, "name" | "year">> {
  const tmdb = await openTmdb(invocation);
  if (tmdb === null) throw new FfxError("without TMDB_API_KEY the name cannot be looked up", { hint: "use --name" });
  const found = await tmdb.show(id);
  if (found) return found;
  throw new FfxError(`TMDB has no show ${id}`, { hint: "find it with `ffx show search`, or use --name" });
}

async function list(invocation: Invocation): Promise<number> {
  const shows = (await readShows(invocation)).toSorted((a, b) => a.name.localeCompare(b.name));
  return reportList(invocation, shows, showRecord, showTable, "there are no shows; add one with `ffx show add`");
}

async function set(text: string, flags: ShowFlags, invocation: Invocation): Promise<number> {
  const { before, after } = await changeShows(invocation, (shows) => {
    const show = findShow(shows, text);
    if (!setsSomething(flags)) throw nothingToSet("show");
    return putShow(shows, withSettings(show, flags, invocation.config.digits));
  });
  const old = findShow(before, text);
  const show = findShow(after, String(old.id));
  return report(invocation, show === old ? "unchanged" : "changed", show);
}

function setsSomething({ name, notes, ...others }: ShowFlags): boolean {
  return (name ?? notes) !== undefined || Object.values(others).some((value) => typeof value === "object");
}

async function remove(text: string, invocation: Invocation): Promise<number> {
  const show = findShow(await readShows(invocation), text);
  await confirmRemoval(invocation, showSummary(show));
  await changeShows(invocation, (shows) => without(shows, show.id));
  return report(invocation, "removed", show);
}

async function search(text: string, invocation: Invocation): Promise<number> {
  const tmdb = await openTmdb(invocation);
  if (tmdb === null) {
    throw new FfxError("searching needs a TMDB key", {
      hint: "set TMDB_API_KEY, or use `ffx show add ID --name NAME`",
    });
  }
  const record = ({ id, name, year }: Pick<Show, "id" | "name" | "year">): object => ({ id, name, year });
  return reportList(invocation, await tmdb.search(text), record, searchTable, `TMDB has no show matching "${text}"`);
}
