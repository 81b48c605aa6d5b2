import { setTimeout as delay } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import { FfxError } from "../../model/error.ts";
import { outageReporter, QUEUE_NAME, type Server, tryCleanup, unlessAborted } from "./connection.ts";
import { type JobMessage, type JobResult, parseJobResult, readCard, type WorkerCard } from "./messages.ts";

interface Submission {
  /** The same job always has the same ID, so that a restarted submitter finds it in the queue. */
  readonly id: string;
  readonly message: JobMessage;
  readonly signal: AbortSignal;
  readonly onProgress: (fraction: number | null) => void;
  /** Whether an earlier run's result can still be used. */
  readonly isUsable: (result: JobResult) => boolean;
}

export interface Submitter extends AsyncDisposable {
  /** An entry is null if the worker's card cannot be read. */
  readonly workers: () => Promise<(WorkerCard | null)[]>;
  /** An abort leaves the job in the queue. */
  readonly submit: (submission: Submission) => Promise<JobResult>;
  /** Removes a job from the queue, unless a worker is running it. */
  readonly withdraw: (id: string) => Promise<void>;
}

/** Polling is needed: events can be lost with a connection, and a restarted server may have lost the jobs. */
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
  const queue = new Queue<JobMessage>(QUEUE_NAME, { connection: server.options }).on("error", outage.lost);
  const events = new QueueEvents(QUEUE_NAME, { connection: server.options }).on("error", () => {});
  const listeners = new Map<string, { wake: () => void; onProgress: Submission["onProgress"] }>();
  events.on("progress", ({ jobId, data }) => listeners.get(jobId)?.onProgress(typeof data === "number" ? data : null));
  for (const name of ["completed", "failed"] as const) {
    events.on(name, ({ jobId }: { jobId: string }) => listeners.get(jobId)?.wake());
  }
  await events.waitUntilReady();

  /** Adds the job if it is not in the queue. Returns its result, or null if there is none yet. */
  const poll = async ({ id, message, isUsable }: Submission, isFirstPoll: boolean): Promise<JobResult | null> => {
    const job = await queue.getJob(id);
    outage.found();
    if (job && !job.finishedOn) return null;
    const result = job?.returnvalue ? parseJobResult(job.returnvalue) : null;
    if (result && isUsable(result)) return result;
    if (job && !isFirstPoll) {
      const hint = "check that the worker sees the same storage, and its --map";
      throw result
        ? new FfxError("a worker's result is not in the work folder", { hint })
        : new FfxError(job.failedReason);
    }
    await job?.remove();
    await queue.add("encode", message, { ...JOB_OPTIONS, jobId: id });
    return null;
  };

  const submit = async (submission: Submission): Promise<JobResult> => {
    const { id, signal, onProgress } = submission;
    try {
      for (let isFirstPoll = true;; isFirstPoll = false) {
        const woken = new AbortController();
        listeners.set(id, { wake: () => woken.abort(), onProgress });
        const result = await unlessAborted(poll(submission, isFirstPoll), signal);
        if (result) return result;
        await delay(RECHECK_MS, null, { signal: AbortSignal.any([signal, woken.signal]) }).catch(() => {});
      }
    } finally {
      listeners.delete(id);
    }
  };

  let [mayListClients, hasSeenWork] = [true, false];
  events.on("active", () => hasSeenWork = true);
  const workers = async (): Promise<(WorkerCard | null)[]> => {
    if (!mayListClients) {
      hasSeenWork ||= await queue.getActiveCount() > 0;
      return hasSeenWork ? [null] : [];
    }
    try {
      // Redis lists the clients of all its databases.
      const own = (await queue.getWorkers()).filter(({ db }) => db === undefined || Number(db) === server.options.db);
      return own.map(({ rawname = "" }) => readCard(rawname));
    } catch (error) {
      if (!/NOPERM|unknown (sub)?command/i.test(String(error))) throw error;
      mayListClients = false;
      notice(
        `this user of Redis at ${server.name} may not run CLIENT LIST, so ffx sees a worker only once it takes a job`,
      );
      return await workers();
    }
  };

  return {
    workers,
    submit,
    withdraw: (id) => tryCleanup(queue.remove(id)),
    [Symbol.asyncDispose]: async () => {
      await tryCleanup(Promise.all([queue.close(), events.close()]));
      await tryCleanup(Promise.all([queue.disconnect(), events.disconnect()]));
    },
  };
}
