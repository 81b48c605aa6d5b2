import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import type { SafetyOptions } from "../../execute/preflight.ts";
import { oneOf } from "./values.ts";

export interface SafetyFlags {
  readonly force?: true;
  readonly replace?: true;
  readonly trash?: boolean;
  readonly hardlinks?: SafetyOptions["hardlinks"];
  readonly verify?: SafetyOptions["verify"];
}

/** For every command that may put a new file in an old one's place. */
export function addSafetyOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Safety:")
    .option("--verify <quick|full>", "full also decodes everything (default: quick)", oneOf("quick", "full"))
    .option("--no-trash", "delete a replaced original instead of keeping it in .ffx-trash")
    .option(
      "--hardlinks <copy|modify>",
      "change a hardlinked file: this name only, or all its names",
      oneOf("skip", "copy", "modify"),
    );
}

export function safetyOf({ force, replace, trash, hardlinks, verify }: SafetyFlags): SafetyOptions {
  return {
    force: force ?? false,
    replace: replace ?? false,
    trash: trash ?? true,
    hardlinks: hardlinks ?? "skip",
    verify: verify ?? "quick",
  };
}
