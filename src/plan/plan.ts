import { extname } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { isMatroska, type Labels, type Media, type Tags, withLabels } from "../model/media.ts";
import { type Plan, type PlannedTrack, type Route, type Source, sourceTrackOf, videoEncodes } from "../model/plan.ts";
import type { TagRules } from "../model/settings.ts";
import { withinCapacity } from "./capacity.ts";
import { planCodecs, planned } from "./conversion.ts";
import { changesTracks, describeDifference, type Difference, differences, sameDifference } from "./differences.ts";
import { keep, type KeptTrack } from "./kept-track.ts";
import { keepOneFlagOfEach, labelTracks } from "./label-tracks.ts";
import { describeNumbering, targetPath } from "./names.ts";
import { noRemarks, type Remarks } from "./remarks.ts";
import type { Conversion, PlanRequest } from "./request.ts";
import { selectTracks } from "./select-tracks.ts";
import { importSidecars } from "./sidecars.ts";
import { matchesAny, withoutStaleTags, withoutTags, withTags } from "./tags.ts";

interface Content extends Labels {
  readonly tracks: readonly KeptTrack[];
}

type Work = Pick<Plan, "route" | "container" | "target" | "inPlace" | "cut" | "title" | "tags" | "tracks">;

/** Decides what happens to one file. Reads and writes nothing; throws an FfxError where the request cannot be met. */
export function makePlan(source: Source, episode: Episode, request: PlanRequest): Plan {
  const remarks = noRemarks();
  if (episode.pattern) remarks.reasons.push(`pattern ${episode.pattern.id} of ${episode.show?.name} matches`);
  if (episode.numbering.shiftedBy) remarks.reasons.push(describeNumbering(episode.numbering));
  const content = planContent(withLabels(source.media, request.content?.labels), episode, request, remarks);
  const work = request.conversion
    ? planNewFile(source, episode, content, request, request.conversion, remarks)
    : planInPlace(source.media, episode, content, request, remarks);
  if (work.tracks.length === 0 && work.route !== "none" && work.route !== "rename") {
    throw new FfxError("no track would be left", { path: source.media.path, hint: "keep at least one" });
  }
  return { source, ...work, companions: [], ...remarks };
}

function planContent(media: Media, episode: Episode, { content, conversion }: PlanRequest, remarks: Remarks): Content {
  if (content === null) return { title: media.title, tags: media.tags, tracks: media.tracks.map(keep) };
  const { tagRules } = content;
  const cleaned = media.tracks.map((track) => ({ ...track, tags: withoutTags(track.tags, tagRules.tracks.remove) }));
  const selected = selectTracks({ ...media, tracks: cleaned }, episode, content.tracks, conversion === null, remarks);
  const imported = importSidecars(media, selected, conversion?.sidecars ?? [], remarks);
  const labelled = labelTracks(media.path, imported, content.tracks, remarks);
  const tracks = (episode.pattern ? keepOneFlagOfEach(labelled, remarks) : labelled)
    .map((track) =>
      matchesAny("TITLE", tagRules.tracks.remove) && isSourceTitle(media, track) ? { ...track, title: null } : track
    );
  // The signature marks a new file, so its absence is no difference.
  const signature = conversion ? tagRules.signature : {};
  const own = withoutTags(withTags(media.tags, { TITLE: media.title ?? "" }), tagRules.remove);
  const { TITLE: title = null, ...tags } = withTags(withTags(own, episode.pattern?.tags ?? {}), signature);
  return { title, tags, tracks };
}

function isSourceTitle(media: Media, track: KeptTrack): boolean {
  return !track.target?.title && sourceTrackOf(media, track)?.title === track.title;
}

function planNewFile(
  source: Source,
  episode: Episode,
  content: Content,
  { naming }: PlanRequest,
  conversion: Conversion,
  remarks: Remarks,
): Work {
  const { container, tracks } = planCodecs(source, episode, content.tracks, conversion, remarks);
  const target = naming ? targetPath(source.media.path, episode, naming, `.${container}`, false) : source.media.path;
  const route = tracks.some(({ handling }) => handling.kind === "video" || handling.kind === "opus")
    ? "encode"
    : "remux";
  const work = { route, container, target, inPlace: false, cut: conversion.cut, ...content, tracks } as const;
  if (!needsFfmpeg({ ...work, source })) return work;
  const [video] = videoEncodes(work);
  const encodingTags = { ENCODING_QUALITY: String(video?.quality ?? ""), ENCODING_PRESET: video?.preset ?? "" };
  const { ENCODER: muxer, ...otherTags } = content.tags;
  const tags = withoutStaleTags(muxer === source.media.tags.ENCODER ? otherTags : content.tags, false);
  return {
    ...work,
    tags: video ? withTags(tags, encodingTags) : tags,
    tracks: tracks.map((track) => ({ ...track, tags: withoutStaleTags(track.tags, track.handling.kind !== "copy") })),
  };
}

/** Otherwise the blocks of a Matroska source are copied natively. */
export function needsFfmpeg({ source, tracks, cut }: Pick<Plan, "source" | "tracks" | "cut">): boolean {
  return !isMatroska(source.media) || cut !== null ||
    tracks.some(({ handling, origin }) => handling.kind !== "copy" || origin.kind !== "source");
}

function planInPlace(media: Media, episode: Episode, content: Content, request: PlanRequest, remarks: Remarks): Work {
  const { naming } = request;
  const target = naming ? targetPath(media.path, episode, naming, extname(media.path), true) : media.path;
  const asked = { ...content, tracks: content.tracks.map((track) => planned(track, { kind: "copy" })) };
  const wanted = request.content ? withIgnoredTagsAsTheyAre(media, asked, request.content.tagRules) : asked;
  const held = request.content ? withinCapacity(media, wanted) : wanted;
  const found = differences(media, { ...held, target });
  const unheld = held === wanted
    ? []
    : differences(media, { ...wanted, target }).filter((each) => !found.some((other) => sameDifference(each, other)));
  if (unheld.length > 0) {
    remarks.notices.push(
      `${media.container} cannot hold this, but MKV could: ${unheld.map(describeDifference).join("; ")}`,
    );
  }
  remarks.reasons.push(...found.filter(({ field }) => field !== "name" && field !== "track").map(describeDifference));
  return { ...held, target, route: cheapestRoute(media, found), container: "source", inPlace: true, cut: null };
}

function withIgnoredTagsAsTheyAre(
  media: Media,
  { title, tags, tracks }: Pick<Plan, "title" | "tags" | "tracks">,
  rules: TagRules,
): Pick<Plan, "title" | "tags" | "tracks"> {
  const merge = (wanted: Tags, actual: Tags, ignored: readonly string[]): Tags => ({
    ...withoutTags(wanted, ignored),
    ...Object.fromEntries(Object.entries(actual).filter(([name]) => matchesAny(name, ignored))),
  });
  const actualTags = (track: PlannedTrack): Tags => sourceTrackOf(media, track)?.tags ?? {};
  return {
    title: matchesAny("TITLE", rules.ignore) ? media.title : title,
    tags: merge(tags, media.tags, rules.ignore),
    tracks: tracks.map((track) => ({ ...track, tags: merge(track.tags, actualTags(track), rules.tracks.ignore) })),
  };
}

function cheapestRoute(media: Media, found: readonly Difference[]): Route {
  if (found.every(({ field }) => field === "name")) return found.length === 0 ? "none" : "rename";
  return isMatroska(media) && !found.some(changesTracks) ? "edit" : "remux";
}
