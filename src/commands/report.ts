import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { reportLibrary } from "../pipeline/report-library.ts";
import { isOtherFile, writeWholeText } from "../platform/files/whole-text.ts";
import { REPORT_START, reportPage } from "../ui/library-report/html.ts";
import { reportJson, reportLines } from "../ui/library-report/text.ts";
import { showScanProgress } from "../ui/scan-progress.ts";
import { notice, print, printError, printJson } from "../ui/terminal.ts";
import { identifyOptionsOf } from "./options/episode.ts";
import { policiesOf, POLICY_OPTIONS, policyFlagsOf } from "./options/policy.ts";
import { nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { openCache } from "./running/cache.ts";
import { planContextOf } from "./running/planning.ts";

interface ReportFlags {
  readonly html?: string;
  readonly playOn?: readonly string[];
  readonly cache: boolean;
  readonly policy: boolean;
}

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--html <FILE>", "also write a web page with charts, all seasons and all files", nonEmpty)
    .option(
      "--play-on <CLIENT,...>",
      "list the files that a server transcodes for these clients",
      POLICY_OPTIONS.playOn.value!.parse,
    )
    .option("--no-cache", "read every header again, also of files that have not changed")
    .option("--no-policy", "ignore the folders' policies")
    .addHelpText("after", examples("ffx report ~/media", "ffx report ~/media --html library.html"))
    .action((paths, flags) => start((invocation) => report(paths, flags, invocation)));
}

async function report(paths: readonly string[], flags: ReportFlags, invocation: Invocation): Promise<number> {
  const { html } = flags;
  if (html && isOtherFile(html, REPORT_START)) {
    throw new FfxError("this file exists and is not an earlier report", { path: html, hint: "choose another name" });
  }
  const [identify, policies] = [await identifyOptionsOf({}, invocation), await policiesOf(flags, invocation)];
  using cache = openCache(invocation);
  const progress = await showScanProgress();
  let failures = 0;
  const { report, totals } = await reportLibrary(
    {
      task: "inspect",
      paths,
      settings: policyFlagsOf(flags, invocation.config),
      identify,
      policies,
      cache,
      scan: { cache: flags.cache ? cache : null },
    },
    { ...planContextOf(invocation), onFile: progress.onFile },
    cache,
    (error) => (failures++, printError(error.message)),
  ).finally(progress[Symbol.dispose]);
  if (invocation.json) printJson(reportJson(report, totals));
  else if (report.files.length > 0) print(reportLines(report, totals).join("\n"));
  if (report.files.length === 0) notice("no media files found");
  else if (html) {
    if (!invocation.dryRun) await writeWholeText(html, reportPage(report, totals));
    notice(`${invocation.dryRun ? "would write" : "wrote"} ${html}`);
  }
  return failures > 0 ? 2 : 0;
}
