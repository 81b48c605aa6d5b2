import { resolve } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import { localScheduler } from "../execute/schedule/scheduler.ts";
import { describeWorker, queueJobHandler } from "../execute/schedule/worker.ts";
import { FfxError } from "../model/error.ts";
import { type Job, videoOf } from "../model/job.ts";
import type { Move } from "../model/plan.ts";
import { formatClock } from "../model/time.ts";
import { confineTo } from "../platform/files/roots.ts";
import { checkLimits } from "../platform/process/limits.ts";
import { thisMachine } from "../platform/process/machine.ts";
import { reachServer } from "../services/queue/connection.ts";
import { consume } from "../services/queue/consumer.ts";
import { notice, print, printJson, safe } from "../ui/terminal.ts";
import { addLimitOptions, type LimitFlags, limitsOf } from "./options/limits.ts";
import { nonEmpty, refuse, repeated } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

interface WorkerFlags extends LimitFlags {
  readonly queue: string;
  readonly root: readonly string[];
  readonly map?: readonly Move[];
}

function mapping(text: string): Move {
  const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  return from && to ? { from, to: resolve(to) } : refuse("FROM=TO, as in /mnt/tv=/srv/tv");
}

export function define(command: Command, start: Start): void {
  command
    .requiredOption("--queue <URL>", "redis://HOST:PORT or rediss://…; the password may be in FFX_QUEUE_PASSWORD")
    .requiredOption("--root <DIR...>", "access only files inside these folders", repeated(nonEmpty))
    .option("--map <FROM=TO>", "map the folder FROM on the sending machine to TO here; repeatable", repeated(mapping))
    .addHelpText("after", examples("ffx worker --queue redis://nas:6379 --root /srv/tv --map /mnt/tv=/srv/tv"))
    .action((flags) => start((invocation) => work(flags, invocation)));
  addLimitOptions(command);
}

async function work(flags: WorkerFlags, { config, json, dryRun, signal, log }: Invocation): Promise<number> {
  if (dryRun) throw new FfxError("a worker has no dry run", { hint: "use --dry-run with `ffx convert` instead" });
  const limits = limitsOf(flags);
  await checkLimits(limits);
  const locate = confineTo(flags.root.map((root) => resolve(root)), flags.map ?? []);
  const card = await describeWorker(flags.jobs ?? thisMachine(limits).cores, config.encoders);
  const done = (job: Job): void => {
    const { source, seconds, timeline } = job;
    const [encoder, start] = [
      videoOf(job)?.encoder ?? "audio",
      timeline.kind === "part" ? Math.max(0, timeline.from ?? 0) : 0,
    ];
    if (json) printJson({ source, encoder, start, seconds });
    else print(safe(`${source}: ${encoder}, ${formatClock(seconds ?? 0)} from ${formatClock(start)}`));
  };
  const fulfil = queueJobHandler(card, localScheduler(flags.jobs ?? null, limits, config.encoders), locate, log, done);
  await consume(await reachServer(flags.queue), card, fulfil, signal, (text) => (log(text), notice(text)));
  return 0;
}
