import type { Command } from "@commander-js/extra-typings";
import { isInShell } from "../repl/line.ts";
import { requireTerminal } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx shows")).action(() => start(shows));
}

async function shows(invocation: Invocation): Promise<number> {
  requireTerminal("the list of shows", "use `ffx show list`");
  if (!isInShell()) return await (await import("../repl/shell.ts")).runShell(invocation, "shows");
  await (await import("../repl/show-list.ts")).browseShows(invocation);
  return 0;
}
