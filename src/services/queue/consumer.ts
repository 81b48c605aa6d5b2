import { DelayedError, type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import { explain, FfxError } from "../../model/error.ts";
import { onceEach } from "../../model/once-each.ts";
import { outageReporter, QUEUE_NAME, type Server, tryCleanup } from "./connection.ts";
import { cardText, type JobResult, type WorkerCard } from "./messages.ts";

/** The job is invalid for every worker, so it is not retried. */
export class Refusal extends FfxError {}
/** Another worker may be able to run the job. */
export class NotForThisWorker extends FfxError {}

export type JobHandler = (
  data: unknown,
  signal: AbortSignal,
  onProgress: (fraction: number | null) => void,
) => Promise<JobResult>;

/** A dead worker's job moves to another worker after at most twice this time. */
const DEFAULT_LOCK_SECONDS = 20;
const MAX_DEATHS_PER_JOB = 5;
const PASS_ON_MS = 2000;

/** Runs jobs until `stop` aborts, and then returns the running ones to the queue. */
export async function consume(
  server: Server,
  card: WorkerCard,
  handle: JobHandler,
  stop: AbortSignal,
  notice: (text: string) => void,
): Promise<void> {
  const lockMs = (Number(Deno.env.get("FFX_QUEUE_LOCK_SECONDS")) || DEFAULT_LOCK_SECONDS) * 1000;
  const outage = outageReporter(server, notice);
  const running = new Set<Promise<unknown>>();
  const noticeOnce = onceEach(notice);

  const take = async (job: Job, token: string | undefined, lockLost: AbortSignal | undefined): Promise<JobResult> => {
    const onProgress = (fraction: number | null): void => void job.updateProgress(fraction ?? false).catch(() => {});
    try {
      return await handle(job.data, AbortSignal.any(lockLost ? [stop, lockLost] : [stop]), onProgress);
    } catch (cause) {
      if (stop.aborted || lockLost?.aborted) {
        if (lockLost?.aborted) notice("a job was given to another worker, because this one did not respond in time");
        else await tryCleanup(job.moveToWait(token));
        throw new WaitingError();
      }
      const { message } = explain(cause, "run the job");
      if (!(cause instanceof NotForThisWorker)) {
        notice(message);
        throw new (cause instanceof Refusal ? UnrecoverableError : Error)(`worker ${card.host}: ${message}`);
      }
      noticeOnce(message);
      await job.moveToDelayed(Date.now() + PASS_ON_MS, token);
      throw new DelayedError();
    }
  };

  const worker = new Worker(QUEUE_NAME, (job, token, lockLost) => {
    const taking = take(job, token, lockLost).finally(() => running.delete(taking));
    running.add(taking);
    return taking;
  }, {
    connection: server.options,
    name: cardText(card),
    concurrency: card.jobs,
    lockDuration: lockMs,
    stalledInterval: lockMs / 2,
    maxStalledCount: MAX_DEATHS_PER_JOB,
    runRetryDelay: 1000,
  });
  worker.on("error", (error) => /lock|Missing key/i.test(error.message) || outage.lost(error));
  worker.on("ready", outage.found);
  worker.on("lockRenewalFailed", (ids) => ids.forEach((id) => worker.cancelJob(id)));
  await worker.waitUntilReady();
  notice(`ready for jobs from ${server.name}, ${card.jobs} at a time, with ${card.encoders.join(", ")}`);
  // Pause first, so that the worker does not take the returned jobs again.
  if (!stop.aborted) {
    await new Promise((resolve) =>
      stop.addEventListener("abort", () => resolve(tryCleanup(worker.pause(true))), { once: true })
    );
  }
  await Promise.allSettled(running);
  await tryCleanup(worker.close());
}
