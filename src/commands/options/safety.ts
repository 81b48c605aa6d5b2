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

/** For every command that may replace a file with a new one. */
export function addSafetyOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Safety:")
    .option("--verify <quick|full>", "full also decodes the whole output (default: quick)", oneOf("quick", "full"))
    .option("--no-trash", "delete a replaced original instead of keeping it in .ffx-trash")
    .option(
      "--hardlinks <copy|modify>",
      "for hardlinked files: copy changes only this name, modify changes all links",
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
