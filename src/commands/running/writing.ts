import { openWriteContext, type WriteContext } from "../../journal/file-change.ts";
import type { Invocation } from "../program/invocation.ts";

export function writeContextOf(invocation: Invocation, notice: (text: string) => void): Promise<WriteContext> {
  const { config: { databasePath, trash }, commandLine: command, dryRun, signal, log } = invocation;
  log(command);
  return openWriteContext({ command, databasePath, trash, dryRun, signal, log, notice });
}
