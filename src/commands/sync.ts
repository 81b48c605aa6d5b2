import { resolve } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import type { FfxError } from "../model/error.ts";
import type { Outcome } from "../model/outcome.ts";
import { isTextSubtitleName } from "../model/sidecar.ts";
import type { SubtitleTiming } from "../model/timing-plan.ts";
import { verdictOf } from "../model/timing.ts";
import { sourceIdentity } from "../platform/files/identity.ts";
import { label } from "../ui/labels.ts";
import { outcomeJson } from "../ui/outcome.ts";
import { notice, paint, print, printError, printJson, safe, write } from "../ui/terminal.ts";
import { mapJson, mapText, plotLines } from "../ui/timing-text.ts";
import { addLimitOptions, type LimitFlags } from "./options/limits.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { oneByOne } from "./running/one-by-one.ts";

type SyncFlags = SafetyFlags & LimitFlags & { readonly fix?: true; readonly reference?: string | number };

const STYLES = {
  "in-sync": "dim",
  "out-of-sync": "cyan",
  "unsure": "yellow",
  "done": "green",
  "planned": "cyan",
} as const;

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "videos, or folders to search")
    .option("--fix", "re-time the subtitles that are out of sync, in place")
    .option(
      "--reference <FILE>",
      "align to these subtitles instead of the speech; also a track number, or embedded for the fullest track",
      (text) => /^\d+$/.test(text) ? Number(text) : nonEmpty(text),
    )
    .addHelpText("after", examples("ffx sync ~/tv", "ffx sync ~/tv --fix", "ffx sync a.mkv --fix --reference a.en.srt"))
    .action((paths, flags) => start((invocation) => sync(paths, flags, invocation)));
  addLimitOptions(command, null);
  addSafetyOptions(command);
}

async function sync(paths: readonly string[], flags: SyncFlags, invocation: Invocation): Promise<number> {
  const { fix = false, reference = null } = flags;
  if (typeof reference === "string" && reference !== "embedded") sourceIdentity(reference);
  const counts = { "in-sync": 0, "out-of-sync": 0, "unsure": 0, "done": 0, "failed": 0, "without": 0 };
  // `a.mkv` and `a.webm` share `a.srt`, which must be moved only once.
  const seen = new Set<string>();
  let hasFindings = false;
  // In `ffx sync *`, a subtitle file is checked with its video, although its name may come first.
  const videosFirst = paths.toSorted((a, b) => Number(isTextSubtitleName(a)) - Number(isTextSubtitleName(b)));
  const request = { task: "sync", paths: videosFirst, settings: { sync: { reference } } } as const;
  await oneByOne(request, { ...flags, writes: fix }, invocation, async (result, run) => {
    if ("failure" in result) {
      counts.failed++;
      const { source: path, error } = outcomeJson(result.failure);
      printError(error ?? "");
      if (invocation.json) {
        printJson({ path, subtitle: null, verdict: null, ...mapJson(null), status: "failed", error });
      }
      return;
    }
    const { plans, source: { media: { path }, timing = [] } } = result.value;
    const fileOf = ({ subtitle }: SubtitleTiming): string => "path" in subtitle ? subtitle.path : path;
    const fresh = timing.filter((each) => !seen.has(resolve(fileOf(each))));
    fresh.forEach((each) => seen.add(resolve(fileOf(each))));
    if (timing.length === 0) counts.without++;
    if (timing.length === 0 && paths.includes(path)) notice(`${path}: no text subtitles to check`);
    const outcomes = await run?.(plans.filter(({ target }) => fresh.some((each) => fileOf(each) === target))) ?? [];
    for (const each of fresh) {
      const verdict = verdictOf(each.alignment);
      const outcome = verdict === "out-of-sync" ? outcomes.find(({ source }) => source === fileOf(each)) : undefined;
      const status = each.error ? "failed" : outcome?.status;
      counts[status === "done" || status === "failed" ? status : verdict]++;
      hasFindings ||= verdict === "out-of-sync" && (outcome?.findings.length ?? 1) > 0;
      report(path, each, outcome, invocation);
    }
  });
  if (Object.values(counts).every((count) => count === 0)) notice("no media files found");
  else {write(
      "stderr",
      `${label("sync.summary", { ...counts, good: counts["in-sync"], off: counts["out-of-sync"] })}\n`,
    );}
  return counts.failed > 0 ? 2 : counts.unsure > 0 || hasFindings ? 1 : 0;
}

function report(path: string, timing: SubtitleTiming, outcome: Outcome | undefined, { json, log }: Invocation): void {
  const { subtitle, subtitle: { language }, alignment, hiddenCues } = timing;
  const [verdict, map, reason] = "map" in alignment
    ? [verdictOf(alignment), alignment.map, null]
    : ["unsure" as const, null, alignment.doubt];
  const name = "path" in subtitle ? subtitle.path : `${path}, ${label("sync.track", { index: subtitle.index })}`;
  const failure: FfxError | null = timing.error ?? outcome?.error ?? null;
  const status = failure ? "failed" : outcome?.status ?? "unchanged";
  log(`${status}: ${name}: ${failure?.message ?? reason ?? `${verdict} ${JSON.stringify(map)}`}`);
  if (failure) printError(failure.message);
  for (const finding of outcome?.findings ?? []) notice(`${name}: ${finding.name}: ${finding.detail}`);
  if (json) {
    return printJson({
      ...{ path, subtitle: "path" in subtitle ? subtitle.path : subtitle.index, language, verdict, ...mapJson(map) },
      ...{ reason, hiddenCues, status, findings: outcome ? outcomeJson(outcome).findings : [] },
      error: failure?.message ?? null,
    });
  }
  if (timing.error) return;
  const state = status === "done" || status === "planned" ? status : verdict;
  const found = verdict === "in-sync" ? "" : `: ${map ? mapText(map) : reason}`;
  print(
    `${paint("stdout", STYLES[state], label(`sync.${state}`).padEnd(label("sync.out-of-sync").length))} ${
      safe(name + found)
    }`,
  );
  if (!map || verdict === "in-sync") return;
  for (const line of [...plotLines(map), ...hiddenCues > 0 ? [label("sync.hidden", { count: hiddenCues })] : []]) {
    print(`  ${line}`);
  }
}
