import type { Tags, TrackFlag, TrackType } from "../media.ts";
import type { Digits } from "../settings.ts";

/** How a pattern recognises a track. What is null is not looked at. */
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

/** A track that every episode should have. What is null stays as it is in the source. */
export interface TargetTrack {
  readonly source: SourceTrack;
  /** A BCP 47 tag, or `und`. */
  readonly language: string | null;
  /** Empty for no title. */
  readonly title: string | null;
  readonly flags: readonly TrackFlag[] | null;
  /** Set over the source's tags; an empty value removes one. */
  readonly tags: Tags;
  /** One of `OPUS_LAYOUTS`, which an encode mixes the track to. */
  readonly audioLayout: string | null;
  readonly optional: boolean;
}

/** Adds offsets to the numbers of one source season. A null end of the range is open. */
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
  readonly regex: string;
  readonly quality: number | null;
  /** Set over the source's tags; an empty value removes one. `TITLE` is the file's title. */
  readonly tags: Tags;
  readonly shifts: readonly Shift[];
  /** In output order. */
  readonly tracks: readonly TargetTrack[];
}

export interface Show {
  /** TMDB's, or any number without TMDB. */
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
