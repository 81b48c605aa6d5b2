/** Maps the channels of a source to an encoder, which supports only a few layouts. */
import type { AudioCodec } from "./encoders.ts";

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
  "6.0(front)": "FL+FR+FLC+FRC+SL+SR",
  "6.1(front)": "FL+FR+LFE+FLC+FRC+SL+SR",
  "7.0(front)": "FL+FR+FC+FLC+FRC+SL+SR",
  "7.1(wide)": "FL+FR+FC+LFE+BL+BR+FLC+FRC",
  "7.1(wide-side)": "FL+FR+FC+LFE+FLC+FRC+SL+SR",
  "3.1.2": "FL+FR+FC+LFE+TFL+TFR",
  "5.1.2": "FL+FR+FC+LFE+SL+SR+TFL+TFR",
  "5.1.2(back)": "FL+FR+FC+LFE+BL+BR+TFL+TFR",
  "5.1.4": "FL+FR+FC+LFE+SL+SR+TFL+TFR+TBL+TBR",
  "7.1.2": "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR",
  "7.1.4": "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR",
  "7.2.3": "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBC+LFE2",
  "9.1.4": "FL+FR+FC+LFE+BL+BR+FLC+FRC+SL+SR+TFL+TFR+TBL+TBR",
  "9.1.6": "FL+FR+FC+LFE+BL+BR+FLC+FRC+SL+SR+TFL+TFR+TBL+TBR+TSL+TSR",
  "octagonal": "FL+FR+FC+BL+BR+BC+SL+SR",
  "cube": "FL+FR+BL+BR+TFL+TFR+TBL+TBR",
  "hexadecagonal": "FL+FR+FC+BL+BR+BC+SL+SR+TFL+TFC+TFR+TBL+TBC+TBR+WL+WR",
  "22.2": "FL+FR+FC+LFE+BL+BR+FLC+FRC+BC+SL+SR+TC+TFL+TFC+TFR+TBL+TBC+TBR+LFE2+TSL+TSR+BFC+BFL+BFR",
};

/** What ffmpeg assumes for PCM in Matroska, which has no layout. */
const PCM_LAYOUTS = ["mono", "stereo", "2.1", "4.0", "5.0", "5.1", "6.1", "7.1"];

/** Where a speaker's sound goes if the layout lacks that speaker. The first pattern that fits counts. */
const NEAREST_SPEAKERS: readonly (readonly [speaker: RegExp, ...choices: string[]])[] = [
  [/^LFE/, "LFE", "FL+FR"],
  [/^(T?BL)$/, "BL", "SL", "FL"],
  [/^(T?BR)$/, "BR", "SR", "FR"],
  [/^(SL|TSL|SSL|SDL|TTL)$/, "SL", "BL", "FL"],
  [/^(SR|TSR|SSR|SDR|TTR)$/, "SR", "BR", "FR"],
  [/^T?BC$/, "BC", "BL+BR", "FL+FR"],
  [/L$|^FLC$/, "FL"],
  [/R$|^FRC$/, "FR"],
  [/^/, "FC", "FL+FR"],
];

/** Ordered by channel count, starting at 1. Also used for a source whose layout has no name. */
export const OPUS_LAYOUTS = ["mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"] as const;
type OpusLayout = typeof OPUS_LAYOUTS[number];

/** ffmpeg's AAC encoder describes other layouts in a way that few players read. */
const CODEC_LAYOUTS: Readonly<Record<AudioCodec, readonly OpusLayout[]>> = {
  opus: OPUS_LAYOUTS,
  flac: OPUS_LAYOUTS,
  aac: ["mono", "stereo", "3.0", "5.0", "5.1", "7.1"],
  ac3: OPUS_LAYOUTS.slice(0, 6),
  eac3: OPUS_LAYOUTS.slice(0, 6),
};

/** Jellyfin's dialogue downmix: the centre at full level, and every other speaker at this one. */
const BACKGROUND_GAIN = 0.3;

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

export function layoutsOf(codec: AudioCodec): readonly OpusLayout[] {
  return CODEC_LAYOUTS[codec];
}

/** The codec's smallest layout that gives every source channel its own speaker. */
export function routeChannels(
  sourceLayout: string | null,
  channels: number,
  codec: AudioCodec = "opus",
): ChannelRouting {
  const [usual, layouts] = [OPUS_LAYOUTS[channels - 1], layoutsOf(codec)];
  const mixed = { layout: layouts.find((each) => channelCount(each) >= channels) ?? layouts.at(-1)!, sources: null };
  if (usual === undefined) return mixed;
  const isPlain = channels === 1 || (channels === 2 && !sourceLayout?.includes("LFE"));
  const speakers = speakersOf(isPlain ? usual : sourceLayout ?? usual);
  for (const layout of layouts) {
    for (const named of [speakers, speakers.map((speaker) => OTHER_SURROUND[speaker] ?? speaker)]) {
      const wanted = speakersOf(layout);
      if (named.length !== channels || !named.every((speaker) => wanted.includes(speaker))) continue;
      return { layout, sources: wanted.map((speaker) => named.includes(speaker) ? named.indexOf(speaker) : null) };
    }
  }
  return mixed;
}

/**
 * For each channel of `layout`, the gain of each source channel. ffmpeg's own mix would drop the speakers that it has no
 * rule for, such as those in the ceiling. Null if the source's speakers are not known, or if a smaller layout was asked for.
 */
export function mixGains(
  sourceLayout: string | null,
  layout: OpusLayout,
  codec: AudioCodec = "opus",
): number[][] | null {
  const [sources, targets] = [speakersOf(sourceLayout ?? ""), speakersOf(layout)];
  if (sources[0] === "" || routeChannels(sourceLayout, sources.length, codec).layout !== layout) return null;
  const gainOf = (source: string, target: string): number => {
    const [, ...choices] = NEAREST_SPEAKERS.find(([speaker]) => speaker.test(source))!;
    const chosen = choices.map((choice) => choice.split("+")).find((all) =>
      all.every((each) => targets.includes(each))
    );
    const isOwn = source === target || (OTHER_SURROUND[source] === target && !sources.includes(target));
    return chosen?.includes(target) ? (isOwn ? 1 : Math.SQRT1_2) : 0;
  };
  return targets.map((target) => sources.map((source) => gainOf(source, target)));
}

/** The gains of a stereo downmix in which speech stands out. Null if the source has no centre speaker. */
export function dialogueGains(sourceLayout: string | null): number[][] | null {
  const sources = speakersOf(sourceLayout ?? "");
  if (sources.length <= 2 || !sources.includes("FC")) return null;
  const sideOf = (speaker: string): string => /([LR])C?$/.exec(speaker)?.[1] ?? "";
  return ["L", "R"].map((side) =>
    sources.map((speaker) =>
      speaker === "FC" ? 1 : !speaker.startsWith("LFE") && [side, ""].includes(sideOf(speaker)) ? BACKGROUND_GAIN : 0
    )
  );
}

export function keepsLayoutInPcm(layout: string | null, channels: number): boolean {
  const places = (name = ""): string => speakersOf(name).join().replaceAll(channels <= 6 ? /S(?=[LR])/g : /^$/g, "B");
  return layout === null || (channels <= 2 && !layout.includes("LFE")) ||
    places(layout) === places(PCM_LAYOUTS[channels - 1]);
}

/** ffprobe writes a layout without a name as `4 channels (FL+FR+LFE+BC)`. */
function speakersOf(layout: string): string[] {
  return (SPEAKERS[layout] ?? /channels \((.*)\)/.exec(layout)?.[1] ?? "").split("+");
}
