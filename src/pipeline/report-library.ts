/** `ffx report`: plans every file as `inspect` does, and keeps one line of each. */
import { readHeader } from "../analyze/header.ts";
import { createMatcher } from "../identify/match.ts";
import { UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { parseEpisodeName } from "../model/episode/name.ts";
import { unshifted } from "../model/episode/shift.ts";
import { errorCode, type FfxError } from "../model/error.ts";
import { sameIdentity } from "../model/identity.ts";
import type { LibraryReport, Problem, ReportedFile } from "../model/library-report.ts";
import { describeObstacles } from "../plan/by-rule/playback.ts";
import { describeDifference } from "../plan/differences.ts";
import { summarizeFile, unreadableFile } from "../plan/report/file-summary.ts";
import { reportOn } from "../plan/report/library.ts";
import { Totals } from "../plan/totals.ts";
import { identityOf, orNull } from "../platform/files/identity.ts";
import { commandLine } from "../platform/process/run.ts";
import type { FactCache } from "../store/cache.ts";
import { differencesOf, planFiles } from "./plan-files.ts";
import type { PlanContext, Request } from "./request.ts";
import { rememberedFor } from "./verify-files.ts";

/** `failed` is told of a path that cannot be opened or planned. A file with unreadable content is a problem in the report instead. */
export async function reportLibrary(
  request: Request,
  context: PlanContext,
  verified: FactCache,
  failed: (error: FfxError) => void,
): Promise<{ report: LibraryReport; totals: Totals }> {
  const [files, totals]: [ReportedFile[], Totals] = [[], new Totals()];
  const match = createMatcher(request.identify?.shows ?? [], null, request.identify?.template);
  for await (const result of planFiles(request, context)) {
    if ("failure" in result) {
      const [path, error] = [result.failure.source, result.failure.error!];
      // A healthy file fails too if, for example, two patterns match its name.
      const isHealthy = () => readHeader(path, context.signal).then(() => true, () => false);
      const identity = errorCode(error.cause) || await isHealthy() ? null : orNull(() => identityOf(path));
      const matched = orNull(() => match(path)) ?? { numbering: unshifted(parseEpisodeName(path)) };
      if (identity) files.push(unreadableFile(path, identity.size, { ...UNKNOWN_EPISODE, ...matched }, error.reason));
      else failed(error);
      continue;
    }
    const { source: { media, identity }, episode, plans: [plan], misfit } = result.value;
    const [differences, verification] = [differencesOf(result.value), rememberedFor(media.path, verified)];
    totals.add(result.value, misfit ? [] : differences);
    const damage = verification && sameIdentity(verification.identity, identity)
      ? verification.findings.map(({ detail }) => detail)
      : media.warnings.filter((warning) => /truncated|damaged|no valid/.test(warning));
    const problems: Problem[] = damage.length > 0 ? [{ name: "damaged", detail: damage.join("; ") }] : [];
    if (plan?.obstacles?.length) {
      const name = plan.obstacles.every(({ kind }) => kind === "container") ? "repackaged" : "transcoded";
      problems.push({ name, detail: describeObstacles(plan.obstacles).join("; ") });
    }
    // What a client needs is listed once. A new container also changes the name, and may change flags.
    const first = differences.find(({ causes = [], field }) =>
      !plan?.obstacles?.length ||
      (causes.length > 0 ? causes.some(({ setting }) => setting !== "play-on") : field !== "name" && field !== "flags")
    );
    if (first) {
      const detail = describeDifference({ ...first, causes: undefined }) +
        (differences.length > 1 ? `, and ${differences.length - 1} more` : "");
      problems.push({ name: misfit ? "pattern-does-not-fit" : "differs-from-rules", detail });
    }
    files.push(summarizeFile(media, episode, plan?.route ?? "none", problems));
  }
  const options = request.settings?.playOn ? ["--play-on", request.settings.playOn.join()] : [];
  return { report: reportOn(files, { paths: request.paths, options }, commandLine), totals };
}
