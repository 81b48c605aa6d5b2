import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import type { Policy } from "../../jobs/review.ts";
import { oneOf } from "./values.ts";

export interface PolicyFlags {
  readonly force?: true;
  readonly replace?: true;
  readonly trash?: boolean;
  readonly hardlinks?: Policy["hardlinks"];
  readonly verify?: Policy["verify"];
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

export function policyOf({ force, replace, trash, hardlinks, verify }: PolicyFlags): Policy {
  return {
    force: force ?? false,
    replace: replace ?? false,
    trash: trash ?? true,
    hardlinks: hardlinks ?? "skip",
    verify: verify ?? "quick",
  };
}
