import type { Command } from "@commander-js/extra-typings";
import { showRecord } from "../formats/rules/rules-json.ts";
import { findShow, importShows } from "../model/rules/edits.ts";
import { showSummary } from "../ui/rules-text.ts";
import { notice } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows } from "./rules/database.ts";
import { reportChange } from "./rules/report.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("<FILE>", "a file from `ffx export`, or - for standard input; replaces the shows that are in it")
    .addHelpText("after", examples("ffx import rules.json --dry-run", "ffx import rules.json"))
    .action((path) => start((invocation) => importRules(path === "-" ? "/dev/stdin" : path, invocation)));
}

async function importRules(path: string, invocation: Invocation): Promise<number> {
  const { readRulesFile } = await import("../formats/rules/rules-file.ts");
  const imported = readRulesFile(path, invocation.config.digits, notice);
  if (imported.length === 0) notice(`${path} contains no shows`);
  const { before, after } = await changeShows(invocation, (shows) => importShows(shows, imported));
  for (const { id } of imported) {
    const [old, show] = [before.find((each) => each.id === id), findShow(after, String(id))];
    const action = old === undefined ? "added" : old === show ? "unchanged" : "changed";
    reportChange(invocation, { action, summary: showSummary(show), record: showRecord(show) });
  }
  return 0;
}
