import { FfxError } from "../../model/error.ts";
import { determined, iso639, languageMatches } from "../../model/language.ts";
import { type Media, TRACK_TYPES } from "../../model/media.ts";
import { sourceIndexOf } from "../../model/plan.ts";
import type { Rules, Settings } from "../../model/rules/resolved.ts";
import type { Remarks } from "../remarks.ts";
import { withTags } from "../tags.ts";
import { describeTrack, keep, type KeptTrack } from "./kept-track.ts";
import { matchTracks, type TrackMatch } from "./match-tracks.ts";

/** Which of the source's tracks are kept, and in what order. */
export function selectTracks(
  media: Media,
  rules: Rules,
  inPlace: boolean,
  remarks: Remarks,
): KeptTrack[] {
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
  const kept = applyKeepLists(ordered, rules, remarks);
  for (const track of all) {
    const isSame = (other: KeptTrack): boolean => sourceIndexOf(other) === sourceIndexOf(track);
    if (kept.some(isSame)) continue;
    const why = ordered.some(isSame) ? "the keep-list" : order ? "--track-order" : "the pattern";
    remarks.reasons.push(`${describeTrack(track)} is dropped by ${why}`);
  }
  return kept;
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
    tags: withTags(track.tags, target.tags),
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

function applyKeepLists(tracks: readonly KeptTrack[], rules: Rules, remarks: Remarks): KeptTrack[] {
  const lists: Settings["trackLanguages"] = { audio: rules.keepAudio?.value, subtitle: rules.keepSubtitles?.value };
  const originalLanguage = rules.originalLanguage?.value ?? null;
  const flaggedOriginal = tracks.filter((track) => track.flags.includes("original"));
  const originals = originalLanguage ? [originalLanguage] : flaggedOriginal.flatMap((track) => track.language ?? []);
  const unknownOriginal = originalLanguage === null && flaggedOriginal.length === 0;
  const isListed = (track: KeptTrack): boolean =>
    lists[track.type]?.some((wanted) =>
      wanted === "original"
        ? unknownOriginal || flaggedOriginal.includes(track) ||
          originals.some((original) => languageMatches(track.language, original))
        : languageMatches(track.language, wanted)
    ) ?? true;
  if (unknownOriginal && tracks.some((track) => lists[track.type]?.includes("original"))) {
    const detail = "the original language is not known, so a keep-list with `original` dropped nothing";
    remarks.findings.push({ name: "original-language-unknown", detail });
  }
  const audio = tracks.filter((track) => track.type === "audio");
  if (audio.length === 0 || audio.some(isListed)) return tracks.filter(isListed);
  const languages = audio.map((track) => iso639(track.language)).join(", ");
  remarks.findings.push({
    name: "kept-unlisted-audio",
    detail: `no audio is on the keep-list, so it is kept: ${languages}`,
  });
  return tracks.filter((track) => track.type === "audio" || isListed(track));
}
