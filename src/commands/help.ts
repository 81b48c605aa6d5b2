import type { Command } from "@commander-js/extra-typings";
import { examples } from "./program/examples.ts";
import type { Start } from "./program/invocation.ts";
import { settleOptionalValues } from "./program/optional-values.ts";
import { buildProgram, loadCommands } from "./program/program.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("[COMMAND...]", "a command, and perhaps one of its subcommands")
    .addHelpText("after", examples("ffx help convert", "ffx help show add"))
    .action(async (names) => {
      const program = buildProgram({});
      await loadCommands(settleOptionalValues(program, names).named.slice(0, 1), {}, start);
      const { named } = settleOptionalValues(program, names);
      // Parsing an unknown name fails, with a suggestion.
      if (named.length === 0 && names.length > 0) await program.parseAsync(names, { from: "user" });
      (named.at(-1) ?? program).help();
    });
}
