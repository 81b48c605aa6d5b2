/** Compares a new MP4 with the file that its streams were copied from. */
import type { Mp4Input } from "../../ffmpeg/mp4-arguments.ts";
import { DOLBY_VISION_RECORD } from "../../ffprobe/coding.ts";
import { probe } from "../../ffprobe/probe.ts";
import { probeStructure, type Structure } from "../../ffprobe/structure.ts";
import { type Survey, surveySource } from "../../ffprobe/survey.ts";
import { framesOf } from "../../matroska/block.ts";
import { streamOf } from "../../matroska/extract/stream.ts";
import { trackEntry } from "../../matroska/header.ts";
import { readMatroska } from "../../matroska/read.ts";
import { subtitleBlocks } from "../../matroska/track-blocks.ts";
import { textIn } from "../../matroska/webvtt.ts";
import type { Media } from "../../model/media.ts";
import { type Finding, type Plan, type PlannedTrack, sourceIndexOf, sourceTrackOf } from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";
import { extraBoxes } from "../../mp4/extras.ts";
import { MP4_LIMITS, storesTag } from "../../plan/container-limits.ts";
import { checkHeader, verificationFailure } from "../verify.ts";

interface CueSurvey extends Survey {
  /** The subtitle streams in which a cue starts before the last one has ended. */
  readonly overlapping: ReadonlySet<number>;
}

type Input = Mp4Input & { readonly media: Media; readonly structure: Structure; readonly survey: CueSurvey };

/** Less than one frame of film. */
const SYNC_TOLERANCE_SECONDS = 0.04;
const OVERLAP_SECONDS = 0.1;
const CHAPTER_TOLERANCE_SECONDS = 0.2;
const SRT_STYLE = /\{\\an[13-9]\}|<font[^<>]{1,100}color/i;

export async function surveyWithOverlaps(media: Media, signal: AbortSignal): Promise<CueSurvey> {
  const ends = new Map(media.tracks.flatMap(({ type, index }) => type === "subtitle" ? [[index, -Infinity]] : []));
  const overlapping = new Set<number>();
  const survey = await surveySource(media, signal, () => ({ stream, pts, duration }) => {
    const end = ends.get(stream);
    if (end === undefined || pts === null) return;
    if (pts < end - OVERLAP_SECONDS) overlapping.add(stream);
    ends.set(stream, pts + duration);
  });
  return { ...survey, overlapping };
}

/** Throws if a frame, a label or the sync is wrong. Returns what else was lost. */
export async function checkMp4(plan: Plan, input: Input, staged: string, signal: AbortSignal): Promise<Finding[]> {
  const [{ media }, { sideData }] = await Promise.all([probe(staged, signal), probeStructure(staged, signal)]);
  // The chapters come back as a data track, and a cover has no name.
  const tracks = media.tracks.filter(({ type }) => type !== "data");
  checkHeader(plan, { ...media, tracks, attachments: plan.source.media.attachments });
  if (media.attachments.length < input.covers.length) throw verificationFailure(plan, "the cover is missing");
  const after = await surveySource(media, signal);
  let firstShift: number | undefined;
  const lost = plan.tracks.flatMap((track, position) => {
    const [{ index, codec, joined }, written] = [input.streams[position]!, tracks[position]!];
    const [was, is] = [input.survey.streams.get(index), after.streams.get(written.index)];
    const fail = (what: string): Error =>
      verificationFailure(plan, `in the MP4, ${track.type} track ${position} ${what}`);
    const [expected = 0, found = 0] = [was, is].map((stream) => stream && stream.packets - stream.blanks);
    if (track.type === "subtitle") {
      const missing = (joined?.cues ?? expected) - found;
      return missing > 0 ? [`${missing} cues of subtitle track ${position}`] : [];
    }
    // MP4 has one name for all layers of MPEG audio.
    if (written.codec?.replace("mp2", "mp3") !== codec?.replace("mp2", "mp3")) {
      throw fail(`changed from ${codec} to ${written.codec}`);
    }
    // A hidden VP9 frame shares a packet with the next frame in MP4.
    if (was?.packets !== is?.packets && (codec !== "vp9" || expected !== found)) {
      throw fail(`has ${is?.packets ?? 0} of ${was?.packets ?? 0} packets`);
    }
    const shift = was && is ? is.last - was.last : NaN;
    const apart = Math.abs(shift - (firstShift ??= shift));
    if (apart > SYNC_TOLERANCE_SECONDS) throw fail(`ends ${formatSeconds(apart)} out of sync`);
    const kinds = (input.structure.sideData.get(index) ?? []).filter((kind) =>
      !sideData.get(written.index)?.includes(kind)
    );
    if (kinds.includes(DOLBY_VISION_RECORD)) throw fail("has lost its Dolby Vision record");
    return kinds.map((kind) => `the ${kind} of track ${position}`);
  });
  lost.push(...lostMetadata(plan, input.media, media, firstShift || 0), ...lostBoxes(plan, staged));
  return lost.length > 0 ? [{ name: "not-copied", detail: `the MP4 lacks ${lost.join(", ")}` }] : [];
}

/** SRT has no styles of its own, but many files use tags to move a line to the top or to colour it. */
export async function lostSrtStyles(plan: Plan, { path, streams }: Mp4Input, signal: AbortSignal): Promise<Finding[]> {
  const isSrt = (track: PlannedTrack): boolean =>
    track.origin.kind === "sidecar"
      ? track.origin.file.format === "srt"
      : sourceTrackOf(plan.source.media, track)?.codec === "subrip";
  const indexes = plan.tracks.flatMap((track, position) => isSrt(track) ? streams[position]!.index : []);
  const file = indexes.length > 0 ? readMatroska(path) : null;
  if (file === null) return [];
  const styled = (await subtitleBlocks(file, indexes, "nearly all", signal)).flatMap((blocks, at) => {
    const { decode } = streamOf(trackEntry(file.header, indexes[at]!), indexes[at]!);
    return blocks.filter((block) => decode && SRT_STYLE.test(textIn(decode(framesOf(block)[0]!))));
  });
  const detail = `MP4 cannot store the position or colour that ${styled.length} of the subtitle lines have`;
  return styled.length > 0 ? [{ name: "not-stored", detail }] : [];
}

function lostMetadata(
  { tags, cut, source }: Plan,
  input: Media,
  { chapters, tags: written }: Media,
  shift: number,
): string[] {
  const wanted = input.chapters;
  const keepsChapters = (cut !== null || chapters.length >= source.media.chapters.length) &&
    wanted.every(({ start, title }, at) =>
      // The plan reports a first chapter that does not start near zero.
      (at === 0 || Math.abs((chapters[at]?.start ?? NaN) - start - shift) < CHAPTER_TOLERANCE_SECONDS) &&
      (chapters[at]?.title ?? "") === (title ?? "")
    );
  const missing = Object.entries(tags).filter(([name, value]) =>
    value && storesTag(MP4_LIMITS, name, value) && !written[name]
  );
  return [...keepsChapters ? [] : ["some chapters or their titles"], ...missing.map(([name]) => `the tag ${name}`)];
}

function lostBoxes({ source: { media }, tracks }: Plan, staged: string): string[] {
  if (media.container !== "mp4") return [];
  const isCopied = (position: number): boolean =>
    tracks.some((track) => track.handling.kind === "copy" && sourceIndexOf(track) === media.tracks[position]?.index);
  return [...extraBoxes(media.path, isCopied).difference(extraBoxes(staged))].map((type) =>
    `the box ${JSON.stringify(type)}`
  );
}
