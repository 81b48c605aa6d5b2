import type { Command } from "@commander-js/extra-typings";
import { rulesFile } from "../formats/rules/rules-json.ts";
import { writeWholeText } from "../platform/files/whole-text.ts";
import { label } from "../ui/labels.ts";
import { print, printJson, safe } from "../ui/terminal.ts";
import { nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { readAnswers, readPolicies, readShows } from "./rules/database.ts";
import { requireConsent } from "./running/confirm.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("[FILE]", "the file to write (default: standard output)", nonEmpty)
    .addHelpText("after", examples("ffx export rules.json", "ffx export | jq '.shows[].name'"))
    .action((path) => start((invocation) => exportRules(path ?? "-", invocation)));
}

async function exportRules(path: string, invocation: Invocation): Promise<number> {
  const { json, dryRun, yes } = invocation;
  const shows = await readShows(invocation);
  const policies = await readPolicies(invocation);
  const rules = rulesFile(shows, policies, await readAnswers(invocation));
  // `safe` writes escapes that are also valid inside a JSON string.
  const text = JSON.stringify(rules, null, 2).split("\n").map(safe).join("\n");
  if (path === "-") {
    if (json) printJson(rules);
    else print(text);
    return 0;
  }
  if (!dryRun) {
    const { holdsOtherContent } = await import("../store/rules-export.ts");
    if (holdsOtherContent(path)) {
      await requireConsent(label("rules.overwrite", { path }), `overwriting ${path}, which is not a rules file,`, yes);
    }
    await writeWholeText(path, `${text}\n`);
  }
  const status = dryRun ? "planned" : "done";
  if (json) printJson({ path, shows: shows.length, policies: policies.length, status });
  else print(`${label(`status.${status}`)}: ${safe(label("rules.exported", { path, shows: shows.length }))}`);
  return 0;
}
