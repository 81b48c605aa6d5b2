import type { Command } from "@commander-js/extra-typings";
import { existingJournal } from "../journal/recover.ts";
import { chooseRun, undoRun } from "../journal/undo.ts";
import { FfxError } from "../model/error.ts";
import { startChangingFiles } from "../ui/interruption.ts";
import { startReport } from "../ui/report.ts";
import { integer } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { tellServers } from "./running/writing.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("[RUN]", "a number from `ffx history` (default: the last run not yet undone)", integer(1))
    .addHelpText("after", examples("ffx undo", "ffx undo 12 --dry-run"))
    .action((run) => start((invocation) => undo(run ?? null, invocation)));
}

async function undo(wanted: number | null, invocation: Invocation): Promise<number> {
  const { config: { databasePath }, json, dryRun, commandLine, signal, log } = invocation;
  using observer = await startReport(json, log);
  using journal = await existingJournal(databasePath, dryRun, observer.notice);
  if (journal === null) throw new FfxError("there is nothing to undo", { hint: "no run has changed a file yet" });
  const run = chooseRun(journal, wanted);
  observer.notice(`undoing run ${run.id}: ${run.command}`);
  if (!dryRun) startChangingFiles();
  await undoRun(journal, run.id, {
    command: commandLine,
    dryRun,
    signal,
    finished: observer.finished,
    changed: (folders) => tellServers(invocation, folders, observer.notice),
  });
  return observer.conclude();
}
