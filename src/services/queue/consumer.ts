import { DelayedError, type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import { explain, FfxError } from "../../model/error.ts";
import { onceEach } from "../../model/once-each.ts";
import { briefly, outageReporter, QUEUE_NAME, type Server } from "./connection.ts";
import { cardText, type Delivery, type WorkerCard } from "./messages.ts";

/** The order is wrong for every worker, so it is not tried again. */
export class Refusal extends FfxError {}
/** Another worker may be able to take the order. */
export class NotForThisWorker extends FfxError {}

export type Fulfil = (
  data: unknown,
  signal: AbortSignal,
  onProgress: (fraction: number | null) => void,
) => Promise<Delivery>;

/** A dead worker's job goes to another after at most twice this. */
const DEFAULT_LOCK_SECONDS = 20;
const MAX_DEATHS_PER_JOB = 5;
const PASS_ON_MS = 2000;

/** Takes orders until `stop` aborts, and then gives the running ones back. */
export async function consume(
  server: Server,
  card: WorkerCard,
  fulfil: Fulfil,
  stop: AbortSignal,
  notice: (text: string) => void,
): Promise<void> {
  const lockMs = (Number(Deno.env.get("FFX_QUEUE_LOCK_SECONDS")) || DEFAULT_LOCK_SECONDS) * 1000;
  const outage = outageReporter(server, notice);
  const running = new Set<Promise<unknown>>();
  const noticeOnce = onceEach(notice);

  const take = async (job: Job, token: string | undefined, lockLost: AbortSignal | undefined): Promise<Delivery> => {
    const onProgress = (fraction: number | null): void => void job.updateProgress(fraction ?? false).catch(() => {});
    try {
      return await fulfil(job.data, AbortSignal.any(lockLost ? [stop, lockLost] : [stop]), onProgress);
    } catch (cause) {
      if (stop.aborted || lockLost?.aborted) {
        if (lockLost?.aborted) notice("a job was given to another worker, since this one had not been heard from");
        else await briefly(job.moveToWait(token));
        throw new WaitingError();
      }
      const { message } = explain(cause, "do the job");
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
  notice(`ready for ${card.jobs} at once from ${server.name}, with ${card.encoders.join(", ")}`);
  // Paused first, so that it does not take again what it gives back.
  if (!stop.aborted) {
    await new Promise((resolve) =>
      stop.addEventListener("abort", () => resolve(briefly(worker.pause(true))), { once: true })
    );
  }
  await Promise.allSettled(running);
  await briefly(worker.close());
}
