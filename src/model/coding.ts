/** How a file's streams are encoded. It comes from ffprobe, and is needed only when ffmpeg does the work. */

export type Ratio = readonly [over: number, under: number];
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

/** Uses ffmpeg's names. Null if the source has no value. */
export interface Colour {
  readonly range: string | null;
  readonly matrix: string | null;
  readonly transfer: string | null;
  readonly primaries: string | null;
}

export interface Picture {
  /** As the picture is shown: after the header's crop and the rotation. */
  readonly width: number;
  readonly height: number;
  /** Degrees anticlockwise. */
  readonly rotation: number;
  readonly pixelFormat: string | null;
  readonly bitDepth: number;
  readonly frameRate: number | null;
  /** The header states an impossible rate, so `frameRate` is from the timestamps. */
  readonly hasFalseRate?: true;
  readonly interlaced: boolean;
  readonly colour: Colour;
  readonly mastering: Mastering | null;
  readonly lightLevel: LightLevel | null;
  readonly dolbyVisionProfile: number | null;
  /** Set if the header hides borders: where the shown picture starts in the stored one. */
  readonly visibleArea?: { readonly x: number; readonly y: number };
  /** Set if ffmpeg would take a wrong pixel aspect ratio from the source. */
  readonly pixelAspect?: Ratio;
  /** Set if the stream changes: the other sizes that its frames have, each with its display aspect ratio. */
  readonly otherSizes?: readonly { readonly width: number; readonly height: number; readonly aspect: number }[];
}

export interface StreamCoding {
  /** False if this ffmpeg does not know the codec. */
  readonly recognised: boolean;
  readonly picture: Picture | null;
  /** As ffprobe gives them. The level's unit depends on the codec. */
  readonly profile?: string;
  readonly level?: number;
  /** An MP4's codec tag, such as `hvc1`. */
  readonly tag?: string;
  /** True if the stream has B-frames. */
  readonly reordersFrames: boolean;
  readonly channels: number | null;
  readonly channelLayout: string | null;
  readonly sampleBits: number | null;
  /** Of the first frames. */
  readonly pixelAspect: Ratio;
  /** An MP4 states how many packets a track has, and when it ends. */
  readonly statedPackets: number | null;
  readonly statedEnd: number | null;
  /** A trial has shown that ffmpeg cannot copy the stream into Matroska. */
  readonly copyFails?: true;
}

export interface Coding {
  /** The first timestamp, in seconds. */
  readonly start: number;
  /** The duration in the header, not one that is calculated from the content. */
  readonly statedDuration: number | null;
  /** A stream starts so late that ffmpeg must be told to probe more of the file to find it. */
  readonly hasLateStreams: boolean;
  /** The indexes of the tracks whose start an MP4's edit list hides. Read only before a change by rule. */
  readonly trimmed?: readonly number[];
  /** By stream index. */
  readonly streams: readonly StreamCoding[];
}

/** The HDR of the picture that every player sees, also one that ignores Dolby Vision. */
export function baseHdr({ colour: { transfer } }: Picture): "hdr10" | "hlg" | null {
  return transfer === "smpte2084" ? "hdr10" : transfer === "arib-std-b67" ? "hlg" : null;
}

/** Profile 5 has its own colour space, so the picture is green and purple without the Dolby data. */
export function needsDolbyVision({ dolbyVisionProfile }: Picture): boolean {
  return dolbyVisionProfile === 5;
}
