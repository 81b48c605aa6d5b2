/** Finds losses that are harmless while the source is kept, but matter once the output is the only copy. */
import { frameSideData } from "../../ffprobe/probe.ts";
import { surveySource } from "../../ffprobe/survey.ts";
import { mediaOf } from "../../matroska/media.ts";
import { openMatroska } from "../../matroska/read.ts";
import { type Finding, type Plan, type PlannedTrack, sourceIndexOf, sourceTrackOf } from "../../model/plan.ts";
import { needsFfmpeg } from "../../plan/plan.ts";
import { shapesNeeded } from "../../plan/whole-stream.ts";
import { shapeLosses } from "./shape-losses.ts";

/** Frame side data, by ffprobe's name for it. */
const FRAME_DATA = [
  { type: /Closed Captions/, name: "captions-lost", what: "closed captions" },
  { type: /SMPTE2094-40/, name: "hdr10-plus-lost", what: "HDR10+ data" },
] as const;

/** Enough to reach a key frame in a recording that does not start with one. */
const SAMPLED_PACKETS = 120;

export async function lossesOf(plan: Plan, output: string, signal: AbortSignal): Promise<Finding[]> {
  if (lacksContent(plan, output)) {
    const detail =
      `${plan.target} has lost tracks or attachments since ffx wrote it; --force converts the source again`;
    return [{ name: "output-changed", detail }];
  }
  const losses: Finding[] = [];
  for (const [position, track] of plan.tracks.entries()) {
    const index = sourceIndexOf(track);
    if (index === null) continue;
    if (track.handling.kind === "video") {
      const source = await frameDataIn(plan.source.media.path, index, signal);
      const kept = source.length > 0 ? await frameDataIn(output, position, signal) : [];
      losses.push(
        ...source.filter((data) => !kept.includes(data)).map(({ name, what }) => ({
          name,
          detail: `video track ${index} loses its ${what} in this encode; --copy-video keeps everything`,
        })),
      );
    } else if (losesStyles(plan, track)) {
      const detail = `subtitle track ${index} loses its styles as WebVTT; --container mkv keeps them`;
      losses.push({ name: "styles-lost", detail });
    }
  }
  return losses;
}

/** An output from an earlier run, which may not have looked at the whole source. */
export async function lossesOfEarlierOutput(plan: Plan, signal: AbortSignal): Promise<Finding[]> {
  const needed = needsFfmpeg(plan) ? shapesNeeded(plan) : null;
  if (needed === null) return [];
  return shapeLosses(
    plan,
    await surveySource(plan.source.media, signal, undefined, needed),
    openMatroska(plan.target).header,
  );
}

/** A file still counts as an earlier run's output after `edit` or `check --fix` has removed something from it. */
function lacksContent(plan: Plan, output: string): boolean {
  const { tracks, attachments } = mediaOf(openMatroska(output));
  const names = new Set(attachments.map(({ name }) => name));
  return tracks.length < plan.tracks.length || plan.source.media.attachments.some(({ name }) => !names.has(name));
}

async function frameDataIn(path: string, index: number, signal: AbortSignal): Promise<(typeof FRAME_DATA)[number][]> {
  const found = await frameSideData(path, index, SAMPLED_PACKETS, signal);
  return FRAME_DATA.filter(({ type }) => found.some((data) => type.test(String(data.side_data_type))));
}

function losesStyles({ source }: Plan, track: PlannedTrack): boolean {
  const codec = sourceTrackOf(source.media, track)?.codec;
  return track.handling.kind === "text" && (codec === "ass" || codec === "ssa");
}
