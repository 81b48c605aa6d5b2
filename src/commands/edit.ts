import { type Command, Option } from "@commander-js/extra-typings";
import { PROPERTIES } from "../matroska/edit/properties.ts";
import { FfxError } from "../model/error.ts";
import { LANGUAGE_FORMS } from "../model/language.ts";
import { changesContent } from "../model/rules/resolved.ts";
import { isFolder } from "../platform/files/walk.ts";
import { label } from "../ui/labels.ts";
import { canAsk, print, printJson } from "../ui/terminal.ts";
import { actionsOf, addActionOptions, type EditSettings, type Word } from "./edit/words.ts";
import { addForeignOptions, type ForeignOption } from "./options/foreign.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { addLabelOptions, type TrackFlags, trackSettingsOf } from "./options/tracks.ts";
import { oneOf } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { acceptOptionFiles } from "./program/option-files.ts";
import { runRequest } from "./running/run-request.ts";

type EditFlags = EditSettings & TrackFlags & SafetyFlags & { readonly listPropertyNames?: true };

const FOREIGN: readonly ForeignOption[] = [
  ["--gui-mode", /^/, ""],
  ["--no-bom", /^/, ""],
  ["--disable-language-ietf", null, "follow --set language=… with --delete language-ietf"],
];

export function define(command: Command, start: Start): void {
  const words = addActionOptions(command);
  command
    .optionsGroup("Properties:")
    .option("-l, --list-property-names", "list the properties")
    .optionsGroup("Tags and chapters:")
    .option("--chapter-charset <CHARSET>", "the character encoding of a chapter file that does not declare one")
    .optionsGroup("Attachments:")
    .option("--enable-legacy-font-mime-types", "use the old font MIME types for added fonts, for old players");
  addLabelOptions(command);
  addSafetyOptions(command);
  command
    .addOption(new Option("-p, --parse-mode <MODE>").argParser(oneOf("fast", "full")).hideHelp())
    .addOption(
      new Option("--normalize-language-ietf <MODE>").argParser((text) => oneOf(...LANGUAGE_FORMS)(text.toLowerCase()))
        .hideHelp(),
    )
    .addOption(new Option("-q, --quiet").hideHelp());
  addForeignOptions(command, FOREIGN);
  acceptOptionFiles(command);
  command
    .argument("[PATH...]", "files, or folders to search; @FILE reads more arguments from a JSON array")
    .addHelpText(
      "after",
      examples(
        'ffx edit "Season 1" -e track:a:ger -s name=Deutsch -s flag-default=1',
        "ffx edit a.mkv --tag TITLE=Pilot --default-subtitle none -c chapters.txt",
      ),
    )
    .action((paths, flags) => start((invocation) => edit(paths, words, flags, invocation)));
}

async function edit(
  paths: string[],
  words: readonly Word[],
  flags: EditFlags,
  invocation: Invocation,
): Promise<number> {
  if (flags.listPropertyNames) return await listProperties(invocation.json);
  if (paths.length === 0) throw new FfxError("no file is given", { hint: "write ffx edit PATH... ACTIONS" });
  const [edits, settings] = [await actionsOf(words, flags), trackSettingsOf(flags)];
  if (edits.length === 0 && !changesContent(settings)) {
    const [path = ""] = paths;
    if (canAsk() && paths.length === 1 && !isFolder(path)) {
      return await invocation.shell.editFile(invocation, path, flags);
    }
    throw new FfxError("no action is given", {
      hint: "use --set, --tag, --chapters, --audio-language or others (see --help), or give one file in a terminal",
    });
  }
  return await runRequest({ task: "edit", paths, settings: { ...settings, edits } }, flags, invocation);
}

async function listProperties(json: boolean): Promise<number> {
  if (json) {
    for (const { name, owner, element, type, rule } of PROPERTIES) printJson({ name, owner, element, type, rule });
    return 0;
  }
  const { tableLines } = await import("../ui/table.ts");
  const rows = PROPERTIES.map(({ name, owner, expects, rule }) => [
    name,
    owner,
    rule === "refused" ? "read-only: a change would break the file" : expects,
  ]);
  const columns = (["property", "owner", "value"] as const).map((key) => ({ heading: label(`heading.${key}`) }));
  tableLines(columns, rows, Infinity).forEach(print);
  return 0;
}
