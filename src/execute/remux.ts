import { attachmentsOf } from "../matroska/attachments.ts";
import { applyEdits } from "../matroska/edit/edit.ts";
import type { Header } from "../matroska/header.ts";
import { type MatroskaFile, openMatroska } from "../matroska/read.ts";
import { relabel, settleLabels } from "../matroska/relabel.ts";
import { keepTracks, remux } from "../matroska/remux.ts";
import { type Plan, sourceIndexOf } from "../model/plan.ts";
import { readBackHeader } from "./verify.ts";
import type { WorkContext, Written } from "./work-context.ts";

/** Returns the header that the plan's Matroska source should get. */
export function plannedHeader(plan: Plan, { header }: MatroskaFile): Header {
  if (plan.edits) return relabel(applyEdits(header, plan.edits).header, plan);
  const indexes = plan.tracks.flatMap((track) => sourceIndexOf(track) ?? []);
  const sameTracks = indexes.length === plan.source.media.tracks.length && indexes.every((index, at) => index === at);
  return settleLabels(relabel(sameTracks ? header : keepTracks(header, indexes), plan));
}

/** Writes a plan's output by copying Matroska blocks, and verifies it. */
export async function remuxNatively(
  plan: Plan,
  { staged, signal, progress, mayReplace }: WorkContext,
): Promise<Written> {
  const file = openMatroska(plan.source.media.path);
  const docType = plan.container === "source" ? file.header.docType : plan.container === "webm" ? "webm" : "matroska";
  const onProgress = (fraction: number): void => progress({ phase: "remux", fraction });
  const header = plannedHeader(plan, file);
  const { checksum } = await remux(file, header, staged, { docType, signal, onProgress, withChecksum: mayReplace });
  // An edit may have changed the attachments, so verify against the new list instead of the source's.
  const source = { ...plan.source, media: { ...plan.source.media, attachments: attachmentsOf(header) } };
  readBackHeader({ ...plan, source }, staged);
  return { findings: [], checksum };
}
