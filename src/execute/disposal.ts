/** Records, when a source is removed, what a purge will need to show that it is safe to delete. */
import { readHeader } from "../analyze/header.ts";
import type { Run } from "../journal/commit.ts";
import { contentOf, contentStart, hasContent } from "../journal/content.ts";
import type { WriteContext } from "../journal/file-change.ts";
import type { Disposal } from "../journal/placement.ts";
import { type Plan, sourceIndexOf } from "../model/plan.ts";
import type { Content } from "../model/step.ts";
import type { Written } from "./work-context.ts";

/** A dropped dub or subtitle track often runs a little longer than the video. */
const MIN_DURATION_RATIO = 0.95;

export async function disposalOf(
  plan: Plan,
  output: string,
  { findings, checksum }: Written,
  trash: boolean,
  { run, context: { signal } }: { readonly run: Run; readonly context: WriteContext },
): Promise<Disposal> {
  // In the source's own container, `not-stored` is about a new label.
  const lost = plan.findings.filter(({ name }) => name === "not-stored" && plan.container !== "source");
  const names = [...new Set([...lost, ...findings].map(({ name }) => name))];
  return {
    kind: trash ? "trash" : "delete",
    replacement: {
      content: await contentOf(output, signal, checksum),
      original: await knownContent(plan.source.media.path, run, signal),
      lacks: names.length > 0 ? `something of it (${names.join(", ")})` : await missingPart(plan, output, signal),
    },
  };
}

async function knownContent(path: string, run: Run, signal: AbortSignal): Promise<Content | null> {
  for (const content of run.replacementsStarting(contentStart(path))) {
    if (await hasContent(path, content, signal)) return content;
  }
  return null;
}

/** The kept tracks are verified to be complete, but the dropped ones may have been the episode itself. */
async function missingPart(
  { source: { media }, tracks }: Plan,
  output: string,
  signal: AbortSignal,
): Promise<string | null> {
  const isVideo = ({ type }: { type: string }): boolean => type === "video";
  if (media.tracks.some(isVideo) && !tracks.some(isVideo)) return "the video";
  if (media.tracks.every(({ index }) => tracks.some((track) => sourceIndexOf(track) === index))) return null;
  const duration = (await readHeader(output, signal)).source.media.duration ?? Infinity;
  return duration < (media.duration ?? 0) * MIN_DURATION_RATIO ? "part of its length" : null;
}
