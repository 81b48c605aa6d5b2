import { IS_WINDOWS } from "../../platform/system.ts";
import { ending, endProcess, endsQuietly, interrupt } from "../../ui/interruption.ts";
import { outputClosed } from "../../ui/terminal.ts";
import type { Shell } from "./invocation.ts";
import { runCommandLine } from "./program.ts";

const END_SIGNALS: readonly Deno.Signal[] = IS_WINDOWS ? ["SIGBREAK"] : ["SIGTERM", "SIGHUP"];

/** Runs the process's command line, and returns the exit code. */
export async function main(args: readonly string[], shell: Shell): Promise<number> {
  Deno.addSignalListener("SIGINT", interrupt);
  for (const name of END_SIGNALS) Deno.addSignalListener(name, endProcess);
  const code = await runCommandLine(args, { signal: AbortSignal.any([ending, outputClosed]), shell });
  return endsQuietly() && !ending.aborted ? 0 : code;
}
