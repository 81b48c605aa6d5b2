import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { JobRequest } from "../../ffmpeg/job.ts";
import { digest } from "../../model/digest.ts";
import { FfxError } from "../../model/error.ts";
import { encodersOf, type Job } from "../../model/job.ts";
import { onceEach } from "../../model/once-each.ts";
import type { Finding } from "../../model/plan.ts";
import { entryAt, fileIdentity } from "../../platform/files/identity.ts";
import { openRemoteFolder } from "../../platform/files/work-folder.ts";
import { reachServer } from "../../services/queue/connection.ts";
import { JOB_VERSION, type WorkerCard } from "../../services/queue/messages.ts";
import { openSubmitter, type Submitter } from "../../services/queue/submitter.ts";
import type { Backend } from "./scheduler.ts";

type Workers = readonly (WorkerCard | null)[];

const WORKER_POLL_MS = 1000;
/** How long a run waits for its first worker. After it has seen one, it waits without a time limit. */
const DEFAULT_FIRST_WORKER_SECONDS = 30;
const MAX_OPEN_FILES = 32;

/** The backend that sends encodes to workers through Redis. */
export async function remoteBackend(
  address: string,
  notice: (text: string) => void,
): Promise<Backend & AsyncDisposable> {
  const server = await reachServer(address);
  const submitter = await openSubmitter(server, notice);
  let workers = await submitter.workers();
  const [closed, timedOut] = [new AbortController(), new AbortController()];
  const timeout = Number(Deno.env.get("FFX_QUEUE_WAIT_SECONDS")) || DEFAULT_FIRST_WORKER_SECONDS;
  const noticeOnce = onceEach(notice);

  const watchWorkers = async (): Promise<void> => {
    for (let [waited, hasSeenOne, wasEmpty] = [0, false, false];; waited += WORKER_POLL_MS / 1000) {
      if (workers.length === 0 && !wasEmpty) notice(`no worker is connected to ${server.name}; waiting for one`);
      [wasEmpty, hasSeenOne] = [workers.length === 0, hasSeenOne || workers.length > 0];
      if (!hasSeenOne && waited >= timeout) {
        timedOut.abort(
          new FfxError(`no worker connected to ${server.name} in ${timeout} s`, {
            hint: "start one with `ffx worker`",
          }),
        );
      }
      await delay(WORKER_POLL_MS, null, { signal: closed.signal });
      workers = await submitter.workers().catch(() => workers);
    }
  };
  watchWorkers().catch(() => {});

  const run = async (request: JobRequest): Promise<Finding[]> => {
    const obstacle = whyNoWorkerFits(request.job, workers);
    if (obstacle) throw obstacle;
    // Suitable workers may disconnect, or unsuitable ones may connect first.
    const timer = setInterval(() => {
      const reason = whyNoWorkerFits(request.job, workers)?.message;
      if (reason) noticeOnce(`${reason}; waiting`);
    }, WORKER_POLL_MS);
    try {
      return await runRemotely(submitter, { ...request, signal: AbortSignal.any([request.signal, timedOut.signal]) });
    } finally {
      clearInterval(timer);
    }
  };
  const slots = workers.reduce((sum, card) => sum + (card?.jobs ?? 1), 0);
  return {
    openFiles: Math.min(MAX_OPEN_FILES, 4 + 2 * slots),
    expect: () => {},
    forget: () => {},
    run,
    [Symbol.asyncDispose]: () => (closed.abort(), submitter[Symbol.asyncDispose]()),
  };
}

/** Returns the reason if none of the connected workers can run a job. */
function whyNoWorkerFits(job: Job, workers: Workers): FfxError | null {
  const cards = workers.filter((card) => card !== null);
  if (cards.length === 0 || cards.length < workers.length) return null;
  const compatible = cards.filter(({ version }) => version === JOB_VERSION);
  if (compatible.length === 0) {
    return new FfxError(`the workers use job version ${cards[0]?.version}, but this ffx uses version ${JOB_VERSION}`, {
      hint: "run the same ffx version on every machine",
    });
  }
  const needed = encodersOf(job);
  if (compatible.some(({ encoders }) => needed.every((encoder) => encoders.includes(encoder)))) return null;
  const missing = needed.filter((encoder) => !compatible.every(({ encoders }) => encoders.includes(encoder)));
  return new FfxError(`no worker has the encoder or profile ${missing.join(" with ")}`, {
    hint: "install or configure it on a worker",
  });
}

async function runRemotely(submitter: Submitter, { job, output, signal, onProgress }: JobRequest): Promise<Finding[]> {
  signal.throwIfAborted();
  const folder = openRemoteFolder(dirname(output));
  const identity = fileIdentity(job.source);
  const message = { version: JOB_VERSION, job, sourceSize: identity.size, folder };
  const sideFiles = job.tracks.map(({ input }) =>
    input.kind === "subtitles" ? digest(Deno.readTextFileSync(input.path)) : null
  );
  const id = `job-${digest(JSON.stringify([message, identity, sideFiles]))}`;
  try {
    const isUsable = ({ file }: { file: string }): boolean => entryAt(join(folder, file))?.isFile ?? false;
    const { file, findings } = await submitter.submit({ id, message, signal, onProgress, isUsable });
    Deno.renameSync(join(folder, file), output);
    await submitter.withdraw(id);
    return [...findings];
  } catch (error) {
    // After an interruption the job stays in the queue, and the next run collects the result.
    if (error instanceof FfxError) await submitter.withdraw(id);
    throw error;
  }
}
