import type { Profiles } from "../../ffmpeg/encoders.ts";
import type { JobRequest, JobResources } from "../../ffmpeg/job.ts";
import { videoOf } from "../../model/job.ts";
import type { Finding, VideoEncode } from "../../model/plan.ts";
import type { Limits } from "../../platform/process/limits.ts";
import { thisMachine } from "../../platform/process/machine.ts";
import { jobsAtOnce, type Machine, threadsFor } from "./concurrency.ts";

/** Where encodes run: on this machine's cores, or on workers. A `file` is any object that stands for one. */
export interface Backend {
  /** How many files to have under way, so that jobs never run out. */
  readonly openFiles: number;
  /** Announces files whose jobs are still to come. */
  readonly expect: (files: readonly object[]) => void;
  /** An announced file has ended, with or without jobs. */
  readonly forget: (file: object) => void;
  readonly run: (request: JobRequest, file: object) => Promise<Finding[]>;
}

type Runner = (request: JobRequest, resources: JobResources) => Promise<Finding[]>;

interface Waiting {
  /** How many of its kind fill the machine. */
  readonly width: number;
  readonly video: VideoEncode | null;
  readonly start: (resources: JobResources) => void;
}

const ROUNDING = 1e-9;

export function localScheduler(jobs: number | null, limits: Limits, profiles: Profiles): Backend {
  const runner: Runner = async (request, resources) =>
    await (await import("../../ffmpeg/job.ts")).runJob(request, resources);
  return createScheduler(thisMachine(limits), jobs, limits, profiles, runner);
}

/** Starts jobs in the order in which they come, each once its share of the machine is free. */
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

  const resourcesFor = ({ width, video }: Waiting): JobResources => {
    const others = waiting.length + expected.size;
    const sharers = Math.min(width, running + others);
    const fair = Math.ceil(machine.cores / sharers);
    const threads = Math.min(machine.cores, threadsFor(video, fair, others === 0));
    const cpu = limits.cpu && limits.cpu / sharers;
    return { profiles, limits: { ...limits, cpu }, threads: threads >= machine.cores && cpu === null ? null : threads };
  };

  const dispatch = (): void => {
    for (let next = waiting[0]; next && (running === 0 || used + 1 / next.width <= 1 + ROUNDING); next = waiting[0]) {
      waiting.shift();
      [running, used] = [running + 1, used + 1 / next.width];
      next.start(resourcesFor(next));
    }
  };

  const turn = (width: number, video: VideoEncode | null, signal: AbortSignal): Promise<JobResources> =>
    new Promise((resolve, reject) => {
      const leave = (): void => {
        waiting.splice(waiting.indexOf(entry), 1);
        reject(signal.reason);
      };
      const entry: Waiting = {
        width,
        video,
        start: (resources) => (signal.removeEventListener("abort", leave), resolve(resources)),
      };
      signal.addEventListener("abort", leave, { once: true });
      waiting.push(entry);
      // Not at once, so that all the jobs of a file are counted before the first gets its threads.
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
      const width = jobs ?? jobsAtOnce(video, machine);
      const resources = await turn(width, video, request.signal);
      try {
        return await runner(request, resources);
      } finally {
        [running, used] = [running - 1, used - 1 / width];
        dispatch();
      }
    },
  };
}
