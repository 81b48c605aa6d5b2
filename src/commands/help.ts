import type { Command } from "@commander-js/extra-typings";
import { examples } from "./program/examples.ts";
import type { LoadProgram, Start } from "./program/invocation.ts";
import { settleOptionalValues } from "./program/optional-values.ts";

export function define(command: Command, _: Start, loadProgram: LoadProgram): void {
  command
    .argument("[COMMAND...]", "a command, optionally with one of its subcommands")
    .addHelpText("after", examples("ffx help convert", "ffx help show add"))
    .action(async (names) => {
      const program = await loadProgram(names);
      const { named } = settleOptionalValues(program, names);
      // Parsing an unknown name fails, with a suggestion.
      if (named.length === 0 && names.length > 0) await program.parseAsync(names, { from: "user" });
      (named.at(-1) ?? program).help();
    });
}
