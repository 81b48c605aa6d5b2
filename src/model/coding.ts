/** How a file's streams are coded. Only ffprobe can tell, and only work done by ffmpeg needs it. */

export type Chromaticity = readonly [x: number, y: number];

export interface Mastering {
  readonly red: Chromaticity;
  readonly green: Chromaticity;
  readonly blue: Chromaticity;
  readonly white: Chromaticity;
  /** In cd/m². */
  readonly minLuminance: number;
  readonly maxLuminance: number;
}

export interface LightLevel {
  readonly maxContent: number;
  readonly maxAverage: number;
}

/** ffmpeg's names; null where the source does not say. */
export interface Colour {
  readonly range: string | null;
  readonly matrix: string | null;
  readonly transfer: string | null;
  readonly primaries: string | null;
}

export interface Picture {
  /** As ffmpeg's filters see them: after the rotation. */
  readonly width: number;
  readonly height: number;
  /** Degrees anticlockwise. */
  readonly rotation: number;
  readonly pixelFormat: string | null;
  readonly bitDepth: number;
  readonly frameRate: number | null;
  readonly interlaced: boolean;
  readonly colour: Colour;
  readonly mastering: Mastering | null;
  readonly lightLevel: LightLevel | null;
  readonly dolbyVisionProfile: number | null;
}

export interface StreamCoding {
  /** False where this ffmpeg does not know the codec. */
  readonly recognised: boolean;
  readonly picture: Picture | null;
  /** It has B-frames. */
  readonly reordersFrames: boolean;
  readonly channels: number | null;
  readonly channelLayout: string | null;
}

export interface Coding {
  /** The first timestamp, in seconds. */
  readonly start: number;
  /** The length that the header promises, as opposed to one worked out from the content. */
  readonly statedDuration: number | null;
  /** Some stream starts so late that ffmpeg must be told to look further for it. */
  readonly hasLateStreams: boolean;
  /** By stream index. */
  readonly streams: readonly StreamCoding[];
}
