/** `--time-limit`: no new work starts, but what is running finishes, so that none of it is done twice. */
import type { JobRequest } from "../ffmpeg/job.ts";
import { FfxError } from "../model/error.ts";

export class TimeIsUp extends FfxError {
  constructor() {
    super("the time limit was reached; the next run goes on from here");
  }
}

/** A job's first progress report tells that it has left the queue. */
export async function startInTime<T>(
  request: JobRequest,
  deadline: AbortSignal | undefined,
  run: (request: JobRequest) => Promise<T>,
): Promise<T> {
  if (!deadline) return await run(request);
  if (deadline.aborted) throw new TimeIsUp();
  const [waiting, started] = [new AbortController(), new AbortController()];
  deadline.addEventListener("abort", () => waiting.abort(new TimeIsUp()), { signal: started.signal });
  return await run({
    ...request,
    signal: AbortSignal.any([request.signal, waiting.signal]),
    onProgress: (fraction) => (started.abort(), request.onProgress(fraction)),
  }).finally(() => started.abort());
}
