/** Which episode a file contains. An absolute number has no season; a name with a date may have no episode. */
export interface EpisodeNumbers {
  readonly season: number | null;
  /** Ascending, with ranges written out. */
  readonly episodes: readonly number[];
  /** `YYYY-MM-DD`. */
  readonly date?: string;
}
