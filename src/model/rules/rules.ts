import type { Tags, TrackFlag, TrackType } from "../media.ts";
import type { Digits } from "../settings.ts";

/** How a pattern recognises a track. Null fields are ignored. */
export interface SourceTrack {
  readonly type: TrackType;
  readonly index: number | null;
  /** A BCP 47 tag, or `und`. */
  readonly language: string | null;
  readonly title: string | null;
  readonly flags: readonly TrackFlag[] | null;
  readonly codec: string | null;
  readonly channels: number | null;
}

/** A track that every episode should have. Null fields stay as they are in the source. */
export interface TargetTrack {
  readonly source: SourceTrack;
  /** A BCP 47 tag, or `und`. */
  readonly language: string | null;
  /** Empty for no title. */
  readonly title: string | null;
  readonly flags: readonly TrackFlag[] | null;
  /** These override the source's tags; an empty value removes a tag. */
  readonly tags: Tags;
  /** One of `OPUS_LAYOUTS`. An encode mixes the track to this layout. */
  readonly audioLayout: string | null;
  readonly optional: boolean;
}

/** Adds offsets to the numbers of one source season. A null first or last episode means no limit. */
export interface Shift {
  readonly id: number;
  readonly season: number;
  readonly firstEpisode: number | null;
  readonly lastEpisode: number | null;
  readonly seasonOffset: number;
  readonly episodeOffset: number;
}

export interface Pattern {
  readonly id: number;
  /** Null for a pattern that applies to every file of its show that no other pattern matches. */
  readonly regex: string | null;
  readonly quality: number | null;
  /** These override the source's tags; an empty value removes a tag. `TITLE` is the file's title. */
  readonly tags: Tags;
  readonly shifts: readonly Shift[];
  /** In output order. */
  readonly tracks: readonly TargetTrack[];
}

/** With the show, because a new database gives out the same pattern IDs again. */
export interface PatternId {
  readonly show: number;
  readonly pattern: number;
}

export interface Show {
  /** The TMDB ID, or any number if TMDB is not used. */
  readonly id: number;
  readonly name: string;
  readonly year: number | null;
  readonly quality: number | null;
  readonly notes: string;
  readonly episodeGroup: string | null;
  readonly digits: Digits;
  readonly shifts: readonly Shift[];
  readonly patterns: readonly Pattern[];
}
