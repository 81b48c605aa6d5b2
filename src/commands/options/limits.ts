import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import type { Limits } from "../../platform/process/limits.ts";
import { integer, refuse } from "./values.ts";

export interface LimitFlags {
  readonly nice?: number;
  readonly cpu?: number;
  readonly jobs?: number;
}

/** In percent of one core. */
function cpu(text: string): number {
  const [, amount, percent] = /^(\d+(?:\.\d+)?)(%?)$/.exec(text.trim()) ?? [];
  if (amount === undefined || (percent && Number(amount) > 100)) {
    refuse("100 for each core, as in 200, or a percentage of all cores, as in 25%");
  }
  const cores = navigator.hardwareConcurrency;
  return Math.min(Number(amount) * (percent ? cores : 1), cores * 100);
}

export function addLimitOptions(
  command: CommandUnknownOpts,
  jobs: string | null = "parallel encodes (default: based on cores, memory and resolution)",
): void {
  command.optionsGroup("Load:");
  if (jobs !== null) command.option("-j, --jobs <N>", jobs, integer(1, 1024));
  command
    .option("--nice <-20..19>", "ffmpeg's process priority", integer(-20, 19))
    .option("--cpu <200|25%>", "CPU limit: 100 per core, or a percentage of all cores; 0 for no limit", cpu);
}

export function limitsOf({ nice, cpu }: LimitFlags): Limits {
  return { nice: nice ?? null, cpu: cpu || null };
}
