import type { Command } from "@commander-js/extra-typings";
import { localScheduler } from "../execute/schedule/scheduler.ts";
import { availableMetrics, checkMetric } from "../ffmpeg/score.ts";
import { FfxError } from "../model/error.ts";
import { type Plan, videoEncodes } from "../model/plan.ts";
import { findPattern, putPattern, putShow } from "../model/rules/edits.ts";
import { METRICS, type Target, type Trial } from "../model/tuning.ts";
import { type Search, searchQuality } from "../pipeline/tune.ts";
import { bestTrial, qualityRange, tuningFindings } from "../plan/tuning.ts";
import { checkLimits } from "../platform/process/limits.ts";
import { label } from "../ui/labels.ts";
import { bar, redraw } from "../ui/progress.ts";
import { isTerminal, notice, print, printJson } from "../ui/terminal.ts";
import { trialLines } from "../ui/tuning-text.ts";
import { addEpisodeOptions } from "./options/episode.ts";
import { addLimitOptions, limitsOf } from "./options/limits.ts";
import { target } from "./options/values.ts";
import { addVideoOptions } from "./options/video.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changeShows } from "./rules/database.ts";
import { planByPattern, type PlanFlags, USUAL_QUALITY } from "./tune/plans.ts";

type TuneFlags = PlanFlags & { readonly target?: Target; readonly save?: true };

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option(
      "--target <METRIC=VALUE>",
      "the score to reach (default: the first of vmaf=95, xpsnr=42 and ssim=0.985 that ffmpeg supports)",
      target,
    )
    .option("--save", "save the quality in the files' pattern")
    .addHelpText("after", examples("ffx tune ~/incoming --target ssim=0.985 --save", "ffx tune a.mkv -v av1"))
    .action((paths, flags) => start((invocation) => tune(paths, flags, invocation)));
  addVideoOptions(command, {
    encoder: "vp9 (default), av1, h264, hevc, or a profile from the configuration",
    quality: "the CRF at which the search starts",
    preset: "one of the encoder's speed settings",
  });
  addEpisodeOptions(command);
  addLimitOptions(command);
}

async function tune(paths: readonly string[], flags: TuneFlags, invocation: Invocation): Promise<number> {
  const { config, json, signal, log } = invocation;
  const limits = limitsOf(flags);
  await checkLimits(limits);
  const [goal, { groups, failures }] = [
    await chooseTarget(flags.target),
    await planByPattern(paths, flags, invocation),
  ];
  const unmatched = groups.get(null)?.[0]?.source.media.path;
  if (flags.save && unmatched) {
    throw new FfxError("--save needs a matching pattern", { path: unmatched, hint: "add one with `ffx pattern add`" });
  }
  const backend = localScheduler(flags.jobs ?? null, limits, config.encoders);
  let code = failures > 0 ? 2 : 0;
  for (const [pattern, plans] of groups) {
    const { encoder = "", quality = null } = plans.flatMap(videoEncodes)[0] ?? {};
    const trials = await runTrials(plans, {
      target: goal,
      first: quality ?? USUAL_QUALITY,
      range: qualityRange(encoder),
      backend,
      limits,
      signal,
      log,
    });
    const best = bestTrial(trials, goal);
    const sourceSize = plans.reduce((sum, plan) => sum + plan.source.identity.size, 0);
    const findings = tuningFindings(trials, goal, sourceSize);
    const saves = flags.save && best !== null && pattern !== null;
    if (saves) await saveQuality(pattern, best.quality, invocation);
    if (json) {
      const { quality = null, score = null, predictedSize = null, predictedSeconds = null } = best ?? {};
      const facts = {
        paths: plans.map((plan) => plan.source.media.path),
        pattern,
        encoder,
        metric: goal.metric,
        target: goal.value,
        sourceSize,
      };
      const saved = Boolean(saves) && !invocation.dryRun;
      printJson({
        ...facts,
        quality,
        score,
        predictedSize,
        predictedSeconds,
        trials,
        findings: findings.map(({ name }) => name),
        saved,
      });
    } else {
      if (groups.size > 1) print(pattern === null ? label("tune.unmatched") : label("pattern", { id: pattern }));
      trialLines(trials, goal, best, sourceSize).forEach(print);
      if (best) print(label("tune.result", { quality: best.quality, encoder, target: `${goal.metric}=${goal.value}` }));
    }
    for (const { name, detail } of findings) notice(`${name}: ${detail}`);
    if (findings.length > 0) code ||= 1;
  }
  return code;
}

async function chooseTarget(asked: Target | undefined): Promise<Target> {
  if (asked) return (await checkMetric(asked), asked);
  const [best = "ssim"] = await availableMetrics();
  return { metric: best, value: METRICS[best].usual };
}

async function runTrials(plans: readonly Plan[], search: Omit<Search, "onProgress">): Promise<Trial[]> {
  let line: string[] = [];
  using _display = isTerminal("stderr") ? redraw(() => line) : null;
  const onProgress = (quality: number, fraction: number): void =>
    void (line = [`${label("heading.quality")} ${quality}  ${bar(fraction)}`]);
  const { metric } = search.target;
  return await Array.fromAsync(searchQuality(plans, { ...search, onProgress }), (trial) => {
    notice(`quality ${trial.quality}: ${metric} ${trial.score.toFixed(METRICS[metric].digits)}`);
    return trial;
  });
}

async function saveQuality(id: number, quality: number, invocation: Invocation): Promise<void> {
  await changeShows(invocation, (shows) => {
    const { show, pattern } = findPattern(shows, id);
    return putShow(shows, putPattern(show, { ...pattern, quality }));
  });
  notice(`quality ${quality} ${invocation.dryRun ? "would be " : ""}saved in pattern ${id}`);
}
