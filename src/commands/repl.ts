import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { canAsk } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command
    .addHelpText("after", examples("ffx --language de", "ffx --yes < commands.txt"))
    .action(() => start(repl));
}

async function repl(invocation: Invocation): Promise<number> {
  if (invocation.shellGlobals) throw new FfxError("the shell is already open", { hint: "type a command, or help" });
  return await (canAsk() ? invocation.shell.run(invocation) : invocation.shell.runScript(invocation));
}
