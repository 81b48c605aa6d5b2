import { FfxError } from "../../model/error.ts";
import { determined } from "../../model/language.ts";
import { type Media, TRACK_TYPES } from "../../model/media.ts";
import { sourceIndexOf } from "../../model/plan.ts";
import type { Rules } from "../../model/rules/resolved.ts";
import { PolicySteps } from "../policy/apply.ts";
import type { Remarks } from "../remarks.ts";
import { withoutLanguageTag, withTags } from "../tags.ts";
import { describeTrack, keep, type KeptTrack } from "./kept-track.ts";
import { matchTracks, type TrackMatch } from "./match-tracks.ts";

/** Which of the source's tracks are kept, and in what order. */
export function selectTracks(
  media: Media,
  rules: Rules,
  inPlace: boolean,
  remarks: Remarks,
  policy = new PolicySteps(media, rules, remarks),
): readonly KeptTrack[] {
  const [pattern, order] = [rules.patternTracks?.value, rules.trackOrder?.value];
  const all = media.tracks.map(keep);
  // Patterns ignore data tracks, such as an MP4's chapters.
  const data = all.filter(({ type }) => type === "data");
  const patterned = pattern ? [...matchTracks(media, pattern, inPlace).map(applyTarget), ...data] : all;
  const ordered = order
    ? order.map((index) => trackAt(media, index, [...patterned, ...all]))
    : pattern || !inPlace
    ? inOrderOfType(patterned)
    : patterned;
  for (const track of pattern || order ? all : []) {
    if (ordered.some((other) => sourceIndexOf(other) === sourceIndexOf(track))) continue;
    remarks.reasons.push(`${describeTrack(track)} is dropped by ${order ? "--track-order" : "the pattern"}`);
  }
  return policy.select(ordered);
}

export function inOrderOfType<T extends Pick<KeptTrack, "type">>(tracks: readonly T[]): T[] {
  return TRACK_TYPES.flatMap((type) => tracks.filter((track) => track.type === type));
}

export function applyTarget({ target, track }: TrackMatch): KeptTrack {
  const language = target.language ?? track.language;
  return {
    ...keep(track),
    target,
    language: determined(language),
    title: (target.title ?? track.title) || null,
    flags: target.flags ?? track.flags,
    tags: withTags(target.language === null ? track.tags : withoutLanguageTag(track.tags), target.tags),
  };
}

function trackAt(media: Media, index: number, tracks: readonly KeptTrack[]): KeptTrack {
  const track = tracks.find((candidate) => sourceIndexOf(candidate) === index);
  if (track) return track;
  throw new FfxError(`--track-order lists track ${index}, which the file does not have`, {
    path: media.path,
    hint: `its tracks are ${media.tracks.map((each) => each.index).join(", ")}`,
  });
}
