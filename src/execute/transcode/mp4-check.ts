/** Compares a new MP4 with the file that its streams were copied from. */
import type { Mp4Input } from "../../ffmpeg/mp4-arguments.ts";
import { DOLBY_VISION_RECORD } from "../../ffprobe/coding.ts";
import { probe } from "../../ffprobe/probe.ts";
import { probeStructure, type Structure } from "../../ffprobe/structure.ts";
import { type Survey, surveySource } from "../../ffprobe/survey.ts";
import type { Media } from "../../model/media.ts";
import { type Finding, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { formatSeconds } from "../../model/time.ts";
import { extraBoxes } from "../../mp4/extras.ts";
import { MP4_LIMITS, storesTag } from "../../plan/container-limits.ts";
import { checkHeader, verificationFailure } from "../verify.ts";

interface CueSurvey extends Survey {
  /** By stream index: the subtitle cues that start before the one before has ended. */
  readonly overlaps: ReadonlyMap<number, number>;
}

type Input = Mp4Input & { readonly media: Media; readonly structure: Structure; readonly survey: CueSurvey };

/** Less than one frame of film. */
const SYNC_TOLERANCE_SECONDS = 0.04;
const OVERLAP_SECONDS = 0.1;
const CHAPTER_TOLERANCE_SECONDS = 0.2;

export async function surveyWithOverlaps(media: Media, signal: AbortSignal): Promise<CueSurvey> {
  const ends = new Map(media.tracks.flatMap(({ type, index }) => type === "subtitle" ? [[index, -Infinity]] : []));
  const overlaps = new Map<number, number>();
  const survey = await surveySource(media, signal, () => ({ stream, pts, duration }) => {
    const end = ends.get(stream);
    if (end === undefined || pts === null) return;
    if (pts < end - OVERLAP_SECONDS) overlaps.set(stream, (overlaps.get(stream) ?? 0) + 1);
    ends.set(stream, pts + duration);
  });
  return { ...survey, overlaps };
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
    const [{ index, codec }, written] = [input.streams[position]!, tracks[position]!];
    const [was, is] = [input.survey.streams.get(index), after.streams.get(written.index)];
    const fail = (what: string): Error =>
      verificationFailure(plan, `in the MP4, ${track.type} track ${position} ${what}`);
    if (track.type === "subtitle") {
      const [expected = 0, found = 0] = [was, is].map((stream) => stream && stream.packets - stream.blanks);
      const changed = Math.max(expected - found, input.survey.overlaps.get(index) ?? 0);
      return changed > 0 ? [`${changed} overlapping or empty cues of subtitle track ${position}`] : [];
    }
    // MP4 has one name for all layers of MPEG audio.
    if (written.codec?.replace("mp2", "mp3") !== codec?.replace("mp2", "mp3")) {
      throw fail(`changed from ${codec} to ${written.codec}`);
    }
    if (was?.packets !== is?.packets) throw fail(`has ${is?.packets ?? 0} of ${was?.packets ?? 0} packets`);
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

function lostMetadata(
  { tags, cut, source }: Plan,
  input: Media,
  { chapters, tags: written }: Media,
  shift: number,
): string[] {
  const wanted = input.chapters;
  const keepsChapters = (cut !== null || chapters.length >= source.media.chapters.length) &&
    wanted.every(({ start, title }, at) =>
      // A player starts the first chapter at zero anyway.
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
