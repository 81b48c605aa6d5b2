import { openWriteContext, type WriteContext } from "../../journal/file-change.ts";
import { startChangingFiles } from "../../ui/interruption.ts";
import type { Invocation } from "../program/invocation.ts";

/** Disposing tells the media servers what has changed, also after a failure or Ctrl-C. */
export async function writeContextOf(
  invocation: Invocation,
  notice: (text: string) => void,
): Promise<WriteContext & AsyncDisposable> {
  const { config: { databasePath, trash }, commandLine: command, dryRun, signal, log } = invocation;
  log(command);
  if (!dryRun) startChangingFiles();
  const context = await openWriteContext({ command, databasePath, trash, dryRun, signal, log, notice });
  const close = async (): Promise<void> => {
    context[Symbol.dispose]();
    await tellServers(invocation, context.run?.changedFolders ?? [], notice);
  };
  return { ...context, [Symbol.asyncDispose]: close };
}

export async function tellServers(
  { config: { servers }, globals, log }: Invocation,
  changed: Iterable<string>,
  notice: (text: string) => void,
): Promise<void> {
  const folders = [...changed].sort();
  if (servers.length === 0 || folders.length === 0 || globals.notify === false) return;
  await (await import("../../services/servers/servers.ts")).notifyServers(servers, folders, { notice, log });
}
