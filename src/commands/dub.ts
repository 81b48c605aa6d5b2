import { basename, dirname } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import { isExtra } from "../model/episode/name.ts";
import { FfxError } from "../model/error.ts";
import { type Outcome, outcomeOf } from "../model/outcome.ts";
import type { Dubbing } from "../model/rules/resolved.ts";
import { formatClock } from "../model/time.ts";
import { piecesOf, SHORTEST_FILL } from "../plan/timing/pieces.ts";
import { findMedia } from "../platform/files/find-media.ts";
import { sourceIdentity } from "../platform/files/identity.ts";
import { isFolder } from "../platform/files/walk.ts";
import { label } from "../ui/labels.ts";
import { startReport } from "../ui/report.ts";
import { mapJson, mapText, plotLines } from "../ui/timing-text.ts";
import { addLimitOptions, type LimitFlags } from "./options/limits.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { language, listOf, nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { oneByOne } from "./running/one-by-one.ts";

type DubFlags = SafetyFlags & LimitFlags & {
  readonly from: string;
  readonly audio: string;
  readonly subtitles?: string[];
};

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "the videos that get the tracks, or folders to search")
    .requiredOption("--from <PATH>", "the other release: a file, or a folder with the same episodes", nonEmpty)
    .requiredOption("--audio <LANG>", "the audio to add", language)
    .option("--subtitles <LANG,...>", "also add its subtitles in these languages", listOf(language))
    .addHelpText("after", examples('ffx dub "Season 1" --from ~/dvd/season1 --audio de --subtitles de'))
    .action((paths, flags) => start((invocation) => dub(paths, flags, invocation)));
  addLimitOptions(command, null);
  addSafetyOptions(command);
}

async function dub(paths: readonly string[], flags: DubFlags, invocation: Invocation): Promise<number> {
  const request = { task: "dub", paths, settings: { dub: await dubbingOf(paths, flags) } } as const;
  using report = await startReport(invocation.json, invocation.log);
  await oneByOne(request, { ...flags, writes: true }, invocation, async (result, run) => {
    if ("failure" in result) return report.finished(described(result.failure));
    for (const plan of result.value.plans) {
      if (plan.route === "none") report.notice(`${plan.target}: skipped, because it has these languages already`);
      const outcomes = plan.route === "none" ? [outcomeOf(plan, "unchanged")] : await run!([plan]);
      outcomes.map(described).forEach(report.finished);
    }
  });
  return report.conclude();
}

async function dubbingOf(paths: readonly string[], { from, audio, subtitles = [] }: DubFlags): Promise<Dubbing> {
  if (!isFolder(from)) sourceIdentity(from);
  const found = await Array.fromAsync(findMedia([from]));
  const unread = found.find(({ error }) => error)?.error;
  if (unread) throw unread;
  if (found.length === 0) throw new FfxError("the folder has no media files", { path: from, hint: "check --from" });
  // A sample has the numbers of its episode.
  const releases = found.map(({ path }) => path).filter((path) =>
    path === from || !isExtra(basename(path), basename(dirname(path)))
  );
  const isOnePair = paths.length === 1 && ![...paths, from].some(isFolder);
  return { from, releases, isOnePair, audio, subtitles };
}

/** Adds what was measured, as lines and as JSON keys. */
function described(outcome: Outcome): Outcome {
  const { timing, source } = outcome.plan ?? {};
  if (timing?.kind !== "dub") return { ...outcome, extra: { from: null, ...mapJson(null) } };
  const { release: { media: { path: from }, map, addsAudio, subtitles }, encode } = timing;
  const gaps = piecesOf(map, source?.media.duration ?? 0)
    .filter(({ start, end, offset }) => offset === null && end - start >= SHORTEST_FILL)
    .map(({ start, end }) => `${formatClock(start)}–${formatClock(end)}`);
  const details = [
    `${from}: ${mapText(map)}`,
    ...plotLines(map),
    ...addsAudio ? [encode ? label("dub.encoded", { codec: encode.codec }) : label("dub.copied")] : [],
    ...addsAudio && gaps.length > 0 ? [label(encode ? "dub.filled" : "dub.silent", { gaps: gaps.join(", ") })] : [],
    ...subtitles.length > 0 ? [label("dub.subtitles", { count: subtitles.length })] : [],
  ];
  const route = encode ? "encode" : outcome.route;
  return {
    ...outcome,
    route,
    details: outcome.status === "unchanged" ? [] : details,
    extra: { from, ...mapJson(map) },
  };
}
