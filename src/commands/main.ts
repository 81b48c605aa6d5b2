import { outputClosed } from "../ui/terminal.ts";
import { runCommandLine } from "./program.ts";

const STOP_SIGNALS: readonly Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/** Runs one command line as the process's whole work, and gives the exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const interruption = new AbortController();
  for (const name of STOP_SIGNALS) Deno.addSignalListener(name, () => interruption.abort());
  const code = await runCommandLine(args, AbortSignal.any([interruption.signal, outputClosed]));
  return outputClosed.aborted && !interruption.signal.aborted ? 0 : code;
}
