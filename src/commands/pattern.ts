import type { Command } from "@commander-js/extra-typings";
import { patternRecord } from "../formats/rules/rules-json.ts";
import { createMatcher } from "../identify/match.ts";
import { UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import {
  allPatterns,
  findPattern,
  findShow,
  newPattern,
  type OwnedPattern,
  putPattern,
  putShow,
  type Shows,
  without,
} from "../model/rules/edits.ts";
import type { Pattern } from "../model/rules/rules.ts";
import { noRemarks, type Remarks } from "../plan/remarks.ts";
import { label } from "../ui/labels.ts";
import { episodeJson } from "../ui/media-json.ts";
import { episodeText } from "../ui/media-text.ts";
import { patternDetails, patternSummary } from "../ui/rules-text.ts";
import { notice, print, printError, printJson, safe } from "../ui/terminal.ts";
import { templateOf } from "./options/naming.ts";
import { integer, nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows, readShows } from "./rules/database.ts";
import {
  addPatternOptions,
  changesPattern,
  expressionFor,
  type PatternFlags,
  prepareRevision,
} from "./rules/pattern-draft.ts";
import { confirmRemoval, nothingToSet, reportChange, reportList, type RuleReport } from "./rules/report.ts";

const ID = "the pattern's ID, from `ffx pattern list`";
const EXAMPLE = "ffx pattern add harbor --from Harbor.Lights.S01E01.mkv --track-order 0,2,1 --default-audio de";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples(EXAMPLE));
  const adding = command.command("add").description("create a pattern from one episode's file name and tracks")
    .argument("<SHOW>", "the show's ID, or a name that matches one show")
    .argument("[REGEX]", "matches file names; group 1 is the episode number (default: learned from the file)")
    .requiredOption("--from <FILE>", "the episode to learn from", nonEmpty)
    .addHelpText("after", examples(EXAMPLE))
    .action((show, regex, flags) => start((invocation) => add(show, { ...flags, regex }, invocation)));
  command.command("list").description("list the patterns with their tracks")
    .argument("[SHOW]", "list only this show's patterns")
    .addHelpText("after", examples("ffx pattern list harbor"))
    .action((show) => start((invocation) => list(show, invocation)));
  const setting = command.command("set").description("change a pattern")
    .argument("<ID>", ID, integer(0))
    .option("--regex <REGEX>", "set a new regex")
    .option("--from <FILE>", "learn the tracks again from this file", nonEmpty)
    .addHelpText("after", examples("ffx pattern set 1 --audio-title Deutsch --optional 4", "ffx pattern set 1 -q none"))
    .action((id, flags) => start((invocation) => set(id, flags, invocation)));
  [adding, setting].forEach(addPatternOptions);
  command.command("remove").description("remove a pattern with its tracks and shifts")
    .argument("<ID>", ID, integer(0))
    .addHelpText("after", examples("ffx pattern remove 1"))
    .action((id) => start((invocation) => remove(id, invocation)));
  command.command("test").description("show the matching pattern and episode number for each name")
    .argument("<NAME...>", "file names; the files need not exist")
    .addHelpText("after", examples("ffx pattern test Harbor.Lights.S02E05.mkv"))
    .action((names) => start((invocation) => test(names, invocation)));
}

function report(invocation: Invocation, action: RuleReport["action"], owned: OwnedPattern): number {
  const details = action === "removed" ? [] : patternDetails(owned);
  return reportChange(invocation, { action, summary: patternSummary(owned), record: patternRecord(owned), details });
}

async function add(text: string, flags: PatternFlags & { from: string }, invocation: Invocation): Promise<number> {
  const show = findShow(await readShows(invocation), text);
  const revise = await prepareRevision(show, flags, invocation);
  const remarks = noRemarks();
  const draft = revise(newPattern(flags.anyName ? null : flags.regex ?? expressionFor(flags.from, show)), remarks);
  const { after } = await changeShows(
    invocation,
    (shows) => putShow(shows, putPattern(findShow(shows, String(show.id)), draft)),
  );
  const id = Math.max(...allPatterns(after).map(({ pattern }) => pattern.id));
  warnAboutPattern(remarks, after, id, flags.from);
  return report(invocation, "added", findPattern(after, id));
}

