import type { Command } from "@commander-js/extra-typings";
import { purge, trashedFiles } from "../jobs/journal/purge.ts";
import { existingJournal } from "../jobs/journal/recover.ts";
import type { RunSummary } from "../store/journal.ts";
import { label } from "../ui/labels.ts";
import { type Column, tableLines } from "../ui/table.ts";
import { notice, print, printError, printJson, safe } from "../ui/terminal.ts";
import { formatBytes } from "../ui/units.ts";
import { integer } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { requireConsent } from "./running/confirm.ts";

const DAY_MS = 86_400_000;

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx history", "ffx history purge --older-than 30")).action(() => start(list));
  command.command("purge")
    .description("delete the originals in the trash; their runs can then not be undone")
    .option("--older-than <DAYS>", "only those of older runs", integer(0))
    .addHelpText("after", examples("ffx history purge --dry-run"))
    .action(({ olderThan = 0 }) => start((invocation) => emptyTrash(olderThan, invocation)));
}

function stateOf({ isUndo, counts }: RunSummary): "running" | "done" | "undone" | "partly-undone" | "final" {
  if (counts.pending > 0) return "running";
  if (counts.undone > 0) return counts.done + counts.final > 0 ? "partly-undone" : "undone";
  return counts.done > 0 || isUndo ? "done" : "final";
}

async function list(invocation: Invocation): Promise<number> {
  using journal = await existingJournal(invocation.config.databasePath, invocation.dryRun, notice);
  const runs = (journal?.runs() ?? []).map((run) => ({
    id: run.id,
    started: run.started,
    command: run.command,
    files: Object.values(run.counts).reduce((sum, count) => sum + count),
    state: stateOf(run),
    undoable: run.counts.done > 0,
  }));
  if (invocation.json) runs.forEach(printJson);
  else if (runs.length === 0) notice("no run has changed a file yet");
  else {
    const columns: Column[] = [
      { heading: label("heading.run"), align: "right" },
      { heading: label("heading.started") },
      { heading: label("heading.files"), align: "right" },
      { heading: label("heading.state") },
      { heading: label("heading.command"), shrinks: true },
    ];
    // Swedish dates read as ISO 8601.
    const localTime = (time: string): string => new Date(time).toLocaleString("sv").slice(0, -":00".length);
    tableLines(
      columns,
      runs.map((
        run,
      ) => [String(run.id), localTime(run.started), String(run.files), label(`run.${run.state}`), run.command]),
    ).forEach(print);
  }
  return 0;
}

async function emptyTrash(days: number, invocation: Invocation): Promise<number> {
  const { json, dryRun, yes } = invocation;
  using journal = await existingJournal(invocation.config.databasePath, invocation.dryRun, notice);
  const files = journal ? trashedFiles(journal, new Date(Date.now() - days * DAY_MS)) : [];
  const orphans = files.filter(({ replacementIsGone }) => replacementIsGone);
  for (const { path } of orphans) {
    notice(`${path}: the file that replaced it is gone or has shrunk, so this may be the only copy`);
  }
  if (orphans.length > 0 && !dryRun) {
    await requireConsent(label("history.onlyCopies"), "deleting what may be an only copy", yes);
  }
  let [bytes, failures] = [0, 0];
  for (const file of files) {
    const error = dryRun || journal === null ? null : purge(journal, file);
    const status = error ? "failed" : dryRun ? "planned" : "done";
    if (error) printError(error.message);
    if (json) printJson({ path: file.path, size: file.size, run: file.run, status, error: error?.message ?? null });
    else if (!error) print(`${dryRun ? "would delete" : "deleted"} ${safe(file.path)}`);
    [bytes, failures] = error ? [bytes, failures + 1] : [bytes + file.size, failures];
  }
  if (!dryRun) journal?.shrink();
  const nothing = days > 0
    ? `nothing in the trash is older than ${days} day${days === 1 ? "" : "s"}`
    : "the trash is empty";
  notice(files.length === 0 ? nothing : `${formatBytes(bytes)} ${dryRun ? "would be " : ""}freed`);
  return failures > 0 ? 2 : 0;
}
