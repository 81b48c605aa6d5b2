import type { Command } from "@commander-js/extra-typings";
import { verifyFiles } from "../pipeline/verify-files.ts";
import { checkLimits } from "../platform/process/limits.ts";
import { thisMachine } from "../platform/process/machine.ts";
import { label } from "../ui/labels.ts";
import { outcomeJson } from "../ui/outcome.ts";
import { isTerminal, notice, paint, print, printError, printJson, safe, write } from "../ui/terminal.ts";
import { addLimitOptions, type LimitFlags, limitsOf } from "./options/limits.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { openCache } from "./running/cache.ts";

type VerifyFlags = LimitFlags & { readonly quick?: true; readonly force?: true };

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--quick", "check the structure and the checksums, without decoding")
    .option("--force", "read files again that were verified before, to find bytes that changed unnoticed")
    .addHelpText("after", examples("ffx verify ~/media --quick", "ffx verify ~/media --nice 19"))
    .action((paths, flags) => start((invocation) => verify(paths, flags, invocation)));
  addLimitOptions(command, "files at once (default: one for each core)");
}

async function verify(paths: readonly string[], flags: VerifyFlags, invocation: Invocation): Promise<number> {
  const { json, signal } = invocation;
  const total = limitsOf(flags);
  await checkLimits(total);
  const jobs = flags.jobs ?? thisMachine(total).cores;
  const limits = { ...total, cpu: total.cpu && total.cpu / jobs };
  using cache = openCache(invocation);
  using progress = isTerminal("stderr") ? (await import("../ui/verify-progress.ts")).showVerifyProgress() : null;
  const { onStart = () => {}, onProgress = () => {} } = progress ?? {};
  const request = {
    paths,
    cache,
    jobs,
    limits,
    signal,
    onStart,
    onProgress,
    decodes: !flags.quick,
    force: Boolean(flags.force),
  };
  const counts = { ok: 0, damaged: 0, failed: 0, cached: 0 };
  for await (const result of verifyFiles(request)) {
    const error = "failure" in result ? outcomeJson(result.failure).error : null;
    const { path, findings, cached } = "value" in result
      ? result.value
      : { path: result.failure.source, findings: [], cached: false };
    const status = error ? "failed" : findings.length > 0 ? "damaged" : "ok";
    counts[status]++;
    counts.cached += Number(cached);
    if (error) printError(error);
    if (json) {
      printJson({
        path,
        status,
        findings: [...new Set(findings.map(({ name }) => name))],
        cached,
        details: findings,
        error,
      });
    } else if (status === "damaged") {
      print(`${paint("stdout", "red", label("verify.damaged"))} ${safe(path)}`);
      for (const { name, detail } of findings) print(`  ${name}: ${safe(detail)}`);
    }
  }
  if (counts.ok + counts.damaged + counts.failed === 0) notice("no media files found");
  else write("stderr", `${label("verify.summary", counts)}\n`);
  return counts.failed > 0 ? 2 : counts.damaged > 0 ? 1 : 0;
}