async function set(id: number, flags: PatternFlags, invocation: Invocation): Promise<number> {
  if (!changesPattern(flags)) throw nothingToSet("pattern");
  const revise = await prepareRevision(findPattern(await readShows(invocation), id).show, flags, invocation);
  const remarks = noRemarks();
  const { before, after } = await changeShows(invocation, (shows) => {
    const { show, pattern } = findPattern(shows, id);
    return putShow(shows, putPattern(show, revise(pattern, remarks)));
  });
  warnAboutPattern(remarks, after, id, flags.from);
  const owned = findPattern(after, id);
  if (changesAssignedLanguage(findPattern(before, id).pattern, owned.pattern)) {
    notice(
      "warning: files that were already fixed keep their old languages; undo those runs, or fix them with `ffx edit`",
    );
  }
  return report(invocation, before.includes(owned.show) ? "unchanged" : "changed", owned);
}

function changesAssignedLanguage(before: Pattern, after: Pattern): boolean {
  return before.tracks.some(({ source, language }) =>
    language !== null && language !== source.language &&
    after.tracks.some((track) =>
      track.source.index === source.index && track.source.type === source.type && track.language !== language
    )
  );
}

export function warnAboutPattern(
  { notices, findings }: Remarks,
  shows: Shows,
  id: number,
  learnedFrom: string | undefined,
): void {
  [...notices, ...findings.map(({ detail }) => detail)].forEach(notice);
  if (learnedFrom === undefined) return;
  try {
    if (createMatcher(shows)(learnedFrom).pattern?.id !== id) {
      notice(`warning: pattern ${id} does not match ${learnedFrom}`);
    }
  } catch (error) {
    if (!(error instanceof FfxError)) throw error;
    notice(`warning: ${error.message}`);
  }
}

async function list(text: string | undefined, invocation: Invocation): Promise<number> {
  const shows = await readShows(invocation);
  const lines = (patterns: readonly OwnedPattern[]): string[] =>
    patterns.flatMap((owned) => ["", safe(patternSummary(owned)), ...patternDetails(owned)]).slice(1);
  const patterns = allPatterns(text === undefined ? shows : [findShow(shows, text)]);
  return reportList(
    invocation,
    patterns,
    patternRecord,
    lines,
    "there are no patterns; add one with `ffx pattern add`",
  );
}

async function remove(id: number, invocation: Invocation): Promise<number> {
  const owned = findPattern(await readShows(invocation), id);
  await confirmRemoval(invocation, patternSummary(owned));
  await changeShows(invocation, (shows) => {
    const { show } = findPattern(shows, id);
    return putShow(shows, { ...show, patterns: without(show.patterns, id) });
  });
  return report(invocation, "removed", owned);
}

/** The exit code is 1 if a name matches no pattern, and 2 if one matches several. */
async function test(names: readonly string[], invocation: Invocation): Promise<number> {
  const match = createMatcher(await readShows(invocation), null, await templateOf(invocation.config));
  return names.map((path): number => {
    try {
      const episode = { ...UNKNOWN_EPISODE, ...match(path) };
      if (invocation.json) printJson({ path, ...episodeJson(episode) });
      else print(safe(`${path}: ${episode.pattern ? episodeText(episode) : label("rules.noMatch")}`));
      return episode.pattern ? 0 : 1;
    } catch (error) {
      if (!(error instanceof FfxError)) throw error;
      printError(error.message);
      if (invocation.json) printJson({ path, error: error.message });
      return 2;
    }
  }).reduce((worst, code) => Math.max(worst, code));
}
