import type { Command } from "@commander-js/extra-typings";
import { BUILD } from "../model/build.ts";
import { print, printJson } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";

export const VERSION: string = BUILD.version;

/** Reads no configuration, so it works even if the configuration is broken. */
export function define(command: Command): void {
  command.option("--licenses", "print the licences of all that this build contains");
  command.addHelpText("after", examples("ffx version", "ffx version --json")).action(async () => {
    const { version, channel, kind } = BUILD;
    const { json, licenses }: { json?: boolean; licenses?: boolean } = command.optsWithGlobals();
    if (licenses) {
      const text = (await import("../model/licenses.ts")).LICENSES ??
        "A checkout bundles nothing. See LICENSE, and node_modules.";
      return json ? printJson({ licenses: text }) : print(text.trimEnd());
    }
    if (json) printJson({ version, channel, install: kind, target: Deno.build.target, deno: Deno.version.deno });
    else print(`ffx ${version}`);
  });
}
