import { extname } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { languageConflict } from "../model/language.ts";
import { isMatroska, type Media, withLabels } from "../model/media.ts";
import { type Plan, type Route, type Source, videoEncodes } from "../model/plan.ts";
import { changesContent, type Conversion, type Rules } from "../model/rules/resolved.ts";
import type { PatternId } from "../model/rules/rules.ts";
import { planCodecs, planned } from "./codecs/conversion.ts";
import { muxerOf, withinContainerLimits } from "./container-limits.ts";
import { planContent, type WantedContent } from "./content.ts";
import {
  changesTracks,
  describeDifference,
  type Difference,
  differences,
  explainedDifferences,
  sameDifference,
} from "./differences.ts";
import { describeNumbering, targetPath } from "./names/names.ts";
import { noRemarks, type Remarks } from "./remarks.ts";
import { withoutStaleTags, withTags } from "./tags.ts";
import { describeTrack } from "./tracks/kept-track.ts";

type Work = Omit<Plan, "source" | "pattern" | "companions" | keyof Remarks>;

/** Decides what happens to one file. Reads and writes nothing; throws an FfxError if the rules cannot be met. */
export function makePlan(source: Source, episode: Episode, rules: Rules): Plan {
  const { media, edited, sidecars = [] } = source;
  const remarks = noRemarks();
  if (episode.pattern) remarks.reasons.push(`pattern ${episode.pattern.id} of ${episode.show?.name} matches`);
  if (episode.numbering.shiftedBy) remarks.reasons.push(describeNumbering(episode.numbering));
  const content = planContent(withLabels(media, edited?.labels ?? rules.labels?.value), sidecars, rules, remarks);
  remarks.notices.push(...edited?.notices ?? []);
  remarks.findings.push(...edited?.findings ?? []);
  const work = rules.conversion
    ? planNewFile(source, episode, content, rules, rules.conversion.value, remarks)
    : planInPlace(source, episode, content, rules, remarks);
  if (work.tracks.length === 0 && work.route !== "none" && work.route !== "rename") {
    throw new FfxError("no track would be left", { path: media.path, hint: "keep at least one" });
  }
  const staysUnder = patternToRemember(episode, content, rules, work.target !== media.path || !work.inPlace);
  return { source, pattern: episode.pattern?.id ?? null, staysUnder, ...work, companions: [], ...remarks };
}

/** Not if the command line has added or removed tracks: the pattern would undo that, or fail on the file from then on. */
function patternToRemember(
  episode: Episode,
  { tracks }: WantedContent,
  rules: Rules,
  getsNewName: boolean,
): PatternId | undefined {
  const { show, pattern, isRemembered } = episode;
  if (!show || !pattern || !(getsNewName || isRemembered)) return undefined;
  const fits = !rules.patternTracks || (tracks.every(({ target, type }) => target !== null || type === "data") &&
    pattern.tracks.every((wanted) => wanted.optional || tracks.some(({ target }) => target === wanted)));
  return fits ? { show: show.id, pattern: pattern.id } : undefined;
}

function planNewFile(
  source: Source,
  episode: Episode,
  content: WantedContent,
  { naming, quality }: Rules,
  conversion: Conversion,
  remarks: Remarks,
): Work {
  const { path } = source.media;
  if (!remarks.findings.some(({ name }) => name === "language-conflict")) {
    remarks.notices.push(...content.tracks.flatMap((track) => languageConflict(track, describeTrack(track)) ?? []));
  }
  const codecs = planCodecs(source, content.tracks, conversion, quality, remarks);
  const { container, tracks } = codecs;
  const target = naming ? targetPath(path, episode, naming.value, `.${container}`, false) : path;
  const route = tracks.some(({ handling }) => handling.kind === "video" || handling.kind === "opus")
    ? "encode"
    : "remux";
  const work = { route, target, inPlace: false, cut: conversion.cut, ...content, ...codecs } as const;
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

/** If false, ffx copies the blocks of the Matroska source itself. */
export function needsFfmpeg({ source, tracks, cut }: Pick<Plan, "source" | "tracks" | "cut">): boolean {
  return !isMatroska(source.media) || cut !== null ||
    tracks.some(({ handling, origin }) => handling.kind !== "copy" || origin.kind !== "source");
}

function planInPlace(
  { media, edited }: Source,
  episode: Episode,
  content: WantedContent,
  rules: Rules,
  remarks: Remarks,
): Work {
  const target = rules.naming
    ? targetPath(media.path, episode, rules.naming.value, extname(media.path), true)
    : media.path;
  const wanted = { ...content, target, tracks: content.tracks.map((track) => planned(track, { kind: "copy" })) };
  const stored = changesContent(rules) ? withinContainerLimits(media, wanted) : wanted;
  const keepsSource = rules.naming?.value.keepsSource;
  const work = {
    ...stored,
    target,
    container: "source",
    inPlace: true,
    cut: null,
    ...keepsSource && { keepsSource },
  } as const;
  if (edited?.header) {
    const { actions, changes, remuxReason } = edited.header;
    remarks.reasons.push(...changes, ...remuxReason ? [remuxReason] : []);
    return { ...work, edits: actions, route: changes.length === 0 ? "none" : remuxReason ? "remux" : "edit" };
  }
  const found = explainedDifferences(media, { ...work, causes: remarks.causes });
  const route = cheapestRoute(media, found);
  remarks.reasons.push(...found.filter(({ field }) => field !== "name" && field !== "track").map(describeDifference));
  if (edited) {
    const unstored = differences(withLabels(media, stored), wanted).map(describeDifference);
    reportUnstored(media, [...new Set([...edited.unstored, ...unstored])], route, remarks);
  } else if (stored !== wanted) {
    const unstored = differences(media, wanted).filter((each) => !found.some((other) => sameDifference(each, other)));
    const list = unstored.map(describeDifference).join("; ");
    if (list) remarks.notices.push(`${media.container} cannot store this, but MKV could: ${list}`);
  }
  // As with `edit`, labels that were set by hand change nothing else in the header.
  return { ...work, route, ...rules.labels && route === "edit" && { edits: [] } };
}

/** What `edit` cannot store is a finding, or an error if nothing else is left to do. */
function reportUnstored(media: Media, unstored: readonly string[], route: Route, remarks: Remarks): void {
  if (unstored.length === 0) return;
  const detail = `ffx cannot store this in ${muxerOf(media)}: ${unstored.join("; ")}`;
  if (route !== "none") return void remarks.findings.push({ name: "not-stored", detail });
  throw new FfxError(detail, { path: media.path, hint: "convert to MKV with ffx convert -v copy, then edit the MKV" });
}

function cheapestRoute(media: Media, found: readonly Difference[]): Route {
  if (found.every(({ field }) => field === "name")) return found.length === 0 ? "none" : "rename";
  return isMatroska(media) && !found.some(changesTracks) ? "edit" : "remux";
}
