/** The command line's track options, applied to the tracks of a pattern instead of those of a plan. */

import { FfxError } from "../../model/error.ts";
import { determined } from "../../model/language.ts";
import type { Media, Track } from "../../model/media.ts";
import { sourceIndexOf } from "../../model/plan.ts";
import { COMMAND_LINE, mergeLayers, type Settings } from "../../model/rules/resolved.ts";
import type { Pattern, TargetTrack } from "../../model/rules/rules.ts";
import type { Remarks } from "../remarks.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";
import { keepOneFlagOfEach, labelTracks } from "../tracks/label-tracks.ts";
import { inOrderOfType, selectTracks } from "../tracks/select-tracks.ts";

/** The tracks that a pattern would have, in output order. */
export function chooseTracks(media: Media, settings: Settings, remarks: Remarks): KeptTrack[] {
  const rules = mergeLayers([COMMAND_LINE, settings]);
  const selected = inOrderOfType(selectTracks(media, rules, false, remarks));
  return labelTracks(media.path, selected.filter(({ type }) => type !== "data"), rules, remarks);
}

/** Fields that no option sets stay unchanged, even if they are null. */
export function reviseTracks(pattern: Pattern, settings: Settings, remarks: Remarks): TargetTrack[] {
  const { trackLanguages: languages = {}, trackTitles: titles = {} } = settings;
  const keep: Settings["trackLanguages"] = { audio: settings.keepAudio, subtitle: settings.keepSubtitles };
  const unknown = pattern.tracks.find(({ source, language }) => keep[source.type] && !(language ?? source.language));
  if (unknown) {
    throw new FfxError(`pattern ${pattern.id} does not have a language for every ${unknown.source.type} track`, {
      hint: "drop tracks with --track-order, or learn them again with --from",
    });
  }
  const byIndex = tracksByIndex(pattern.tracks);
  const setsFlags = ({ source: { type } }: TargetTrack): boolean =>
    Boolean(settings.defaultTracks?.[type] ?? settings.forcedTracks?.[type]);
  const tracks = [...byIndex].map(([index, target]) => asTrack(index, target, setsFlags(target)));
  const kept = keepOneFlagOfEach(chooseTracks(asMedia(pattern, tracks), settings, remarks), remarks);
  return kept.flatMap((track) => {
    const target = byIndex.get(sourceIndexOf(track) ?? NaN);
    if (target === undefined) return [];
    const position = kept.filter(({ type }) => type === track.type).indexOf(track);
    return [{
      ...target,
      language: languages[track.type]?.[position] ?? target.language,
      title: titles[track.type]?.[position] ?? target.title,
      flags: setsFlags(target) ? track.flags : target.flags,
    }];
  });
}

/** Keyed by source index. A track without its own index gets the lowest free number. */
export function tracksByIndex(tracks: readonly TargetTrack[]): Map<number, TargetTrack> {
  const byIndex = new Map<number, TargetTrack>();
  const stated = new Set(tracks.map(({ source }) => source.index));
  let free = 0;
  for (const track of tracks) {
    while (stated.has(free) || byIndex.has(free)) free++;
    const { index } = track.source;
    byIndex.set(index === null || byIndex.has(index) ? free : index, track);
  }
  return byIndex;
}

export function markOptional(
  tracks: readonly TargetTrack[],
  indexes: readonly number[],
  optional: boolean,
): TargetTrack[] {
  const byIndex = tracksByIndex(tracks);
  const absent = indexes.find((index) => !byIndex.has(index));
  if (absent !== undefined) {
    throw new FfxError(`the pattern has no track with source index ${absent}`, {
      hint: `its tracks are ${[...byIndex.keys()].join(", ")}`,
    });
  }
  return [...byIndex].map(([index, track]) => indexes.includes(index) ? { ...track, optional } : track);
}

function asTrack(index: number, { source, ...target }: TargetTrack, statesFlags: boolean): Track {
  const language = target.language ?? source.language;
  return {
    index,
    type: source.type,
    typeIndex: 0,
    codec: source.codec,
    uid: null,
    language: determined(language),
    title: target.title ?? source.title,
    flags: target.flags ?? (statesFlags ? source.flags : null) ?? [],
    tags: target.tags,
  };
}

function asMedia({ id, tags }: Pattern, tracks: readonly Track[]): Media {
  const nothing = { size: 0, duration: null, title: null, attachments: [], chapters: [], warnings: [] };
  return { path: `pattern ${id}`, container: "matroska", tags, tracks, ...nothing };
}
