import type { Command } from "@commander-js/extra-typings";
import { showRecord } from "../formats/rules/rules-json.ts";
import { FfxError } from "../model/error.ts";
import { withAnswer } from "../model/rules/answer.ts";
import { findShow, importShows } from "../model/rules/edits.ts";
import { findPolicy, putPolicy } from "../model/rules/policy.ts";
import { isFolder } from "../platform/files/walk.ts";
import { showSummary } from "../ui/rules-text.ts";
import { notice } from "../ui/terminal.ts";
import { pathOnDisk, reportPolicy, storedFolder } from "./policy/saving.ts";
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
  const { shows: imported, policies: written, answers } = readRulesFile(path, invocation.config.digits, notice);
  const policies = written.map(({ folder, settings }) => ({ folder: pathOnDisk(folder), settings }));
  const twice = policies.find((policy) => findPolicy(policies, policy.folder) !== policy);
  if (twice) {
    throw new FfxError(`the rules file lists the folder ${twice.folder} twice under "policies"`, {
      path,
      hint: "remove one of them",
    });
  }
  if (imported.length + policies.length + answers.length === 0) notice(`${path} has no shows and no policies`);
  const { before, after, policies: stored } = await changeShows(
    invocation,
    (shows) => importShows(shows, imported),
    {
      policies: (all) =>
        policies.reduce(
          (list, { folder, settings }) => putPolicy(list, { folder: storedFolder(list, folder), settings }),
          all,
        ),
      answers: (all) => answers.reduce(withAnswer, all),
    },
  );
  for (const { id } of imported) {
    const [old, show] = [before.find((each) => each.id === id), findShow(after, String(id))];
    const action = old === undefined ? "added" : old === show ? "unchanged" : "changed";
    reportChange(invocation, { action, summary: showSummary(show), record: showRecord(show) });
  }
  for (const policy of policies) {
    if (!isFolder(policy.folder)) {
      notice(`warning: ${policy.folder} does not exist; \`ffx policy move\` gives its policy another path`);
    }
    const old = findPolicy(stored.before, storedFolder(stored.before, policy.folder))?.settings;
    reportPolicy(
      invocation,
      !old ? "added" : JSON.stringify(old) === JSON.stringify(policy.settings) ? "unchanged" : "changed",
      policy,
    );
  }
  return 0;
}
