/** Writes a new MP4. Encodes and repairs happen in a Matroska file first, which is verified like any other output. */
import { join } from "node:path";
import type { Profiles } from "../../ffmpeg/encoders.ts";
import { mp4Arguments, type Mp4Input, srtArguments } from "../../ffmpeg/mp4-arguments.ts";
import { ffmpegCommand, runFfmpeg, type RunOptions } from "../../ffmpeg/run.ts";
import { probe } from "../../ffprobe/probe.ts";
import { probeStructure } from "../../ffprobe/structure.ts";
import { joinOverlaps } from "../../formats/subtitles/overlaps.ts";
import { trackEntries } from "../../matroska/header.ts";
import { rotationOf } from "../../matroska/picture.ts";
import { readMatroska } from "../../matroska/read.ts";
import { needsDolbyVision } from "../../model/coding.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { packRotation, readMp4Tracks } from "../../mp4/tracks.ts";
import { isCopiedStraight, isCover, matroskaStage } from "../../plan/codecs/mp4.ts";
import { applyPatch, preparePatch } from "../../platform/files/patch.ts";
import { commandLine } from "../../platform/process/run.ts";
import type { WorkContext } from "../work-context.ts";
import { checkSourceIsWhole } from "./compare.ts";
import { checkMp4, lostSrtStyles, surveyWithOverlaps } from "./mp4-check.ts";
import { correctTracks } from "./relabel-copy.ts";
import { transcode, transcodeCommands } from "./transcode.ts";

const STAGE_NAME = "matroska.part";
/** An HEVC record of this size has no parameter sets. */
const BARE_HEVC_RECORD_BYTES = 23;

export async function writeMp4(plan: Plan, work: WorkContext): Promise<Finding[]> {
  const { folder, staged, signal, limits, log, progress } = work;
  const stage = isCopiedStraight(plan) ? null : join(folder, STAGE_NAME);
  const findings = stage ? await transcode(matroskaStage(plan), { ...work, staged: stage }) : [];
  const path = stage ?? plan.source.media.path;
  const [{ media }, structure] = await Promise.all([probe(path, signal), probeStructure(path, signal)]);
  const before = await surveyWithOverlaps(media, signal);
  if (!stage) checkSourceIsWhole(plan, before);
  const options = { source: { ...media, path: plan.source.media.path }, signal, limits, log };
  const streams = await Array.fromAsync(plan.tracks, async (track, position) => {
    const index = stage ? position : sourceIndexOf(track)!;
    const codec = media.tracks.find((each) => each.index === index)?.codec ?? null;
    const joined = before.overlapping.has(index) ? await joinedCues(path, index, folder, options) : undefined;
    return { index, codec, joined, lacksHeaders: (structure.codecDataBytes.get(index) ?? 0) <= BARE_HEVC_RECORD_BYTES };
  });
  const covers = media.attachments.filter(isCover).flatMap(({ streamIndex }) => streamIndex ?? []);
  const input: Mp4Input = { path, streams, covers };
  const complaints = await runFfmpeg(
    ({ inputArguments }) => [...inputArguments, ...mp4Arguments(plan, input, staged)],
    {
      ...options,
      onProgress: ({ seconds }) => progress({ phase: "remux", fraction: media.duration && seconds / media.duration }),
    },
  );
  await correctTracks(plan, staged);
  await tagDolbyVision(plan, staged);
  await copyRotation(input, staged);
  const losses = await checkMp4(plan, { ...input, media, structure, survey: before }, staged, signal);
  losses.push(...await lostSrtStyles(plan, input, signal));
  if (stage) Deno.removeSync(stage);
  return [...findings, ...complaints, ...losses];
}

async function joinedCues(
  source: string,
  index: number,
  folder: string,
  options: RunOptions,
): Promise<{ path: string; cues: number }> {
  const path = join(folder, `joined-${index}.srt`);
  await runFfmpeg(() => srtArguments(source, index, path), options);
  const { text, cues } = joinOverlaps(Deno.readTextFileSync(path));
  Deno.writeTextFileSync(path, text);
  return { path, cues };
}

/** Video that is wrong without its Dolby Vision data has the tag `dvh1`, which ffmpeg 5.1 cannot write. */
async function tagDolbyVision({ tracks, source: { coding } }: Plan, staged: string): Promise<void> {
  const writes = readMp4Tracks(staged).flatMap(({ codecTagOffset: offset }, position) => {
    const picture = tracks[position]?.codec === "hevc" &&
      coding?.streams[sourceIndexOf(tracks[position]) ?? NaN]?.picture;
    return picture && needsDolbyVision(picture) && offset ? [{ offset, bytes: new TextEncoder().encode("dvh1") }] : [];
  });
  await patchStaged(staged, writes);
}

/** ffmpeg 5.1 does not read the rotation in a Matroska header. */
async function copyRotation({ path, streams }: Mp4Input, staged: string): Promise<void> {
  const file = readMatroska(path);
  const entries = file ? trackEntries(file.header) : [];
  const writes = readMp4Tracks(staged).flatMap(({ matrixOffset: offset }, position) => {
    const entry = entries[streams[position]?.index ?? NaN];
    return entry && rotationOf(entry) !== 0 ? [{ offset, bytes: packRotation(rotationOf(entry)) }] : [];
  });
  await patchStaged(staged, writes);
}

async function patchStaged(staged: string, writes: Parameters<typeof preparePatch>[1]): Promise<void> {
  if (writes.length > 0) await applyPatch(staged, preparePatch(staged, writes, Deno.statSync(staged).size));
}

/** For a dry run. */
export async function mp4Commands(plan: Plan, folder: string, staged: string, profiles: Profiles): Promise<string[]> {
  const stage = isCopiedStraight(plan) ? null : join(folder, STAGE_NAME);
  const { path, tracks, attachments } = plan.source.media;
  const streams = plan.tracks.map((track, position) => ({
    index: stage ? position : sourceIndexOf(track)!,
    codec: track.handling.kind === "text" ? null : track.codec,
  }));
  const first = stage ? streams.length : tracks.length;
  const covers = attachments.flatMap((each, at) =>
    isCover(each) ? (stage ? null : each.streamIndex) ?? first + at : []
  );
  return [
    ...stage ? await transcodeCommands(matroskaStage(plan), folder, stage, profiles) : [],
    commandLine(ffmpegCommand(mp4Arguments(plan, { path: stage ?? path, streams, covers }, staged))),
  ];
}
