/** Maps the channels of a source to Opus, which supports only a few layouts. */

/** Speakers in ffmpeg's order, from `ffmpeg -layouts`. */
const SPEAKERS: Readonly<Record<string, string>> = {
  "mono": "FC",
  "stereo": "FL+FR",
  "downmix": "FL+FR",
  "2.1": "FL+FR+LFE",
  "3.0": "FL+FR+FC",
  "3.0(back)": "FL+FR+BC",
  "3.1": "FL+FR+FC+LFE",
  "4.0": "FL+FR+FC+BC",
  "4.1": "FL+FR+FC+LFE+BC",
  "quad": "FL+FR+BL+BR",
  "quad(side)": "FL+FR+SL+SR",
  "5.0": "FL+FR+FC+BL+BR",
  "5.0(side)": "FL+FR+FC+SL+SR",
  "5.1": "FL+FR+FC+LFE+BL+BR",
  "5.1(side)": "FL+FR+FC+LFE+SL+SR",
  "6.0": "FL+FR+FC+BC+SL+SR",
  "hexagonal": "FL+FR+FC+BL+BR+BC",
  "6.1": "FL+FR+FC+LFE+BC+SL+SR",
  "6.1(back)": "FL+FR+FC+LFE+BL+BR+BC",
  "7.0": "FL+FR+FC+BL+BR+SL+SR",
  "7.1": "FL+FR+FC+LFE+BL+BR+SL+SR",
};

/** Ordered by channel count, starting at 1. Also used for a source whose layout has no name. */
export const OPUS_LAYOUTS = ["mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"] as const;
type OpusLayout = typeof OPUS_LAYOUTS[number];

/** With one pair of surround speakers, "side" and "back" mean the same place. */
const OTHER_SURROUND: Readonly<Record<string, string>> = { BL: "SL", BR: "SR", SL: "BL", SR: "BR" };

export interface ChannelRouting {
  readonly layout: OpusLayout;
  /** The source channel for each output channel, or null for silence. The list is null if ffmpeg must remix. */
  readonly sources: readonly (number | null)[] | null;
}

export function channelCount(layout: OpusLayout): number {
  return OPUS_LAYOUTS.indexOf(layout) + 1;
}

/** The smallest Opus layout that gives every source channel its own speaker. */
export function routeChannels(sourceLayout: string | null, channels: number): ChannelRouting {
  const usual = OPUS_LAYOUTS[channels - 1];
  if (usual === undefined) return { layout: "7.1", sources: null };
  const speakers = speakersOf(channels <= 2 ? usual : sourceLayout ?? usual);
  for (const layout of OPUS_LAYOUTS) {
    for (const named of [speakers, speakers.map((speaker) => OTHER_SURROUND[speaker] ?? speaker)]) {
      const wanted = speakersOf(layout);
      if (named.length !== channels || !named.every((speaker) => wanted.includes(speaker))) continue;
      return { layout, sources: wanted.map((speaker) => named.includes(speaker) ? named.indexOf(speaker) : null) };
    }
  }
  return { layout: usual, sources: null };
}

/** ffprobe writes a layout without a name as `4 channels (FL+FR+LFE+BC)`. */
function speakersOf(layout: string): string[] {
  return (SPEAKERS[layout] ?? /channels \((.*)\)/.exec(layout)?.[1] ?? "").split("+");
}
