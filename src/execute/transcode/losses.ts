/** Finds losses that are harmless while the source is kept, but matter once the output is the only copy. */
import { readHeader } from "../../analyze/header.ts";
import { firstFrames } from "../../ffprobe/probe.ts";
import type { Frame } from "../../ffprobe/reply.ts";
import { surveySource } from "../../ffprobe/survey.ts";
import { openMatroska } from "../../matroska/read.ts";
import { hasStyles, isEncodedByFfx, type Media, TRACK_TYPES, type TrackType } from "../../model/media.ts";
import {
  type Finding,
  type Plan,
  type PlannedTrack,
  sourceIndexOf,
  sourceTrackOf,
  videoEncodes,
} from "../../model/plan.ts";
import { isMarkedAsAdded } from "../../plan/by-rule/added-audio.ts";
import { isCover } from "../../plan/codecs/mp4.ts";
import { needsFfmpeg } from "../../plan/plan.ts";
import { shapesNeeded } from "../../plan/whole-stream.ts";
import { shapeLosses } from "./shape-losses.ts";

/** Frame side data, by ffprobe's name for it. */
const FRAME_DATA = [
  { type: /Closed Captions/, name: "captions-lost", what: "closed captions" },
  { type: /SMPTE2094-40/, name: "hdr10-plus-lost", what: "HDR10+ data" },
] as const;

/** Enough to reach a key frame in a recording that does not start with one. */
export const SAMPLED_PACKETS = 120;

export async function lossesOf(plan: Plan, output: string, signal: AbortSignal): Promise<Finding[]> {
  if (await lacksContent(plan, output, signal)) {
    const detail =
      `${plan.target} has lost tracks, attachments or quality since ffx wrote it; --force converts the source again`;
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
      const detail = `subtitle track ${index} loses its styles as ${
        track.codec === "webvtt" ? "WebVTT" : track.codec
      }; --container mkv keeps them`;
      losses.push({ name: "styles-lost", detail });
    }
  }
  return losses;
}

/** An output from an earlier run, which may not have looked at the whole source. */
export async function lossesOfEarlierOutput(plan: Plan, signal: AbortSignal): Promise<Finding[]> {
  const needed = needsFfmpeg(plan) ? shapesNeeded(plan) : null;
  // Every version that writes MP4 has looked.
  if (needed === null || plan.container === "mp4") return [];
  return shapeLosses(
    plan,
    await surveySource(plan.source.media, signal, undefined, needed),
    openMatroska(plan.target).header,
  );
}

/** A file still counts as an earlier run's output after `edit` or `check --fix` has removed something or encoded it. */
async function lacksContent(plan: Plan, output: string, signal: AbortSignal): Promise<boolean> {
  const { media, media: { attachments } } = (await readHeader(output, signal)).source;
  const count = ({ tracks }: Plan | Media, type: TrackType): number =>
    tracks.filter((track) => track.type === type && !isMarkedAsAdded(track)).length;
  const [names, wanted] = [new Set(attachments.map(({ name }) => name)), plan.source.media.attachments];
  return TRACK_TYPES.some((type) => count(media, type) < count(plan, type)) ||
    (output === plan.target && isEncodedByFfx(media) && !isEncodedByFfx(plan) && videoEncodes(plan).length === 0) ||
    (plan.container === "mp4"
      ? attachments.length < wanted.filter(isCover).length
      : wanted.some(({ name }) => !names.has(name)));
}

type FrameData = typeof FRAME_DATA[number];

export function frameDataOf(frames: readonly Frame[]): FrameData[] {
  const found = frames.flatMap((frame) => frame.side_data_list);
  return FRAME_DATA.filter(({ type }) => found.some((data) => type.test(String(data.side_data_type))));
}

async function frameDataIn(path: string, index: number, signal: AbortSignal): Promise<FrameData[]> {
  return frameDataOf(await firstFrames(path, index, SAMPLED_PACKETS, signal));
}

function losesStyles({ source }: Plan, track: PlannedTrack): boolean {
  return track.handling.kind === "text" && hasStyles(sourceTrackOf(source.media, track)?.codec);
}
