import { basename } from "node:path";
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

/** Returns what the program printed. The error has the first line of its own message, and no backtrace. */
export async function mustRun(
  [program = "", ...args]: readonly string[],
  options: Deno.CommandOptions = {},
  hint: string | null = null,
): Promise<string> {
  const env = { NO_COLOR: "1", RUST_BACKTRACE: "0", ...options.env };
  const { success, stdout, stderr } = await new Deno.Command(program, { ...options, args, env, stdin: "null" })
    .output();
  const [output = "", errors = ""] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (success) return output;
  const cause = /^(?:.*\berror:? )(.+)/im.exec(errors)?.[1] ?? errors.trim().split("\n")[0];
  throw new FfxError(`${basename(program)} ${args[0]} failed${cause ? ` (${cause.trim()})` : ""}`, { hint });
}
