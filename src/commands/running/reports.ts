import { findMedia } from "../../files/walk.ts";
import { eachFile } from "../../jobs/planning.ts";
import { notice, printError, printJson } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";

/** How a command that only reads goes through its paths. Gives the exit code. */
export async function reportEach<T>(
  paths: readonly string[],
  { json, signal }: Pick<Invocation, "json" | "signal">,
  read: (path: string) => Promise<T>,
  show: (result: T) => void,
): Promise<number> {
  let [files, failures] = [0, 0];
  for await (const result of eachFile(findMedia(paths), signal, read)) {
    files++;
    if ("value" in result) {
      show(result.value);
      continue;
    }
    failures++;
    const { source: path, error } = result.failure;
    printError(error?.message ?? path);
    if (json) printJson({ path, error: error?.message });
  }
  if (files === 0) notice("no media files found");
  return failures > 0 ? 2 : 0;
}
