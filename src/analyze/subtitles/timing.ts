/** Measures how subtitles fit their video: those of `sync`, and those that `convert --sync` imports. */
import { readCueFile } from "../../formats/subtitles/plain-cues.ts";
import { explain, FfxError } from "../../model/error.ts";
import type { Media, Track } from "../../model/media.ts";
import type { SidecarFile, Source } from "../../model/plan.ts";
import { formatByName } from "../../model/sidecar.ts";
import type { SubtitleTiming } from "../../model/timing-plan.ts";
import { type Alignment, correctionOf, moveSpan, type Span } from "../../model/timing.ts";
import { isTextSubtitle } from "../../plan/codecs/subtitles.ts";
import { alignCues, cueYardstick, lackOfCues, speechYardstick, type Yardstick } from "../../plan/timing/align-cues.ts";
import { mainAudio } from "../../plan/timing/tracks.ts";
import type { FactContext } from "../fact.ts";
import { readHeader } from "../header.ts";
import { remembered } from "../remembered.ts";
import { speechOf } from "../sound/listen.ts";
import { subtitlesBeside } from "./beside.ts";
import { readTrackCues } from "./track-cues.ts";

/** A yardstick, or why there is none. */
type Measure = Yardstick | { readonly doubt: string };

export async function subtitleTiming({ media, sidecars }: Source, context: FactContext): Promise<Partial<Source>> {
  const reference = context.rules.sync?.value.reference ?? null;
  const files = (sidecars ?? subtitlesBeside(media.path, context.listFolder)).filter(({ format }) => format !== "sup");
  const inside = sidecars || formatByName(media.path)
    ? []
    : subtitleTracks(media).filter(({ codec }) => isTextSubtitle(codec));
  if (files.length + inside.length === 0) return { timing: [] };
  const trusted = await trustedTrack(media, reference, context);
  let pending: Promise<Measure> | undefined;
  const align = async (cues: readonly Span[]): Promise<Pick<SubtitleTiming, "alignment" | "hiddenCues">> => {
    const lack = lackOfCues(cues);
    const measure = lack ? { doubt: lack } : await (pending ??= measureOf(media, trusted ?? reference, context));
    const alignment: Alignment = "doubt" in measure ? measure : alignCues(cues, measure);
    const map = correctionOf(alignment);
    return { alignment, hiddenCues: map ? cues.filter((cue) => !moveSpan(map, cue)).length : 0 };
  };
  const timing: SubtitleTiming[] = [];
  for (const file of files.filter(({ path }) => typeof reference !== "string" || !isSameFile(path, reference))) {
    const cues = cuesOfFile(file);
    const unread = { alignment: { doubt: "the file cannot be read" }, hiddenCues: 0 };
    timing.push({ subtitle: file, ...cues instanceof FfxError ? { ...unread, error: cues } : await align(cues) });
  }
  const checked = inside.filter((track) => track !== trusted);
  for (const [at, cues] of (await cueTimes(media, checked, context)).entries()) {
    timing.push({ subtitle: checked[at]!, ...await align(cues) });
  }
  const aligned = (file: SidecarFile): SidecarFile => ({
    ...file,
    alignment: timing.find(({ subtitle, error }) => subtitle === file && !error)?.alignment,
  });
  return sidecars ? { sidecars: sidecars.map(aligned) } : { timing };
}

const subtitleTracks = ({ tracks }: Media): Track[] => tracks.filter(({ type }) => type === "subtitle");

function isSameFile(path: string, reference: string): boolean {
  return reference !== "embedded" && Deno.realPathSync(path) === Deno.realPathSync(reference);
}

function cuesOfFile(file: SidecarFile): Span[] | FfxError {
  try {
    return readCueFile(file.path, formatByName(file.path)!, file).filter(({ text }) => text !== "");
  } catch (error) {
    return explain(error, "read the subtitles", file.path);
  }
}

async function cueTimes(media: Media, tracks: readonly Track[], { cache, signal }: FactContext): Promise<Span[][]> {
  if (tracks.length === 0) return [];
  const find = async (): Promise<[number, number][][]> =>
    (await readTrackCues(media, tracks, signal)).map((cues) => cues.map(({ start, end }) => [start, end]));
  const times = await remembered(cache, `cues ${tracks.map(({ index }) => index)}`, media.path, find);
  return times.map((cues) => cues.map(([start, end]) => ({ start, end })));
}

/** The track with the most cues. Pictures come first, because they are from the same disc as the video. */
async function fullestTrack(media: Media, tracks: readonly Track[], context: FactContext): Promise<Track | null> {
  const times = await cueTimes(media, tracks, context);
  const weights = tracks.map(({ codec }, at) => times[at]!.length * (isTextSubtitle(codec) ? 1 : 2));
  return tracks[weights.indexOf(Math.max(...weights))] ?? null;
}

async function trustedTrack(
  media: Media,
  reference: string | number | null,
  context: FactContext,
): Promise<Track | null> {
  const tracks = subtitleTracks(media);
  if (reference === "embedded") return await fullestTrack(media, tracks, context);
  if (reference === null && !mainAudio(media)) {
    return await fullestTrack(media, tracks.filter(({ codec }) => !isTextSubtitle(codec)), context);
  }
  const track = tracks.find(({ index }) => index === reference) ?? null;
  if (track || typeof reference !== "number") return track;
  throw new FfxError(`track ${reference} is no subtitle track`, {
    path: media.path,
    hint: "list the tracks with ffx inspect, or use --reference embedded",
  });
}

async function measureOf(
  media: Media,
  reference: Track | string | number | null,
  context: FactContext,
): Promise<Measure> {
  if (reference === "embedded") return { doubt: "the file has no subtitle track to use as the reference" };
  if (typeof reference === "string" || (reference && typeof reference === "object")) {
    const cues = typeof reference === "string"
      ? await referenceCues(reference, context)
      : (await cueTimes(media, [reference], context))[0]!;
    const lack = lackOfCues(cues);
    return lack ? { doubt: `the reference has ${lack}` } : cueYardstick(cues);
  }
  if (formatByName(media.path)) {
    return { doubt: "there is nothing to compare with; name the video, or use --reference" };
  }
  const audio = mainAudio(media);
  if (!audio) return { doubt: "the file has no audio; use --reference" };
  const levels = await speechOf(media, audio.index, context);
  return levels.some((level) => level > 0) ? speechYardstick(levels) : { doubt: "the audio is silent" };
}

async function referenceCues(path: string, context: FactContext): Promise<Span[]> {
  const format = formatByName(path);
  if (format) return readCueFile(path, format);
  const { media } = (await readHeader(path, context.signal)).source;
  const track = await fullestTrack(media, subtitleTracks(media), context);
  return track ? (await cueTimes(media, [track], context))[0]! : [];
}
