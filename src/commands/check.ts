import type { Command } from "@commander-js/extra-typings";
import { findMedia } from "../files/walk.ts";
import { inPlacePlanner, shiftedAgain } from "../jobs/mend.ts";
import { eachFile, planEach } from "../jobs/planning.ts";
import { readSource } from "../jobs/probe.ts";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { outcomeOf } from "../model/outcome.ts";
import type { Plan } from "../model/plan.ts";
import { describeDifference, differences } from "../plan/differences.ts";
import { label } from "../ui/labels.ts";
import { episodeJson } from "../ui/media-json.ts";
import { outcomeJson } from "../ui/outcome.ts";
import { notice, paint, print, printError, printJson, safe, write } from "../ui/terminal.ts";
import { addEpisodeOptions, type EpisodeFlags, identifierOf } from "./options/episode.ts";
import { addNamingOptions, type NamingFlags, namingOf, needsTitles } from "./options/naming.ts";
import { addSafetyOptions, type PolicyFlags } from "./options/policy.ts";
import { addTrackOptions, asksForOriginal, hasTrackFlags, type TrackFlags, trackOptionsOf } from "./options/tracks.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

export type CheckFlags = TrackFlags & NamingFlags & EpisodeFlags & PolicyFlags & {
  readonly fix?: true;
  readonly rename?: true;
};

type Checker = (path: string) => Promise<{ plan: Plan; episode: Episode }>;

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--fix", "mend tracks and tags where the file lies, never encoding")
    .option("--rename", "cover the library names too")
    .addHelpText("after", examples("ffx check ~/tv", "ffx check ~/tv --fix --rename --layout jellyfin"))
    .action((paths, flags) => start((invocation) => check(paths, flags, invocation)));
  addTrackOptions(command);
  addNamingOptions(command);
  addEpisodeOptions(command);
  addSafetyOptions(command);
}

export async function check(paths: readonly string[], flags: CheckFlags, invocation: Invocation): Promise<number> {
  if (!flags.fix) return await list(paths, await checkerOf(flags, invocation), hasTrackFlags(flags), invocation);
  const { runPlans } = await import("./running/batch.ts");
  const checkFile = await checkerOf(flags, invocation);
  return await runPlans(
    invocation,
    flags,
    ({ signal, observer }) =>
      planEach(findMedia(paths), signal, observer.finished, async (path) => [(await checkFile(path)).plan]),
  );
}

async function checkerOf(flags: CheckFlags, invocation: Invocation): Promise<Checker> {
  const { config, signal } = invocation;
  if (!flags.rename && (flags.layout ?? flags.label ?? flags.outputDirectory) !== undefined) {
    throw new FfxError("--layout, --label and --output-directory are about names", { hint: "add --rename" });
  }
  const naming = flags.rename ? await namingOf(flags, config) : null;
  const identify = await identifierOf(flags, invocation, {
    titles: naming !== null && needsTitles(naming),
    originalLanguage: asksForOriginal(flags),
  });
  const content = { tracks: trackOptionsOf(flags), tagRules: config.metadata };
  const [planInPlace, forAll] = [inPlacePlanner(), hasTrackFlags(flags)];
  return async (path) => {
    const episode = await identify(path);
    const isNamed = episode.show !== null || (naming?.label && episode.numbering.target);
    const request = {
      content: episode.pattern || (forAll && !episode.isExtra) ? content : null,
      naming: isNamed ? naming : null,
    };
    const plan = planInPlace(await readSource(path, signal), episode, request);
    const endless = await shiftedAgain(plan, episode, identify);
    if (endless) {
      throw new FfxError(endless.detail, {
        path,
        hint: "use names that the pattern does not match, or `ffx rename` once",
      });
    }
    return { plan, episode };
  };
}

async function list(
  paths: readonly string[],
  checkFile: Checker,
  forAll: boolean,
  { json, signal }: Invocation,
): Promise<number> {
  const counts = { conforming: 0, differing: 0, unmatched: 0, failed: 0 };
  for await (const result of eachFile(findMedia(paths), signal, checkFile)) {
    if ("failure" in result) {
      counts.failed++;
      const record = outcomeJson(result.failure);
      printError(record.error ?? "");
      if (json) printJson({ path: record.source, ...record, numbering: null, match: null, differences: [] });
      continue;
    }
    const { plan, episode } = result.value;
    const { path, warnings } = plan.source.media;
    const found = plan.route === "none" ? [] : differences(plan.source.media, plan);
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
    notice("nothing was compared, since patterns go by file name; --pattern ID holds any file against one");
  }
  return counts.failed > 0 ? 2 : counts.differing > 0 ? 1 : 0;
}
