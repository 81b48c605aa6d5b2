import type { Command } from "@commander-js/extra-typings";
import { requireTerminal } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx shows")).action(() => start(shows));
}

async function shows(invocation: Invocation): Promise<number> {
  requireTerminal("the list of shows", "use `ffx show list`");
  if (!invocation.shellGlobals) return await invocation.shell.run(invocation, "shows");
  await invocation.shell.browseShows(invocation);
  return 0;
}
