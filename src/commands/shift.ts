import type { Command } from "@commander-js/extra-typings";
import { shiftRecord } from "../formats/rules/rules-json.ts";
import { FfxError } from "../model/error.ts";
import {
  allShifts,
  changeShifts,
  findPattern,
  findShift,
  findShow,
  type OwnedShift,
  putShow,
  type Shows,
  UNSAVED,
  without,
} from "../model/rules/edits.ts";
import type { Shift } from "../model/rules/rules.ts";
import { shiftSummary, shiftTable } from "../ui/rules-text.ts";
import { integer } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows, readShows } from "./rules/database.ts";
import { confirmRemoval, reportChange, reportList, type RuleReport } from "./rules/report.ts";
import { wholeNumber } from "./rules/values.ts";

interface OwnerFlags {
  readonly show?: string;
  readonly pattern?: number;
}

const EXAMPLE = "ffx shift add --show 4242 --season 1 --first 13 --season-offset 1 --episode-offset -12";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples(EXAMPLE));
  command.command("add").description("renumber a range of a source season's episodes")
    .option("--show <SHOW>", "for a whole show: its ID, or a name that matches one show")
    .option("--pattern <ID>", "for one pattern; this overrides the show's shifts", integer(0))
    .requiredOption("--season <N>", "the source season", wholeNumber)
    .option("--first <N>", "the first source episode (default: no limit)", wholeNumber)
    .option("--last <N>", "the last source episode (default: no limit)", wholeNumber)
    .option("--season-offset <N>", "added to the season", wholeNumber, 0)
    .option("--episode-offset <N>", "added to the episode", wholeNumber, 0)
    .addHelpText("after", examples(EXAMPLE))
    .action(({ season, first = null, last = null, seasonOffset, episodeOffset, ...owner }) => {
      const shift = { id: UNSAVED, season, firstEpisode: first, lastEpisode: last, seasonOffset, episodeOffset };
      return start((invocation) => add(owner, shift, invocation));
    });
  command.command("list").description("list the shifts")
    .option("--show <SHOW>", "list only the shifts of this show and its patterns")
    .option("--pattern <ID>", "list only the shifts of this pattern", integer(0))
    .addHelpText("after", examples("ffx shift list --show harbor"))
    .action((owner) => start((invocation) => list(owner, invocation)));
  command.command("remove").description("remove a shift")
    .argument("<ID>", "the shift's ID, from `ffx shift list`", integer(0))
    .addHelpText("after", examples("ffx shift remove 3"))
    .action((id) => start((invocation) => remove(id, invocation)));
}

function ownerOf(shows: Shows, { show, pattern }: OwnerFlags): Omit<OwnedShift, "shift"> {
  if (show !== undefined && pattern === undefined) return { show: findShow(shows, show), pattern: null };
  if (show === undefined && pattern !== undefined) return findPattern(shows, pattern);
  throw new FfxError("a shift belongs to one show or one pattern", { hint: "use either --show or --pattern" });
}

function report(invocation: Invocation, action: RuleReport["action"], owned: OwnedShift): number {
  const details = action === "removed" ? [] : shiftTable([owned]);
  return reportChange(invocation, { action, summary: shiftSummary(owned), record: shiftRecord(owned), details });
}

async function add(flags: OwnerFlags, shift: Shift, invocation: Invocation): Promise<number> {
  const { after } = await changeShows(
    invocation,
    (shows) => putShow(shows, changeShifts(ownerOf(shows, flags), (shifts) => [...shifts, shift])),
  );
  return report(invocation, "added", findShift(after, Math.max(...allShifts(after).map((each) => each.shift.id))));
}

async function list(flags: OwnerFlags, invocation: Invocation): Promise<number> {
  const shows = await readShows(invocation);
  const owner = (flags.show ?? flags.pattern) === undefined ? null : ownerOf(shows, flags);
  const shifts = allShifts(owner ? [owner.show] : shows).filter(({ pattern }) =>
    !owner?.pattern || pattern === owner.pattern
  );
  return reportList(invocation, shifts, shiftRecord, shiftTable, "there are no shifts");
}

async function remove(id: number, invocation: Invocation): Promise<number> {
  const owned = findShift(await readShows(invocation), id);
  await confirmRemoval(invocation, shiftSummary(owned));
  await changeShows(
    invocation,
    (shows) => putShow(shows, changeShifts(findShift(shows, id), (all) => without(all, id))),
  );
  return report(invocation, "removed", owned);
}
