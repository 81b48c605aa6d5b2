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

const ROLL_CALL_MS = 1000;
/** How long a run waits for its first worker. Once it has seen one, it waits for as long as it takes. */
const DEFAULT_FIRST_WORKER_SECONDS = 30;
const MAX_OPEN_FILES = 32;

/** The scheduler's other back end: encodes go to workers through Redis. */
export async function remoteBackend(
  address: string,
  notice: (text: string) => void,
): Promise<Backend & AsyncDisposable> {
  const server = await reachServer(address);
  const submitter = await openSubmitter(server, notice);
  let workers = await submitter.workers();
  const [closed, hopeless] = [new AbortController(), new AbortController()];
  const patience = Number(Deno.env.get("FFX_QUEUE_WAIT_SECONDS")) || DEFAULT_FIRST_WORKER_SECONDS;
  const noticeOnce = onceEach(notice);

  const watchWorkers = async (): Promise<void> => {
    for (let [waited, hasSeenOne, wasEmpty] = [0, false, false];; waited += ROLL_CALL_MS / 1000) {
      if (workers.length === 0 && !wasEmpty) notice(`no worker is connected to ${server.name}; waiting for one`);
      [wasEmpty, hasSeenOne] = [workers.length === 0, hasSeenOne || workers.length > 0];
      if (!hasSeenOne && waited >= patience) {
        hopeless.abort(
          new FfxError(`no worker came to ${server.name} in ${patience} s`, { hint: "start one with `ffx worker`" }),
        );
      }
      await delay(ROLL_CALL_MS, null, { signal: closed.signal });
      workers = await submitter.workers().catch(() => workers);
    }
  };
  watchWorkers().catch(() => {});

  const run = async (request: JobRequest): Promise<Finding[]> => {
    const obstacle = obstacleTo(request.job, workers);
    if (obstacle) throw obstacle;
    // The workers that could do it may leave, or others come first.
    const timer = setInterval(() => {
      const reason = obstacleTo(request.job, workers)?.message;
      if (reason) noticeOnce(`${reason}; waiting`);
    }, ROLL_CALL_MS);
    try {
      return await runRemotely(submitter, { ...request, signal: AbortSignal.any([request.signal, hopeless.signal]) });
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

/** Why none of the workers that are there can do a job. */
function obstacleTo(job: Job, workers: Workers): FfxError | null {
  const cards = workers.filter((card) => card !== null);
  if (cards.length === 0 || cards.length < workers.length) return null;
  const fluent = cards.filter(({ version }) => version === JOB_VERSION);
  if (fluent.length === 0) {
    return new FfxError(`the workers speak job version ${cards[0]?.version}, and this ffx version ${JOB_VERSION}`, {
      hint: "run the same ffx on every machine",
    });
  }
  const needed = encodersOf(job);
  if (fluent.some(({ encoders }) => needed.every((encoder) => encoders.includes(encoder)))) return null;
  const missing = needed.filter((encoder) => !fluent.every(({ encoders }) => encoders.includes(encoder)));
  return new FfxError(`no worker has the encoder or profile ${missing.join(" with ")}`, {
    hint: "install or configure it on one",
  });
}

async function runRemotely(submitter: Submitter, { job, output, signal, onProgress }: JobRequest): Promise<Finding[]> {
  signal.throwIfAborted();
  const folder = openRemoteFolder(dirname(output));
  const identity = fileIdentity(job.source);
  const order = { version: JOB_VERSION, job, sourceSize: identity.size, folder };
  const sideFiles = job.tracks.map(({ input }) =>
    input.kind === "subtitles" ? digest(Deno.readTextFileSync(input.path)) : null
  );
  const id = `job-${digest(JSON.stringify([order, identity, sideFiles]))}`;
  try {
    const isUsable = ({ file }: { file: string }): boolean => entryAt(join(folder, file))?.isFile ?? false;
    const { file, findings } = await submitter.submit({ id, order, signal, onProgress, isUsable });
    Deno.renameSync(join(folder, file), output);
    await submitter.withdraw(id);
    return [...findings];
  } catch (error) {
    // After an interruption the workers carry on, for the next run to collect.
    if (error instanceof FfxError) await submitter.withdraw(id);
    throw error;
  }
}
