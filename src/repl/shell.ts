import type { Invocation } from "../commands/program/invocation.ts";
import { EXIT_INTERRUPTED } from "../commands/program/program.ts";
import { claimInterrupt } from "../ui/interruption.ts";
import { label } from "../ui/labels.ts";
import { readLine } from "../ui/line-editor.ts";
import { paint, write } from "../ui/terminal.ts";
import { completerOf } from "./complete.ts";
import { openHistory } from "./history.ts";
import { EXIT_WORDS, runLine } from "./line.ts";

/** Reads and runs lines on a terminal, starting with `first`, until the user leaves. */
export async function runShell(invocation: Invocation, first = ""): Promise<number> {
  // A Ctrl-C that comes just after its job has ended must not end the shell.
  using _betweenLines = claimInterrupt();
  const history = openHistory(invocation);
  const complete = completerOf(invocation, EXIT_WORDS);
  write("stderr", `${paint("stderr", "dim", label("shell.welcome"))}\n`);
  for (let line: string | null = first; line !== null;) {
    if (await runInterruptibly(line, invocation) === null) break;
    if (invocation.signal.aborted) return EXIT_INTERRUPTED;
    line = await readLine("ffx> ", history.lines, complete);
    history.add(line ?? "");
  }
  return 0;
}

async function runInterruptibly(line: string, invocation: Invocation): Promise<number | null> {
  using claim = claimInterrupt();
  return await runLine(line, invocation, claim.signal);
}
