/** What `--play-on` and `--shrink` say about a file. */
import type { Plan } from "../model/plan.ts";
import { formatBytes, formatDuration } from "../model/units.ts";
import { describeObstacles } from "../plan/by-rule/playback.ts";
import { notice } from "./terminal.ts";

/** In a large library, the reasons would hide everything else. */
const MAX_SKIPS_SHOWN = 10;

export function encodingJson({ obstacles, condition }: Plan): object {
  const { savedBytes, seconds, basis, quality = null } = condition?.prediction ?? {};
  return {
    ...obstacles && { playback: obstacles },
    ...condition && { prediction: { savedBytes, seconds: Math.round(seconds ?? 0), basis, quality } },
  };
}

export function predictionLines({ condition, source }: Plan): string[] {
  if (!condition || condition.minSaving === null) return [];
  const { savedBytes, seconds, basis, quality } = condition.prediction;
  const share = Math.round(savedBytes / source.identity.size * 100);
  const how = basis === "header"
    ? "a guess from the header"
    : `from samples${quality === undefined ? "" : `, at quality ${quality}`}`;
  return [`saves about ${formatBytes(savedBytes)} (${share}%) in about ${formatDuration(seconds)}; ${how}`];
}

export function encodingLines(plan: Plan): string[] {
  return [...describeObstacles(plan.obstacles ?? []), ...predictionLines(plan)];
}

export function skipReporter(): { add: (path: string, reason: string) => void; conclude: () => void } {
  let count = 0;
  return {
    add: (path, reason) => void (++count <= MAX_SKIPS_SHOWN && notice(`${path}: not encoded: ${reason}`)),
    conclude: () => {
      if (count > MAX_SKIPS_SHOWN) {
        notice(`${count - MAX_SKIPS_SHOWN} more files are not encoded; --json gives each reason`);
      }
    },
  };
}
