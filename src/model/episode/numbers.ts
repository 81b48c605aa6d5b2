/** Which episode a file holds. An absolute number has no season; a dated name may have no episode. */
export interface EpisodeNumbers {
  readonly season: number | null;
  /** Ascending, with ranges written out. */
  readonly episodes: readonly number[];
  /** `YYYY-MM-DD`. */
  readonly date?: string;
}
