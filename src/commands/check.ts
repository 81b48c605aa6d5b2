import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { outcomeOf } from "../model/outcome.ts";
import { differencesOf, planFiles } from "../pipeline/plan-files.ts";
import type { Request } from "../pipeline/request.ts";
import { describeDifference } from "../plan/differences.ts";
import { label } from "../ui/labels.ts";
import { episodeJson } from "../ui/media-json.ts";
import { outcomeJson } from "../ui/outcome.ts";
import { notice, paint, print, printError, printJson, safe, write } from "../ui/terminal.ts";
import { addEpisodeOptions, type EpisodeFlags, identifyOptionsOf } from "./options/episode.ts";
import { addNamingOptions, type NamingFlags, namingOf, needsTitles } from "./options/naming.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { addTrackOptions, asksForOriginal, hasTrackFlags, type TrackFlags, trackSettingsOf } from "./options/tracks.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { planContextOf } from "./running/planning.ts";

export type CheckFlags = TrackFlags & NamingFlags & EpisodeFlags & SafetyFlags & {
  readonly fix?: true;
  readonly rename?: true;
};

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--fix", "fix tracks and tags in place; never re-encodes")
    .option("--rename", "also check file names; with --fix, rename the files")
    .addHelpText("after", examples("ffx check ~/tv", "ffx check ~/tv --fix --rename --layout jellyfin"))
    .action((paths, flags) => start((invocation) => check(paths, flags, invocation)));
  addTrackOptions(command);
  addNamingOptions(command);
  addEpisodeOptions(command);
  addSafetyOptions(command);
}

export async function check(paths: readonly string[], flags: CheckFlags, invocation: Invocation): Promise<number> {
  if (!flags.rename && (flags.layout ?? flags.label ?? flags.outputDirectory) !== undefined) {
    throw new FfxError("--layout, --label and --output-directory only affect file names", { hint: "add --rename" });
  }
  const naming = flags.rename && await namingOf(flags, invocation.config);
  const needs = { titles: naming !== undefined && needsTitles(naming), originalLanguage: asksForOriginal(flags) };
  const identify = await identifyOptionsOf(flags, invocation, needs);
  const request: Request = { task: "check", paths, settings: { ...trackSettingsOf(flags), naming }, identify };
  if (!flags.fix) return await list(request, hasTrackFlags(flags), invocation);
  return await (await import("./running/run-request.ts")).runRequest(request, flags, invocation);
}

async function list(request: Request, forAll: boolean, invocation: Invocation): Promise<number> {
  const { json } = invocation;
  const counts = { conforming: 0, differing: 0, unmatched: 0, failed: 0 };
  for await (const result of planFiles(request, planContextOf(invocation))) {
    if ("failure" in result) {
      counts.failed++;
      const record = outcomeJson(result.failure);
      printError(record.error ?? "");
      if (json) printJson({ path: record.source, ...record, numbering: null, match: null, differences: [] });
      continue;
    }
    const { plans, episode } = result.value;
    const plan = plans[0]!;
    const { path, warnings } = plan.source.media;
    const found = differencesOf(result.value);
    counts[found.length > 0 ? "differing" : episode.pattern || forAll ? "conforming" : "unmatched"]++;
    for (const text of [...warnings, ...plan.notices, ...plan.findings.map(({ detail }) => detail)]) {
      notice(`${path}: ${text}`);
    }
    if (json) {
      const outcome = outcomeOf(plan, found.length > 0 ? "planned" : "unchanged", { findings: plan.findings });
      printJson({ path, ...outcomeJson(outcome), ...episodeJson(episode), differences: found });
    } else if (found.length > 0) {
      print(
        [
          `${paint("stdout", "cyan", safe(path))} (${plan.route})`,
          ...found.map((each) => `  ${safe(describeDifference(each))}`),
        ].join("\n"),
      );
    }
  }
  write("stderr", `${label("check.summary", counts)}\n`);
  if (counts.unmatched > 0 && counts.conforming + counts.differing === 0) {
    notice("no pattern matches these file names; use --pattern ID to check these files against a pattern");
  }
  return counts.failed > 0 ? 2 : counts.differing > 0 ? 1 : 0;
}
