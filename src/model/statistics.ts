export interface TrackStatistics {
  readonly frames: number;
  readonly bytes: number;
  /** In seconds. */
  readonly duration: number | null;
  /** In bits per second. */
  readonly bitRate: number | null;
}
