import type { Command } from "@commander-js/extra-typings";
import { policyFinder } from "../identify/policies.ts";
import { FfxError } from "../model/error.ts";
import { findPolicy, type PolicySettings, policySettingsOf } from "../model/rules/policy.ts";
import { commandLine } from "../platform/process/run.ts";
import { label } from "../ui/labels.ts";
import { settingLines } from "../ui/policy-text.ts";
import { tableLines } from "../ui/table.ts";
import { canAsk, notice, print, safe, write } from "../ui/terminal.ts";
import { addPolicyOptions } from "./options/policy.ts";
import { nonEmpty } from "./options/values.ts";
import { previewPolicy, scanLibrary } from "./policy/preview.ts";
import { askForPolicy, languageLabel } from "./policy/questions.ts";
import { checkedSettings, existingFolder, savePolicy, storedFolder } from "./policy/saving.ts";
import { countLanguages, type LanguageCount, suggestPolicy } from "./policy/suggest.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { readPolicies } from "./rules/database.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("[DIR]", "your library (default: the current folder)", nonEmpty)
    .addHelpText("after", examples("ffx init ~/media", "ffx init ~/media --yes --keep-audio en,und --prefer-audio en"))
    .action((folder, flags) => start((invocation) => init(folder ?? ".", policySettingsOf(flags), invocation)));
  addPolicyOptions(command);
}

async function init(typed: string, given: PolicySettings, invocation: Invocation): Promise<number> {
  const { json, yes, dryRun, config } = invocation;
  const [folder, asks] = [existingFolder(typed), canAsk() && !yes];
  if (!asks && !yes && !dryRun) {
    throw new FfxError("init asks questions, which needs a terminal", {
      hint: "give --yes, with any options of `ffx policy set`",
    });
  }
  const policies = await readPolicies(invocation);
  const stored = findPolicy(policies, storedFolder(policies, folder))?.settings;
  // A mistake in the options should not wait for the scan of a large library.
  checkedSettings({ ...stored, ...given });
  const show = (line: string): void => json ? write("stderr", `${line}\n`) : print(line);

  const library = await scanLibrary(folder, invocation);
  if (library.size === 0) {
    throw new FfxError("no video was found in this folder", { path: typed, hint: "name the folder of your library" });
  }
  const languages = countLanguages(library);
  [label("init.found", { files: library.size, folder: safe(folder) }), "", ...languageTable(languages), ""].forEach(
    show,
  );

  const suggested = stored ?? suggestPolicy(languages, config.tmdbLanguage);
  const parents = policyFinder(policies)(folder).filter(({ settings }) => settings !== stored);
  const inherited: PolicySettings = Object.assign({}, ...parents.map(({ settings }) => settings));
  const unasked = Object.keys(given).length > 0 ? { ...stored, ...given } : suggested;
  const settings = checkedSettings(asks ? await askForPolicy(languages, suggested, given, inherited) : unasked);
  const { totals, lines } = await previewPolicy(library, { folder, settings }, invocation);
  [...asks ? [label("init.policy"), ...settingLines({ folder, settings }), ""] : [], ...lines, ""].forEach(show);
  if (asks && !dryRun && !await (await import("../ui/prompts.ts")).confirm(label("init.save"), true)) {
    notice("nothing was saved");
    return 0;
  }

  const { counts, ...changes } = totals;
  await savePolicy(invocation, folder, () => settings, {
    files: library.size,
    differing: counts.differing,
    ...changes,
    languages: languages.map(({ first: _, ...count }) => count),
  });
  const next = ["ffx", "check", typed, "--fix", ...totals.routes.encode ? ["--encode"] : []];
  if (!dryRun) show(label("init.next", { command: safe(commandLine(next)) }));
  return 0;
}

function languageTable(languages: readonly LanguageCount[]): string[] {
  const columns = [
    { heading: label("init.language") },
    { heading: label("init.withAudio"), align: "right" },
    { heading: label("init.withSubtitles"), align: "right" },
  ] as const;
  return tableLines(
    columns,
    languages.map(({ language, audio, subtitles }) => [languageLabel(language), `${audio}`, `${subtitles}`]),
  );
}
