/** The JSON that scripts rely on. Each key is listed, so that a change to the model cannot alter it. */
import type { Episode, Numbering } from "../model/episode/episode.ts";
import { iso639 } from "../model/language.ts";
import type { Media, Track } from "../model/media.ts";
import type { Policy } from "../model/rules/policy.ts";
import type { TrackStatistics } from "../model/statistics.ts";

export function mediaJson(media: Media, statistics: readonly TrackStatistics[] = []): object {
  const { path, container, size, duration, title, tags, warnings } = media;
  return {
    path,
    container,
    size,
    duration,
    title,
    tags,
    tracks: media.tracks.map((track, position) => trackJson(track, statistics[position])),
    attachments: media.attachments.map(({ name, mimeType, size, format }) => ({ name, mimeType, size, format })),
    chapters: media.chapters.map(({ start, end, title }) => ({ start, end, title })),
    warnings,
  };
}

function trackJson(track: Track, statistics: TrackStatistics | undefined): object {
  const { index, type, typeIndex, codec, uid, title, flags, tags, width, height, channels, sampleRate } = track;
  const [language, languageTag] = [track.language && iso639(track.language), track.language];
  return {
    index,
    type,
    typeIndex,
    codec,
    uid,
    language,
    languageTag,
    title,
    flags,
    tags,
    width,
    height,
    channels,
    sampleRate,
    ...statistics,
  };
}

export function episodeJson(
  { numbering, show, pattern, movie }: Episode,
): { numbering: Numbering | null; match: object | null; movie?: number } {
  return {
    numbering: numbering.source || numbering.target ? numbering : null,
    match: show && { show: show.id, pattern: pattern?.id ?? null },
    ...movie && { movie: movie.id },
  };
}

export function policyJson(policies: readonly Policy[]): string[] | null {
  return policies.length > 0 ? policies.map(({ folder }) => folder) : null;
}
