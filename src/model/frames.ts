/** When the frames of a video stream are shown, in seconds of the source's time. */
export interface FrameIndex {
  /** Ascending. */
  readonly times: readonly number[];
  readonly keys: readonly KeyFrame[];
  readonly bytes: number;
  /** Why seeking to frames by timestamp is not reliable; null if it is. */
  readonly obstacle: string | null;
}

export interface KeyFrame {
  readonly time: number;
  /** The decode timestamp, which some containers use for seeking. */
  readonly decodeTime: number;
  /** The number of bytes in the stream before this frame. */
  readonly offset: number;
}
