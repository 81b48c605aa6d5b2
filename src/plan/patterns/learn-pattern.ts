/** Learns a pattern's tracks and tags from one episode. */

import { basename } from "node:path";
import { parseEpisodeName } from "../../model/episode/name.ts";
import type { Media, Tags, Track } from "../../model/media.ts";
import { sourceTrackOf } from "../../model/plan.ts";
import type { Settings } from "../../model/rules/resolved.ts";
import type { Pattern, TargetTrack } from "../../model/rules/rules.ts";
import type { TagRules } from "../../model/settings.ts";
import { withoutAddedTracks } from "../by-rule/added-audio.ts";
import type { Remarks } from "../remarks.ts";
import { matchesAny, withoutStaleTags, withoutTags } from "../tags.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";
import { keepOneFlagOfEach } from "../tracks/label-tracks.ts";
import { chooseTracks } from "./pattern-tracks.ts";

/** These tags differ between episodes. Patterns leave them out, so that each file keeps its own values. */
const EPISODE_TAGS = [
  ...["*TITLE*", "DESCRIPTION", "SYNOPSIS", "SUMMARY", "PLOT", "KEYWORDS", "*RATING", "URL", "PURL", "ITUN*"],
  ...["*DATE*", "YEAR", "*_TIME", "TIMECODE", "*EPISODE*", "*SEASON*", "*PART*", "TRACK", "DISC", "ALBUM"],
  ...["IMDB*", "TMDB*", "TVDB*", "*_ID", "*_ID-*", "CATALOG_NUMBER", "*CRC*", "*MD5*", "*HASH*", "*FILENAME*"],
  ...["DIRECTOR", "WRITTEN_BY", "SCREENPLAY_BY", "ACTOR", "CHARACTER", "REPLAYGAIN_*", "R128_*"],
  ...["ENCODER*", "ENCODING*", "WRITING*"],
];

export function learnPattern(
  media: Media,
  settings: Settings,
  rules: TagRules,
  remarks: Remarks,
): Pick<Pattern, "tracks" | "tags"> {
  const original = settings.trackOrder ? media : withoutAddedTracks(media).media;
  const kept = keepOneFlagOfEach(chooseTracks(original, settings, remarks), remarks);
  return {
    tags: sharedTags(media, media.tags, [...rules.remove, ...rules.ignore, ...Object.keys(rules.signature)]),
    tracks: kept.flatMap((track) => {
      const source = sourceTrackOf(original, track);
      return source ? [targetOf(media, source, track, rules.tracks)] : [];
    }),
  };
}

function targetOf(media: Media, source: Track, kept: KeptTrack, rules: TagRules["tracks"]): TargetTrack {
  const { type, index, flags, codec, channels = null } = source;
  const title = hasEpisodeTitle(media, source) ? null : source.title ?? "";
  const unchangedTitle = matchesAny("TITLE", rules.remove) ? "" : title;
  return {
    source: { type, index, language: source.language ?? "und", title, flags, codec, channels },
    language: kept.language ?? "und",
    title: kept.title === source.title ? unchangedTitle : kept.title ?? "",
    flags: kept.flags,
    tags: sharedTags(media, kept.tags, [...rules.remove, ...rules.ignore]),
    audioLayout: null,
    optional: false,
  };
}

function sharedTags(media: Media, tags: Tags, configured: readonly string[]): Tags {
  const candidates = withoutTags(withoutStaleTags(tags, true), [...EPISODE_TAGS, ...configured]);
  return Object.fromEntries(Object.entries(candidates).filter(([, value]) => value && !namesEpisode(media, value)));
}

/** A video title that is in the file name is the episode title. An audio title such as `German` may be there too. */
function hasEpisodeTitle(media: Media, { type, title }: Track): boolean {
  return title !== null &&
    (namesEpisode(media, title) || (type === "video" && containsWords(basename(media.path), title)));
}

function namesEpisode({ path, title }: Media, text: string): boolean {
  const numbers = parseEpisodeName(text);
  return (title !== null && containsWords(text, title)) ||
    (numbers !== null && numbers.episodes.join() === parseEpisodeName(path)?.episodes.join());
}

function containsWords(text: string, part: string): boolean {
  const words = (each: string): string =>
    ` ${each.normalize("NFC").toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join(" ")} `;
  return words(text).includes(words(part));
}
