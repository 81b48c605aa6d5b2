import { type Command, Option } from "@commander-js/extra-typings";
import { planEdits } from "../jobs/edit.ts";
import { PROPERTIES } from "../matroska/properties.ts";
import { FfxError } from "../model/error.ts";
import { print, printJson } from "../ui/terminal.ts";
import { runPlans } from "./batch.ts";
import { actionsOf, addActionOptions, type EditSettings, type Word } from "./edit-words.ts";
import { examples } from "./examples.ts";
import type { Invocation, Start } from "./invocation.ts";
import { acceptOptionFiles } from "./option-files.ts";
import { addSafetyOptions, type PolicyFlags } from "./options/policy.ts";
import { addLabelOptions, type TrackFlags, trackOptionsOf } from "./options/tracks.ts";
import { oneOf } from "./options/values.ts";

type EditFlags = EditSettings & TrackFlags & PolicyFlags & { readonly listPropertyNames?: true };

/** mkvpropedit's other options, the values with which they ask for what ffx does anyway, and what to do otherwise. */
const FOREIGN: readonly (readonly [flags: string, harmless: RegExp | null, hint: string])[] = [
  ["--normalize-language-ietf <MODE>", /^canonical$/i, "ffx always writes the canonical form"],
  ["--command-line-charset <CHARSET>", /^utf-?8$/i, "ffx reads its words as UTF-8"],
  ["--output-charset <CHARSET>", /^utf-?8$/i, "ffx prints UTF-8"],
  ["--disable-language-ietf", null, "follow --set language=… with --delete language-ietf"],
  ["-r, --redirect-output <FILE>", null, "redirect the output in the shell"],
  ["--ui-language <CODE>", null, "use --language"],
  ["--abort-on-warnings", null, "--dry-run shows every finding ahead"],
  ["--gui-mode", null, "use --json"],
  ["--engage <FEATURE>", null, "leave it out"],
];

export function define(command: Command, start: Start): void {
  const words = addActionOptions(command);
  command
    .optionsGroup("Properties:")
    .option("-l, --list-property-names", "list the properties")
    .optionsGroup("Tags and chapters:")
    .option("--chapter-charset <CHARSET>", "the encoding of a chapter file that does not state its own")
    .optionsGroup("Attachments:")
    .option("--enable-legacy-font-mime-types", "give added fonts the MIME types that old players know");
  addLabelOptions(command);
  addSafetyOptions(command);
  addForeignOptions(command);
  acceptOptionFiles(command);
  command
    .argument("[PATH...]", "files, or folders to search; @FILE stands for the words in a JSON list")
    .addHelpText(
      "after",
      examples(
        'ffx edit "Season 1" -e track:a:ger -s name=Deutsch -s flag-default=1',
        "ffx edit a.mkv --tag TITLE=Pilot --default-subtitle none -c chapters.txt",
      ),
    )
    .action((paths, flags) => start((invocation) => edit(paths, words, flags, invocation)));
}

function addForeignOptions(command: Command): void {
  command
    .addOption(new Option("-p, --parse-mode <MODE>").argParser(oneOf("fast", "full")).hideHelp())
    .addOption(new Option("-q, --quiet").hideHelp())
    .addOption(new Option("--flush-on-close").hideHelp());
  for (const [flags, harmless, hint] of FOREIGN) {
    const option = new Option(flags).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, (value) => {
      if (harmless?.test(String(value))) return;
      throw new FfxError(`${option.long}${harmless ? ` ${value}` : ""} is not supported`, { hint });
    });
  }
}

async function edit(
  paths: string[],
  words: readonly Word[],
  flags: EditFlags,
  invocation: Invocation,
): Promise<number> {
  if (flags.listPropertyNames) return await listProperties(invocation.json);
  if (paths.length === 0) throw new FfxError("no file is named", { hint: "write ffx edit PATH... ACTIONS" });
  const request = { actions: await actionsOf(words, flags), tracks: trackOptionsOf(flags) };
  const { languages, titles, default: defaults, forced } = request.tracks;
  if (request.actions.length === 0 && ![languages, titles, defaults, forced].flatMap(Object.values).some(Boolean)) {
    throw new FfxError("no action is given", {
      hint: "use --set, --delete, --tag, --tags, --chapters, --add-attachment, --audio-language or another from --help",
    });
  }
  return await runPlans(invocation, flags, (batch) => planEdits(paths, request, batch));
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
    rule === "refused" ? "refused: it would break the file" : expects,
  ]);
  tableLines([{ heading: "Property" }, { heading: "Of" }, { heading: "Value" }], rows, Infinity).forEach(print);
  return 0;
}
