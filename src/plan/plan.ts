import { extname, parse, type ParsedPath, resolve } from "node:path";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import { languageConflict } from "../model/language.ts";
import { isEncodedByFfx, isMatroska, type Media, withLabels } from "../model/media.ts";
import { isEncode, type Plan, type Route, type Source, videoEncodes } from "../model/plan.ts";
import { changesContent, type Conversion, decidesCodecs, type Rules } from "../model/rules/resolved.ts";
import type { PatternId } from "../model/rules/rules.ts";
import { contentForClients, conversionByRule, qualityByRule } from "./by-rule/apply.ts";
import { type CodecChoice, planByRule, withCondition } from "./by-rule/choose.ts";
import { futureTracks, planCodecs, planned } from "./codecs/conversion.ts";
import { asStoredInMp4, checkFitsMp4 } from "./codecs/mp4.ts";
import { muxerOf, withinContainerLimits } from "./container-limits.ts";
import { type WantedContent, withHiddenTitles } from "./content.ts";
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
import { encodingTags, withoutStaleTags, withTags } from "./tags.ts";
import { describeTrack } from "./tracks/kept-track.ts";

type Work = Omit<Plan, "source" | "pattern" | "companions" | keyof Remarks>;

const NO_CONVERSION: Conversion = { container: null, video: null, audio: null, cut: null, subtitles: null };

/** Decides what happens to one file. Reads and writes nothing; throws an FfxError if the rules cannot be met. */
export function makePlan(source: Source, episode: Episode, rules: Rules): Plan {
  const untouched = (): Plan => buildPlan(source, episode, {}, null);
  const isByRule = decidesCodecs(rules) && source.media.tracks.some(({ type }) => type === "video");
  if (isByRule) {
    const plan = planByRule(source, rules, (choice) => {
      const built = buildPlan(source, episode, rules, choice);
      return isMereCopy(built, episode, rules, choice) ? { ...untouched(), notices: built.notices } : built;
    });
    if (!rules.conversion?.value.chosen?.video) return plan;
    return withCondition(plan, rules, rules.minSaving?.value ?? null, untouched(), false);
  }
  const plan = buildPlan(source, episode, rules, null);
  if (!rules.minSaving && !rules.target) return plan;
  return withCondition(plan, rules, rules.minSaving?.value ?? null, untouched(), false);
}

/** `convert` with nothing to change leaves a file alone, unless it is on its way into a library. */
function isMereCopy(plan: Plan, episode: Episode, rules: Rules, choice: CodecChoice): boolean {
  const { conversion, naming: _naming, ...inPlace } = rules;
  const { source, target, route } = plan;
  const { container, cut, chosen } = conversion?.value ?? NO_CONVERSION;
  if (!conversion || route === "encode" || container || cut || chosen?.video || source.sidecars?.length) return false;
  const [from, to] = [source.media.path, target].map((path) => parse(resolve(path))) as [ParsedPath, ParsedPath];
  const keepsName = to.name === from.name || to.name === `${from.name}_ffx`;
  return keepsName && (to.dir === from.dir || rules.shrink?.origin.kind === "command line") &&
    buildPlan(source, episode, inPlace, choice).route === "none";
}

