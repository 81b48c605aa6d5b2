import type { Profiles } from "../ffmpeg/encoders.ts";
import type { JobRequest } from "../ffmpeg/job.ts";
import type { Finding } from "../model/plan.ts";
import type { Progress } from "../model/progress.ts";
import type { Limits } from "../platform/process/limits.ts";

/** Everything needed to write one plan's output. */
export interface WorkContext {
  /** Private to this plan. */
  readonly folder: string;
  /** The file to write, inside the folder. */
  readonly staged: string;
  /** The new file may replace its source, so its checksum will be needed. */
  readonly mayReplace?: boolean;
  readonly profiles: Profiles;
  readonly limits: Limits;
  /** Schedules an encode job, locally or on a worker. */
  readonly encode: (request: JobRequest) => Promise<Finding[]>;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly notice: (text: string) => void;
  readonly progress: (progress: Progress) => void;
}

export interface Written {
  readonly findings: readonly Finding[];
  /** `Content.checksum` of the new file, if it was computed during writing. */
  readonly checksum?: number;
}
