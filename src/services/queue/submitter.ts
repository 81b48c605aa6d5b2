import { setTimeout as delay } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import { FfxError } from "../../model/error.ts";
import { briefly, outageReporter, QUEUE_NAME, type Server, unlessAborted } from "./connection.ts";
import { type Delivery, type Order, readCard, readDelivery, type WorkerCard } from "./messages.ts";

interface Submission {
  /** The same for the same order, so that a restarted submitter finds it in the queue. */
  readonly id: string;
  readonly order: Order;
  readonly signal: AbortSignal;
  readonly onProgress: (fraction: number | null) => void;
  /** Whether an earlier run's result can still be used. */
  readonly isUsable: (delivery: Delivery) => boolean;
}

export interface Submitter extends AsyncDisposable {
  /** Null for a worker of which nothing is known. */
  readonly workers: () => Promise<(WorkerCard | null)[]>;
  /** An abort leaves the order in the queue. */
  readonly submit: (submission: Submission) => Promise<Delivery>;
  /** Takes an order out of the queue, unless a worker is on it. */
  readonly withdraw: (id: string) => Promise<void>;
}

/** Events can be lost with a connection, and a restarted server may have lost the orders themselves. */
const RECHECK_MS = 2000;
const KEEP_SECONDS = 7 * 86_400;
const JOB_OPTIONS = {
  attempts: 2,
  backoff: 1000,
  removeOnComplete: { age: KEEP_SECONDS },
  removeOnFail: { age: KEEP_SECONDS },
};

export async function openSubmitter(server: Server, notice: (text: string) => void): Promise<Submitter> {
  const outage = outageReporter(server, notice);
  const queue = new Queue<Order>(QUEUE_NAME, { connection: server.options }).on("error", outage.lost);
  const events = new QueueEvents(QUEUE_NAME, { connection: server.options }).on("error", () => {});
  const listeners = new Map<string, { wake: () => void; onProgress: Submission["onProgress"] }>();
  events.on("progress", ({ jobId, data }) => listeners.get(jobId)?.onProgress(typeof data === "number" ? data : null));
  for (const name of ["completed", "failed"] as const) {
    events.on(name, ({ jobId }: { jobId: string }) => listeners.get(jobId)?.wake());
  }
  await events.waitUntilReady();

  /** Puts the order in if it is not there, and gives its result once there is one. */
  const look = async ({ id, order, isUsable }: Submission, isFirstLook: boolean): Promise<Delivery | null> => {
    const job = await queue.getJob(id);
    outage.found();
    if (job && !job.finishedOn) return null;
    const delivery = job?.returnvalue ? readDelivery(job.returnvalue) : null;
    if (delivery && isUsable(delivery)) return delivery;
    if (job && !isFirstLook) {
      const hint = "check that the worker sees the same storage, and its --map";
      throw delivery
        ? new FfxError("a worker's result is not in the work folder", { hint })
        : new FfxError(job.failedReason);
    }
    await job?.remove();
    await queue.add("encode", order, { ...JOB_OPTIONS, jobId: id });
    return null;
  };

  const submit = async (submission: Submission): Promise<Delivery> => {
    const { id, signal, onProgress } = submission;
    try {
      for (let isFirstLook = true;; isFirstLook = false) {
        const woken = new AbortController();
        listeners.set(id, { wake: () => woken.abort(), onProgress });
        const delivery = await unlessAborted(look(submission, isFirstLook), signal);
        if (delivery) return delivery;
        await delay(RECHECK_MS, null, { signal: AbortSignal.any([signal, woken.signal]) }).catch(() => {});
      }
    } finally {
      listeners.delete(id);
    }
  };

  return {
    workers: async () => (await queue.getWorkers()).map(({ rawname = "" }) => readCard(rawname)),
    submit,
    withdraw: (id) => briefly(queue.remove(id)),
    [Symbol.asyncDispose]: async () => {
      await briefly(Promise.all([queue.close(), events.close()]));
      await briefly(Promise.all([queue.disconnect(), events.disconnect()]));
    },
  };
}
