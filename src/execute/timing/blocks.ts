/** Writes a Matroska file again, with blocks that have new times or come from another file. */
import type { Block } from "../../matroska/block.ts";
import { type Header, NANOSECONDS, secondsOf, timestampScale } from "../../matroska/header.ts";
import { mediaOf } from "../../matroska/media.ts";
import { type MatroskaFile, openMatroska } from "../../matroska/read.ts";
import { remux } from "../../matroska/remux.ts";
import { sameElement } from "../../matroska/tree.ts";
import type { Plan } from "../../model/plan.ts";
import type { Span } from "../../model/timing.ts";
import { checkHeader, verificationFailure } from "../verify.ts";
import type { WorkContext, Written } from "../work-context.ts";
import { planned } from "../../plan/codecs/conversion.ts";
import { keep } from "../../plan/tracks/kept-track.ts";

/** A block for which `move` gives null is left out. */
export function movedBlocks(
  blocks: readonly Block[],
  from: Header,
  to: Header,
  move: (span: Span, block: Block) => Span | null,
): Block[] {
  const ticks = (seconds: number): number => Math.round(seconds * NANOSECONDS / timestampScale(to));
  return blocks.flatMap((block) => {
    const [start, end] = [secondsOf(from, block.timestamp), secondsOf(from, block.timestamp + (block.duration ?? 0))];
    const moved = move({ start, end }, block);
    if (moved === null) return [];
    const duration = block.duration && Math.max(1, ticks(moved.end - moved.start));
    return { ...block, timestamp: ticks(moved.start), duration };
  });
}

export const byTime = (a: Block, b: Block): number => a.timestamp - b.timestamp;

/** Also checks that the new file has this header. */
export async function remuxWith(
  plan: Plan,
  file: MatroskaFile,
  header: Header,
  changes: Pick<NonNullable<Parameters<typeof remux>[3]>, "change" | "insertions">,
  { staged, signal, progress }: WorkContext,
): Promise<Written & { readonly frames: readonly number[] }> {
  const onProgress = (fraction: number): void => progress({ phase: "remux", fraction });
  const written = await remux(file, header, staged, { ...changes, signal, onProgress, withChecksum: true });
  const [output, wanted] = [openMatroska(staged), mediaOf({ ...file, header })];
  if (output.warnings.length > 0) throw verificationFailure(plan, `in the output, ${output.warnings[0]}`);
  if (!sameElement(output.header.chapters, header.chapters)) throw verificationFailure(plan, "the chapters differ");
  const tracks = wanted.tracks.map((track) => planned(keep(track), { kind: "copy" }));
  checkHeader({ ...plan, tracks, source: { ...plan.source, media: wanted } }, mediaOf(output));
  return { ...written, findings: [] };
}
