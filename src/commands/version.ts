import type { Command } from "@commander-js/extra-typings";
import { BUILD } from "../model/build.ts";
import { print, printJson } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";

export const VERSION: string = BUILD.version;

/** Reads no configuration, so it works even if the configuration is broken. */
export function define(command: Command): void {
  command.addHelpText("after", examples("ffx version", "ffx version --json")).action(() => {
    const { version, channel, kind } = BUILD;
    const { json }: { json?: boolean } = command.optsWithGlobals();
    if (json) printJson({ version, channel, install: kind, target: Deno.build.target, deno: Deno.version.deno });
    else print(`ffx ${version}`);
  });
}
