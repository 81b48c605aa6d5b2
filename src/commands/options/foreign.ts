import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { FfxError } from "../../model/error.ts";

/** An MKVToolNix option, the values that are accepted because ffx does that anyway, and the hint for others. */
export type ForeignOption = readonly [flags: string, harmless: RegExp | null, hint: string];

/** Options that all MKVToolNix programs have. */
const COMMON: readonly ForeignOption[] = [
  ["--command-line-charset <CHARSET>", /^utf-?8$/i, "ffx reads its arguments as UTF-8"],
  ["--output-charset <CHARSET>", /^utf-?8$/i, "ffx prints UTF-8"],
  ["-r, --redirect-output <FILE>", null, "redirect the output in the shell"],
  ["--ui-language <CODE>", null, "use --language"],
  ["--abort-on-warnings", null, "--dry-run shows all findings in advance"],
  ["--engage <FEATURE>", null, "remove the option"],
];

/** Makes a command reject these options and the common ones, each with its own hint. */
export function addForeignOptions(command: CommandUnknownOpts, own: readonly ForeignOption[]): void {
  // ffx syncs whatever it writes.
  command.addOption(new Option("--flush-on-close").hideHelp());
  for (const [flags, harmless, hint] of [...own, ...COMMON]) {
    const option = new Option(flags).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, (value) => {
      if (harmless?.test(String(value))) return;
      throw new FfxError(`${option.long}${harmless ? ` ${value}` : ""} is not supported`, { hint });
    });
  }
}
