/** When the frames of a video stream are shown, in seconds of the source's time. */
export interface FrameIndex {
  /** Ascending. */
  readonly times: readonly number[];
  readonly keys: readonly KeyFrame[];
  readonly bytes: number;
  /** Why the frames cannot be found again by their times, if so. */
  readonly obstacle: string | null;
}

export interface KeyFrame {
  readonly time: number;
  /** When it is decoded, by which some containers seek. */
  readonly decodeTime: number;
  /** The stream's bytes before it. */
  readonly offset: number;
}
