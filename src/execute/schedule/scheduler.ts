import type { Profiles } from "../../ffmpeg/encoders.ts";
import type { JobRequest, JobResources } from "../../ffmpeg/job.ts";
import { videoOf } from "../../model/job.ts";
import type { Finding, VideoEncode } from "../../model/plan.ts";
import type { Limits } from "../../platform/process/limits.ts";
import { thisMachine } from "../../platform/process/machine.ts";
import { jobsAtOnce, type Machine, threadsFor } from "./concurrency.ts";

/** Runs encodes, on this machine or on workers. A `file` is any object that identifies one input file. */
export interface Backend {
  /** How many files to work on at once, so that there are always jobs waiting. */
  readonly openFiles: number;
  /** Announces files whose jobs will be submitted later. */
  readonly expect: (files: readonly object[]) => void;
  /** Marks an announced file as finished, whether or not it had jobs. */
  readonly forget: (file: object) => void;
  readonly run: (request: JobRequest, file: object) => Promise<Finding[]>;
}

type Runner = (request: JobRequest, resources: JobResources) => Promise<Finding[]>;

interface Waiting {
  /** How many jobs like this one can run at once. */
  readonly maxParallel: number;
  readonly video: VideoEncode | null;
  readonly start: (resources: JobResources) => void;
}

const ROUNDING = 1e-9;

export function localScheduler(jobs: number | null, limits: Limits, profiles: Profiles): Backend {
  const runner: Runner = async (request, resources) =>
    await (await import("../../ffmpeg/job.ts")).runJob(request, resources);
  return createScheduler(thisMachine(limits), jobs, limits, profiles, runner);
}

/** Starts jobs in order of arrival, each as soon as the machine has capacity for it. */
export function createScheduler(
  machine: Machine,
  jobs: number | null,
  limits: Limits,
  profiles: Profiles,
  runner: Runner,
): Backend {
  const waiting: Waiting[] = [];
  const expected = new Set<object>();
  let [running, used] = [0, 0];

  const resourcesFor = ({ maxParallel, video }: Waiting): JobResources => {
    const others = waiting.length + expected.size;
    const parallel = Math.min(maxParallel, running + others);
    const coresEach = Math.ceil(machine.cores / parallel);
    const threads = Math.min(machine.cores, threadsFor(video, coresEach, others === 0));
    const cpu = limits.cpu && limits.cpu / parallel;
    return { profiles, limits: { ...limits, cpu }, threads: threads >= machine.cores && cpu === null ? null : threads };
  };

  const dispatch = (): void => {
    for (
      let next = waiting[0];
      next && (running === 0 || used + 1 / next.maxParallel <= 1 + ROUNDING);
      next = waiting[0]
    ) {
      waiting.shift();
      [running, used] = [running + 1, used + 1 / next.maxParallel];
      next.start(resourcesFor(next));
    }
  };

  const waitForTurn = (maxParallel: number, video: VideoEncode | null, signal: AbortSignal): Promise<JobResources> =>
    new Promise((resolve, reject) => {
      const leave = (): void => {
        waiting.splice(waiting.indexOf(entry), 1);
        reject(signal.reason);
      };
      const entry: Waiting = {
        maxParallel,
        video,
        start: (resources) => (signal.removeEventListener("abort", leave), resolve(resources)),
      };
      signal.addEventListener("abort", leave, { once: true });
      waiting.push(entry);
      // Deferred, so that all jobs of a file are counted before the first is assigned its threads.
      setTimeout(dispatch);
    });

  return {
    openFiles: (jobs ?? machine.cores) + 1,
    expect: (files) => files.forEach((file) => expected.add(file)),
    forget: (file) => void expected.delete(file),
    run: async (request, file) => {
      request.signal.throwIfAborted();
      expected.delete(file);
      const video = videoOf(request.job);
      const maxParallel = jobs ?? jobsAtOnce(video, machine);
      const resources = await waitForTurn(maxParallel, video, request.signal);
      try {
        return await runner(request, resources);
      } finally {
        [running, used] = [running - 1, used - 1 / maxParallel];
        dispatch();
      }
    },
  };
}
