import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { isInShell } from "../repl/line.ts";
import { canAsk } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command
    .addHelpText("after", examples("ffx --language de", "ffx --yes < commands.txt"))
    .action(() => start(repl));
}

async function repl(invocation: Invocation): Promise<number> {
  if (isInShell()) throw new FfxError("the shell is open already", { hint: "name a command, or type help" });
  if (canAsk()) return await (await import("../repl/shell.ts")).runShell(invocation);
  return await (await import("../repl/script.ts")).runScript(invocation);
}