/** `choice` is null unless `--play-on` or `--shrink` decides the codecs. */
function buildPlan(source: Source, episode: Episode, rules: Rules, choice: CodecChoice | null): Plan {
  const { media, edited } = source;
  const remarks = noRemarks();
  if (episode.pattern) remarks.reasons.push(`pattern ${episode.pattern.id} of ${episode.show?.name} matches`);
  if (episode.numbering.shiftedBy) remarks.reasons.push(describeNumbering(episode.numbering));
  const labelled = withLabels(media, edited?.labels ?? rules.labels?.value);
  const content = contentForClients({ ...source, media: labelled }, rules, choice, remarks);
  remarks.notices.push(...edited?.notices ?? []);
  remarks.findings.push(...edited?.findings ?? []);
  const conversion = choice
    ? conversionByRule(source, content, rules, rules.conversion?.value ?? NO_CONVERSION, choice, remarks)
    : rules.conversion?.value;
  const quality = choice?.video?.cause ? qualityByRule(choice.video, rules) : rules.quality;
  // Otherwise the title is left out, as in version 0.1.0, whose finished outputs must still match their plans.
  const titled = conversion && (choice || conversion.container === "mp4") ? withHiddenTitles(media, content) : content;
  const work = conversion
    ? planNewFile(source, episode, titled, { ...rules, quality }, conversion, remarks)
    : planInPlace(source, episode, content, rules, remarks);
  if (work.tracks.length === 0 && work.route !== "none" && work.route !== "rename") {
    throw new FfxError("no track would be left", { path: media.path, hint: "keep at least one" });
  }
  const staysUnder = patternToRemember(episode, content, rules, work.target !== media.path || !work.inPlace);
  const plan = { source, pattern: episode.pattern?.id ?? null, staysUnder, ...work, companions: [], ...remarks };
  if (!conversion || !work.inPlace) return plan;
  const changes = explainedDifferences(media, plan).filter(({ field }) => field !== "name" && field !== "track");
  return { ...plan, reasons: [...plan.reasons, ...changes.map(describeDifference)] };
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
  const fits = !rules.patternTracks ||
    (tracks.every((track) => track.target !== null || track.type === "data" || track.standsIn) &&
      pattern.tracks.every((wanted) => wanted.optional || tracks.some(({ target }) => target === wanted)));
  return fits ? { show: show.id, pattern: pattern.id } : undefined;
}

function planNewFile(
  source: Source,
  episode: Episode,
  content: WantedContent,
  { naming, quality, conversion: asked }: Rules,
  conversion: Conversion,
  remarks: Remarks,
): Work {
  const { path } = source.media;
  if (!remarks.findings.some(({ name }) => name === "language-conflict")) {
    remarks.notices.push(...content.tracks.flatMap((track) => languageConflict(track, describeTrack(track)) ?? []));
  }
  const codecs = planCodecs(source, content.tracks, conversion, quality, remarks);
  const { container } = codecs;
  if (container === "mp4") checkFitsMp4(source, futureTracks(content.tracks, conversion), content.tags, remarks);
  const tracks = container === "mp4" ? asStoredInMp4(codecs.tracks) : codecs.tracks;
  const inPlace = asked === undefined;
  const keepsExtension = inPlace && container === muxerOf(source.media).replace("matroska", "mkv");
  const extension = keepsExtension ? extname(path) : `.${container}`;
  const renamed = inPlace ? path.slice(0, path.length - extname(path).length) + extension : path;
  const target = naming ? targetPath(path, episode, naming.value, extension, inPlace) : renamed;
  const route = tracks.some(({ handling }) => isEncode(handling)) ? "encode" : "remux";
  const work = { route, target, inPlace, cut: conversion.cut, ...content, ...codecs, tracks } as const;
  if (!needsFfmpeg({ ...work, source })) return work;
  const [video] = videoEncodes(work);
  const { ENCODER: muxer, ...otherTags } = content.tags;
  const tags = withoutStaleTags(muxer === source.media.tags.ENCODER ? otherTags : content.tags, false);
  // The mark of an MP4 that ffx has encoded is in the tag that was just removed.
  const mark = isEncodedByFfx(source.media) && source.media.container === "mp4" ? { ENCODING_PRESET: "unknown" } : null;
  return {
    ...work,
    tags: withTags(tags, video ? encodingTags(video) : mark ?? {}),
    tracks: tracks.map((track) => ({ ...track, tags: withoutStaleTags(track.tags, track.handling.kind !== "copy") })),
  };
}

/** If false, ffx copies the blocks of the Matroska source itself. */
export function needsFfmpeg(plan: Pick<Plan, "source" | "tracks" | "cut" | "container">): boolean {
  const { source, tracks, cut, container } = plan;
  return !isMatroska(source.media) || container === "mp4" || cut !== null ||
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
