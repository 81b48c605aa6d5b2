/** Reads a folder once, and then shows what any policy would change in it. */
import type { Source } from "../../model/plan.ts";
import { type Policy, putPolicy } from "../../model/rules/policy.ts";
import { differencesOf, planFiles } from "../../pipeline/plan-files.ts";
import { describeDifference } from "../../plan/differences.ts";
import { Totals } from "../../plan/totals.ts";
import { label } from "../../ui/labels.ts";
import { showScanProgress } from "../../ui/scan-progress.ts";
import { notice, safe } from "../../ui/terminal.ts";
import { totalsLines } from "../../ui/totals-text.ts";
import { identifyOptionsOf } from "../options/episode.ts";
import type { Invocation } from "../program/invocation.ts";
import { readPolicies } from "../rules/database.ts";
import { planContextOf } from "../running/planning.ts";
import { storedFolder } from "./saving.ts";

export type Library = ReadonlyMap<string, Source>;

const EXAMPLE_FILES = 3;

/** The videos below a folder. A file that cannot be read is reported and left out. */
export async function scanLibrary(folder: string, invocation: Invocation): Promise<Library> {
  using progress = await showScanProgress();
  const library = new Map<string, Source>();
  for await (
    const result of planFiles({ task: "inspect", paths: [folder], scan: { cache: null } }, {
      ...planContextOf(invocation),
      onFile: progress.onFile,
    })
  ) {
    if ("failure" in result) notice(result.failure.error?.message ?? result.failure.source);
    else if (result.value.source.media.tracks.some(({ type }) => type === "video")) {
      const { source, source: { media } } = result.value;
      // Chapters play no part, and would take most of the memory.
      library.set(media.path, { ...source, media: { ...media, chapters: [] } });
    }
  }
  return library;
}

/** The lines are safe for the terminal. */
export async function previewPolicy(
  library: Library,
  policy: Policy,
  invocation: Invocation,
): Promise<{ totals: Totals; lines: string[] }> {
  const stored = await readPolicies(invocation);
  const policies = putPolicy(stored, { ...policy, folder: storedFolder(stored, policy.folder) });
  const identify = await identifyOptionsOf({}, invocation);
  const [totals, examples]: [Totals, string[][]] = [new Totals(), []];
  for await (
    const result of planFiles(
      { task: "check", paths: [...library.keys()], known: library, identify, policies },
      planContextOf(invocation),
    )
  ) {
    if ("failure" in result) {
      totals.counts.failed++;
      continue;
    }
    const differences = differencesOf(result.value);
    totals.add(result.value, differences);
    if (differences.length === 0 || examples.length === EXAMPLE_FILES) continue;
    const name = result.value.source.media.path.slice(policy.folder.length).replace(/^[\\/]/, "");
    examples.push([name, ...differences.map(({ causes: _, ...each }) => `  ${describeDifference(each)}`)]);
  }
  const heading = label("preview.summary", { differing: totals.counts.differing, files: library.size });
  const example = examples.length > 0
    ? [label("preview.examples"), ...examples.flat().map((line) => `  ${safe(line)}`)]
    : [];
  return { totals, lines: [...example, heading, ...totalsLines(totals)] };
}
