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
    refuse("100 for each core, as in 200, or a share of all cores, as in 25%");
  }
  const cores = navigator.hardwareConcurrency;
  return Math.min(Number(amount) * (percent ? cores : 1), cores * 100);
}

export function addLimitOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Load:")
    .option("-j, --jobs <N>", "encodes at once (default: from the cores, the memory and the picture)", integer(1, 1024))
    .option("--nice <-20..19>", "ffmpeg's priority", integer(-20, 19))
    .option("--cpu <200|25%>", "a CPU cap: 100 for each core, or a share of all cores; 0 for none", cpu);
}

export function limitsOf({ nice, cpu }: LimitFlags): Limits {
  return { nice: nice ?? null, cpu: cpu || null };
}
