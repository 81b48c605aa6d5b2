import type { Command } from "@commander-js/extra-typings";
import { requireTerminal } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples("ffx policies")).action(() => start(policies));
}

async function policies(invocation: Invocation): Promise<number> {
  requireTerminal("the policy editor", "use `ffx policy list` and `ffx policy set`");
  if (!invocation.shellGlobals) return await invocation.shell.run(invocation, "policies");
  await invocation.shell.browsePolicies(invocation);
  return 0;
}
