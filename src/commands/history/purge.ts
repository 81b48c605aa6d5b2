import { resolve } from "node:path";
import { lastRunOlderThan, purge, purgeLargeEdits } from "../../journal/purge.ts";
import { existingJournal } from "../../journal/recover.ts";
import { onlyCopyCheck } from "../../journal/replacements.ts";
import { listTrash, totalSize, type TrashedFile } from "../../journal/trash.ts";
import { FfxError } from "../../model/error.ts";
import { counted, formatBytes } from "../../model/units.ts";
import { isFolder } from "../../platform/files/walk.ts";
import type { Journal } from "../../store/journal.ts";
import { label } from "../../ui/labels.ts";
import { canAsk, notice, print, printError, printJson, safe } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";

type Status = "done" | "planned" | "failed" | "kept" | "missing";

export async function emptyTrash(paths: readonly string[], days: number, invocation: Invocation): Promise<number> {
  const wrong = paths.find((path) => !isFolder(path));
  if (wrong !== undefined) {
    throw new FfxError("no such folder", { path: wrong, hint: "specify the folder that contains the trash" });
  }
  using journal = await existingJournal(invocation.config.databasePath, invocation.dryRun, notice);
  if (journal) return await purgeJournal(journal, paths.map((path) => resolve(path)), days, invocation);
  notice("the trash is empty");
  return 0;
}

async function purgeJournal(
  journal: Journal,
  folders: readonly string[],
  days: number,
  { json, dryRun, yes, signal }: Invocation,
): Promise<number> {
  const results: Record<Status, TrashedFile[]> = { done: [], planned: [], failed: [], kept: [], missing: [] };
  const report = (
    file: TrashedFile,
    status: Status,
    reason: string | null = null,
    error: string | null = null,
  ): void => {
    results[status].push(file);
    if (json) printJson({ path: file.path, size: file.found?.size ?? null, run: file.run, status, error, reason });
    else if (status === "done" || status === "planned") {
      print(`${dryRun ? "would delete" : "deleted"} ${safe(file.path)}`);
    }
  };
  const remove = (file: TrashedFile): void => {
    const error = dryRun ? null : purge(journal, file);
    if (error) printError(error.message);
    report(file, error ? "failed" : dryRun ? "planned" : "done", null, error?.message);
  };
  let unknownFiles = 0;
  const unknown = (path: string): void => {
    unknownFiles++;
    notice(`${path}: kept, because this journal does not list it; another user may have put it there`);
  };

  const lastRun = lastRunOlderThan(journal, days);
  const files = listTrash(journal, { lastRun, folders, unknown });
  const [doubtAbout, doubts] = [onlyCopyCheck(journal, folders, signal), new Map<TrashedFile, string>()];
  for (const file of files) {
    signal.throwIfAborted();
    if (file.found === null) {
      notice(`${file.path}: this file of run ${file.run} is no longer where ffx put it`);
      report(file, "missing");
      if (yes && !dryRun) purge(journal, file);
      continue;
    }
    const doubt = yes ? null : await doubtAbout(file);
    if (doubt === null) remove(file);
    else doubts.set(file, doubt);
  }
  for (const [{ path }, doubt] of doubts) notice(`${path}: this may be the only copy: ${doubt}`);
  const asks = doubts.size > 0 && !dryRun && canAsk();
  const deletesAll = asks && await (await import("../../ui/prompts.ts")).confirm(label("history.onlyCopies"));
  for (const [file, doubt] of doubts) deletesAll ? remove(file) : report(file, "kept", doubt);

  const edits = folders.length === 0 ? purgeLargeEdits(journal, lastRun, dryRun) : 0;
  const would = dryRun ? "would be " : "";
  if (edits > 0) {
    notice(`old attachments of ${counted(edits, "edit")} ${would}removed from the journal, so undo is not possible`);
  }
  if (results.missing.length > 0) {
    notice("if you moved their folder, run `ffx history purge FOLDER`; if you deleted them, --yes forgets them");
  }
  const nothing = days > 0 ? `nothing in the trash is older than ${counted(days, "day")}` : "the trash is empty";
  const freed = `${formatBytes(totalSize([...results.done, ...results.planned]))} ${would}freed`;
  notice(files.length + unknownFiles === 0 ? nothing : freed);
  if (results.kept.length > 0 && !asks && !dryRun) {
    const kept = `${counted(results.kept.length, "file")} kept (${formatBytes(totalSize(results.kept))})`;
    throw new FfxError(`${kept}: deleting what may be the only copy needs confirmation`, { hint: "use --yes" });
  }
  return results.failed.length > 0 ? 2 : 0;
}
