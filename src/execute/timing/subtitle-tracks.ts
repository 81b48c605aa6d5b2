import { trackEntry, withSections } from "../../matroska/header.ts";
import { readMatroska } from "../../matroska/read.ts";
import { changeFlatTags } from "../../matroska/tags.ts";
import { subtitleBlocks } from "../../matroska/track-blocks.ts";
import { numberOf, uidOf } from "../../matroska/tree.ts";
import type { Block } from "../../matroska/block.ts";
import { FfxError } from "../../model/error.ts";
import type { Plan } from "../../model/plan.ts";
import { retimeSpan, type TimeMap } from "../../model/timing.ts";
import { verificationFailure } from "../verify.ts";
import type { WorkContext, Written } from "../work-context.ts";
import { byTime, movedBlocks, remuxWith } from "./blocks.ts";

const STALE_TAGS = new Map([["DURATION", null], ["BPS", null]]);

/** Each block keeps its bytes, and moves to the cluster of its new time. */
export async function retimeSubtitleTracks(
  plan: Plan,
  tracks: readonly { readonly index: number; readonly map: TimeMap }[],
  work: WorkContext,
): Promise<Written> {
  const { path } = plan.source.media;
  const file = readMatroska(path);
  if (!file) {
    throw new FfxError("ffx re-times subtitles inside a video only in MKV and WebM", {
      path,
      hint: "convert it first, with ffx convert -v copy",
    });
  }
  const { header } = file;
  const blocks = await subtitleBlocks(file, tracks.map(({ index }) => index), "all", work.signal);
  const insertions = tracks.map(({ index, map }, at) => ({
    index,
    batches: [movedBlocks(blocks[at]!, header, header, (span) => retimeSpan(map, span)).sort(byTime)].values(),
  }));
  const entries = tracks.map(({ index }) => trackEntry(header, index));
  const tags = entries.flatMap((entry) => uidOf(entry, "TrackUID") ?? [])
    .reduce((changed, uid) => changeFlatTags(changed, uid, STALE_TAGS), header.tags);
  const removed = new Map(entries.map((entry) => [numberOf(entry, "TrackNumber"), 0]));
  const change = (block: Block): Block | null => {
    const count = removed.get(block.trackNumber);
    if (count === undefined) return block;
    removed.set(block.trackNumber, count + block.frameCount);
    return null;
  };
  const written = await remuxWith(plan, file, withSections(header, { tags }), { change, insertions }, work);
  const [before, after] = [[...removed.values()], tracks.map(({ index }) => written.frames[index])];
  if (`${before}` !== `${after}`) {
    throw verificationFailure(plan, `the subtitles have ${after} cues instead of ${before}`);
  }
  return written;
}
