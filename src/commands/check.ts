import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { outcomeOf } from "../model/outcome.ts";
import { changesContent } from "../model/rules/resolved.ts";
import { differencesOf, planFiles } from "../pipeline/plan-files.ts";
import type { Request } from "../pipeline/request.ts";
import { describeDifference } from "../plan/differences.ts";
import { Totals } from "../plan/totals.ts";
import type { Limits } from "../platform/process/limits.ts";
import { encodingJson, encodingLines, skipReporter } from "../ui/encoding-text.ts";
import { label } from "../ui/labels.ts";
import { episodeJson, policyJson } from "../ui/media-json.ts";
import { outcomeJson } from "../ui/outcome.ts";
import { showScanProgress } from "../ui/scan-progress.ts";
import { notice, paint, print, printError, printJson, safe, write } from "../ui/terminal.ts";
import { totalsLines } from "../ui/totals-text.ts";
import { addEncodingOptions, deinterlaceOption, type EncodingFlags, encodingOf } from "./options/encoding.ts";
import { addEpisodeOptions, type EpisodeFlags, identifyOptionsOf } from "./options/episode.ts";
import { limitsOf } from "./options/limits.ts";
import { addNamingOptions, type NamingFlags, namingOf, needsTitles } from "./options/naming.ts";
import { addPolicyFlags, policiesOf, type PolicyFlags, policyFlagsOf } from "./options/policy.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { addTrackOptions, type TrackFlags, trackSettingsOf } from "./options/tracks.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { openCache } from "./running/cache.ts";
import { planContextOf } from "./running/planning.ts";

export type CheckFlags = TrackFlags & NamingFlags & EpisodeFlags & SafetyFlags & PolicyFlags & EncodingFlags & {
  readonly fix?: true;
  readonly encode?: true;
  readonly deinterlace?: "auto" | "always" | "none";
  readonly rename?: true;
  readonly cache?: boolean;
};

/** With this many differing files, their list no longer fits on a screen. */
const MANY_FILES = 10;

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--fix", "fix tracks and tags in place; encodes nothing")
    .option("--encode", "with --fix: also do the encodes that --play-on and --shrink need")
    .addOption(deinterlaceOption())
    .option("--rename", "also check file names; with --fix, rename the files")
    .option("--no-cache", "read every header again, and try again the encodes that were not worth it")
    .addHelpText("after", examples("ffx check ~/tv", "ffx check ~/tv --fix --rename --layout jellyfin"))
    .action((paths, flags) => start((invocation) => check(paths, flags, invocation)));
  addTrackOptions(command);
  addPolicyFlags(command);
  addNamingOptions(command);
  addEpisodeOptions(command);
  addEncodingOptions(command);
  addSafetyOptions(command);
}

export async function check(paths: readonly string[], flags: CheckFlags, invocation: Invocation): Promise<number> {
  if (!flags.rename && (flags.layout ?? flags.label ?? flags.outputDirectory ?? flags.movieDirectory) !== undefined) {
    throw new FfxError("--layout, --label and the output folders only affect file names", { hint: "add --rename" });
  }
  if (flags.encode && !flags.fix) throw new FfxError("--encode needs --fix", { hint: "use --fix --encode" });
  if (flags.queue !== undefined && !flags.encode) {
    throw new FfxError("--queue is only for encodes", { hint: "add --fix --encode" });
  }
  const naming = flags.rename && await namingOf(flags, invocation.config);
  // Without --fix, a show that --identify finds is not stored.
  const access = flags.fix ? invocation : { ...invocation, dryRun: true };
  const identify = await identifyOptionsOf(
    flags,
    flags.identify || flags.movie ? access : invocation,
    naming !== undefined && needsTitles(naming),
  );
  const deinterlace = flags.deinterlace === "none" ? undefined : flags.deinterlace;
  const settings = { ...trackSettingsOf(flags), ...policyFlagsOf(flags, invocation.config), naming, deinterlace };
  const policies = await policiesOf(flags, invocation);
  using cache = flags.cache === false ? null : openCache(invocation);
  const encodes = !flags.fix ? "listed" : flags.encode ? undefined : "skipped";
  const encoding = { ...encodingOf(flags), encodes, cache } as const;
  const request: Request = { task: "check", paths, settings, identify, policies, scan: { cache }, ...encoding };
  if (!flags.fix) return await list(request, changesContent(settings), limitsOf(flags), invocation);
  return await (await import("./running/run-request.ts")).runRequest(request, flags, invocation);
}

async function list(request: Request, forAll: boolean, limits: Limits, invocation: Invocation): Promise<number> {
  const { json } = invocation;
  const totals = new Totals();
  const [{ counts }, skips] = [totals, skipReporter()];
  using progress = await showScanProgress();
  for await (const result of planFiles(request, { ...planContextOf(invocation), limits, onFile: progress.onFile })) {
    if ("failure" in result) {
      counts.failed++;
      const record = outcomeJson(result.failure);
      printError(record.error ?? "");
      if (json) {
        printJson({ path: record.source, ...record, numbering: null, match: null, policy: null, differences: [] });
      }
      continue;
    }
    const { plans, episode } = result.value;
    const plan = plans[0]!;
    const { path, warnings } = plan.source.media;
    const found = differencesOf(result.value);
    totals.add(result.value, found, forAll);
    for (const text of [...warnings, ...plan.notices, ...plan.findings.map(({ detail }) => detail)]) {
      notice(`${path}: ${text}`);
    }
    if (json) {
      const outcome = outcomeOf(plan, found.length > 0 ? "planned" : "unchanged", { findings: plan.findings });
      printJson({
        path,
        ...outcomeJson(outcome),
        ...episodeJson(episode),
        policy: policyJson(result.value.policies),
        differences: found,
        ...encodingJson(plan),
      });
    } else if (found.length > 0) {
      print(
        [
          `${paint("stdout", "cyan", safe(path))} (${plan.route})`,
          ...[...found.map(describeDifference), ...encodingLines(plan)].map((line) => `  ${safe(line)}`),
        ].join("\n"),
      );
    }
    if (!json && plan.skipped) skips.add(path, plan.skipped);
  }
  skips.conclude();
  const showsTotals = counts.differing >= MANY_FILES || Boolean(request.policies?.length) || totals.shrink.files > 0;
  write("stderr", `${[...showsTotals ? totalsLines(totals) : [], label("check.summary", counts)].join("\n")}\n`);
  if (counts.unmatched > 0 && counts.conforming + counts.differing === 0) {
    notice(
      "nothing was compared, because no policy or pattern applies; start with `ffx init FOLDER`, or use --pattern ID",
    );
  }
  return counts.failed > 0 ? 2 : counts.differing > 0 ? 1 : 0;
}
