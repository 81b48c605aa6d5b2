import type { Command } from "@commander-js/extra-typings";
import { existingJournal } from "../journal/recover.ts";
import { listTrash, totalSize } from "../journal/trash.ts";
import { formatBytes } from "../model/units.ts";
import type { RunSummary } from "../store/journal.ts";
import { label } from "../ui/labels.ts";
import { type Column, tableLines } from "../ui/table.ts";
import { notice, print, printJson } from "../ui/terminal.ts";
import { emptyTrash } from "./history/purge.ts";
import { integer } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx history", "ffx history purge --older-than 30")).action(() => start(list));
  command.command("purge")
    .description("empty the trash; asks before deleting a file that may be the only copy")
    .argument("[PATH...]", "only the trash in these folders; also finds it after a folder was moved")
    .option("--older-than <DAYS>", "only files from runs older than this", integer(0))
    .addHelpText("after", examples("ffx history purge --dry-run", "ffx history purge ~/tv --older-than 30"))
    .action((folders, { olderThan = 0 }) => start((invocation) => emptyTrash(folders, olderThan, invocation)));
}

function stateOf({ isUndo, counts }: RunSummary): "running" | "done" | "undone" | "partly-undone" | "final" {
  if (counts.pending > 0) return "running";
  if (counts.undone > 0) return counts.done + counts.final > 0 ? "partly-undone" : "undone";
  return counts.done > 0 || isUndo ? "done" : "final";
}

async function list(invocation: Invocation): Promise<number> {
  using journal = await existingJournal(invocation.config.databasePath, invocation.dryRun, notice);
  const trash = (journal ? listTrash(journal) : []).filter(({ found }) => found !== null);
  const trashByRun = Map.groupBy(trash, ({ run }) => run);
  const runs = (journal?.runs() ?? []).map((run) => ({
    id: run.id,
    started: run.started,
    command: run.command,
    files: Object.values(run.counts).reduce((sum, count) => sum + count),
    state: stateOf(run),
    undoable: run.counts.done > 0,
    trashFiles: trashByRun.get(run.id)?.length ?? 0,
    trashBytes: totalSize(trashByRun.get(run.id) ?? []),
  }));
  if (invocation.json) runs.forEach(printJson);
  else if (runs.length === 0) notice("no run has changed a file yet");
  else {
    const columns: Column[] = [
      { heading: label("heading.run"), align: "right" },
      { heading: label("heading.started") },
      { heading: label("heading.files"), align: "right" },
      { heading: label("heading.state") },
      ...trash.length > 0 ? [{ heading: label("heading.trash"), align: "right" } as const] : [],
      { heading: label("heading.command"), shrinks: true },
    ];
    // The Swedish locale formats dates as ISO 8601.
    const localTime = (time: string): string => new Date(time).toLocaleString("sv").slice(0, -":00".length);
    const rows = runs.map((run) => [
      String(run.id),
      localTime(run.started),
      String(run.files),
      label(`run.${run.state}`),
      ...trash.length > 0 ? [run.trashFiles > 0 ? formatBytes(run.trashBytes) : ""] : [],
      run.command,
    ]);
    tableLines(columns, rows).forEach(print);
    if (trash.length > 0) print(label("history.trash", { files: trash.length, size: formatBytes(totalSize(trash)) }));
  }
  return 0;
}
