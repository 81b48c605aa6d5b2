import type { FfxError } from "../../model/error.ts";
import { planFiles, type PlannedFile } from "../../pipeline/plan-files.ts";
import type { PlanContext, Request } from "../../pipeline/request.ts";
import { NO_LIMITS } from "../../platform/process/limits.ts";
import { notice, printError, printJson } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { openTmdb } from "./tmdb.ts";

export function planContextOf(invocation: Invocation): PlanContext {
  const { config: { metadata: tagRules, encoders: profiles, clients, servers }, dryRun, signal, log } = invocation;
  return {
    tagRules,
    profiles,
    clients,
    servers,
    dryRun,
    signal,
    log,
    notice,
    limits: NO_LIMITS,
    journal: null,
    openTmdb: () => openTmdb(invocation),
  };
}

/** The file loop of read-only commands. `show` may return an error for a file. Returns the exit code. */
export async function showEach(
  request: Request,
  invocation: Invocation,
  show: (file: PlannedFile) => FfxError | void,
): Promise<number> {
  let [files, failures] = [0, 0];
  for await (const result of planFiles(request, planContextOf(invocation))) {
    files++;
    const [path, error] = "value" in result
      ? [result.value.source.media.path, show(result.value)]
      : [result.failure.source, result.failure.error];
    if (!error) continue;
    failures++;
    printError(error.message);
    if (invocation.json) printJson({ path, error: error.message });
  }
  if (files === 0) notice("no media files found");
  return failures > 0 ? 2 : 0;
}
