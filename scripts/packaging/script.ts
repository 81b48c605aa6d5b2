import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { explain, FfxError } from "../../src/model/error.ts";

/** Runs a script's command line. A failure is one line, and exit code 2. */
export async function runScript(command: CommandUnknownOpts): Promise<void> {
  try {
    await command.parseAsync(Deno.args, { from: "user" });
  } catch (error) {
    const { reason, message } = explain(error, "continue");
    console.error(`${command.name()}: ${error instanceof FfxError ? message : reason}`);
    Deno.exit(2);
  }
}

export async function mustSucceed(child: Deno.ChildProcess, name: string, hint: string | null = null): Promise<void> {
  if (!(await child.status).success) throw new FfxError(`${name} failed`, { hint });
}
