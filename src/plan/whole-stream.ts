/** A plan is made from a file's first frames. This corrects it once the whole file has been read. */
import type { Picture, StreamCoding } from "../model/coding.ts";
import {
  type Cut,
  isAdded,
  isAudioEncode,
  type Plan,
  type PlannedTrack,
  sourceIndexOf,
  sourceTrackOf,
} from "../model/plan.ts";
import {
  type AudioShape,
  displayAspect,
  longestOfEachSize,
  shapesIn,
  type ShapeSpan,
  type VideoShape,
} from "../model/shapes.ts";
import { audioEncode } from "./codecs/audio.ts";
import { outputDepth } from "./codecs/video.ts";

/** These codecs can state a new picture or layout in any key frame. */
const CHANGEABLE =
  /^(mpeg[12]video|mpeg4|h26[34]|hevc|vvc|vc1|vp[689]f?|av1|flv1|dvvideo|e?ac3|aac(_latm)?|mp[123]|dts|truehd)$/;
/** A video call can have hundreds, which would not fit on a command line. The rest are stretched to fit. */
const MAX_SIZES = 20;
const BROADCAST_CONTAINERS = ["mpegts", "mpeg", "wtv", "asf", "mpegvideo", "ac3", "eac3", "aac", "loas"];

/** What must be decoded to find the shapes. A copy needs them only where ffmpeg makes a header from the first frames. */
export function shapesNeeded({ source: { media }, tracks }: Plan): "video" | "audio" | null {
  const isBroadcast = BROADCAST_CONTAINERS.includes(media.container);
  const changeable = tracks.filter((track) =>
    (isBroadcast || track.handling.kind !== "copy") && CHANGEABLE.test(sourceTrackOf(media, track)?.codec ?? "")
  );
  return changeable.some(({ type }) => type === "video") ? "video" : changeable.length > 0 ? "audio" : null;
}

/** The part of the source that the output holds, in the source's timestamps. */
export function sourceWindow({ cut, source: { coding } }: Plan): Cut | null {
  return cut && { ...cut, start: cut.start + (coding?.start ?? 0) };
}

/** Video gets the shape that lasts longest, and audio the layout with the most channels. `spans` is by stream index. */
export function forWholeStreams(plan: Plan, spans: (index: number) => readonly ShapeSpan[] | undefined): Plan {
  const { source, source: { coding } } = plan;
  if (coding === null) return plan;
  const streams = coding.streams.map((stream, index): StreamCoding => {
    const { video, audio } = shapesIn(spans(index), sourceWindow(plan));
    return stream.picture ? withVideoShapes(stream, stream.picture, video) : withAudioShapes(stream, audio);
  });
  const remarks = { findings: [...plan.findings], notices: [...plan.notices] };
  const tracks = plan.tracks.map((track, position): PlannedTrack => {
    const [index, { handling }] = [sourceIndexOf(track) ?? NaN, track];
    const stream = streams[index];
    if (!stream || stream === coding.streams[index]) return track;
    if (isAudioEncode(handling) && plan.audioBitrates && !plan.fixedLayouts?.includes(position)) {
      remarks.notices.push(`audio track ${index} changes its channels, and is encoded with all ${stream.channels}`);
      return { ...track, handling: audioEncode(stream, null, plan.audioBitrates) };
    }
    // A recording may start in stereo. Its downmix must know the centre speaker of the later part.
    if (isAudioEncode(handling) && isAdded(track)) {
      return { ...track, handling: { ...handling, sources: null, sourceLayout: stream.channelLayout } };
    }
    const { picture } = stream;
    if (handling.kind !== "video" || !picture) return track;
    const size = `${picture.width}x${picture.height}`;
    remarks.notices.push(`video track ${index} changes its picture, and is encoded as its longest part, ${size}`);
    const canCrop = size === `${handling.picture.width}x${handling.picture.height}`;
    if (handling.filters.crop && !canCrop) {
      remarks.findings.push({ name: "not-cropped", detail: `the crop was made for the first frames, not for ${size}` });
    }
    const isLimited = handling.bitDepth < outputDepth(handling.encoder, handling.picture);
    const bitDepth = isLimited ? handling.bitDepth : outputDepth(handling.encoder, picture);
    const filters = { ...handling.filters, crop: canCrop ? handling.filters.crop : null };
    return { ...track, handling: { ...handling, picture, filters, bitDepth } };
  });
  return { ...plan, ...remarks, tracks, source: { ...source, coding: { ...coding, streams } } };
}

function withVideoShapes(stream: StreamCoding, first: Picture, shapes: readonly VideoShape[]): StreamCoding {
  const [longest] = shapes;
  // A header's crop or rotation was made for one size.
  if (!longest || first.visibleArea || first.rotation !== 0) return stream;
  const { width, height, pixelAspect, pixelFormat, bitDepth, colour } = longest;
  const isAsPlanned = width === first.width && height === first.height && bitDepth === first.bitDepth &&
    String(pixelAspect) === String(stream.pixelAspect);
  if (isAsPlanned && shapes.length === 1) return stream;
  const otherSizes = longestOfEachSize(shapes).slice(1, MAX_SIZES)
    .map((shape) => ({ width: shape.width, height: shape.height, aspect: displayAspect(shape) }));
  // The container may state colours that the frames do not.
  const stated = Object.fromEntries(Object.entries(colour).filter(([, name]) => name !== null));
  const colours = isAsPlanned ? { ...first.colour, ...stated } : colour;
  const picture = {
    ...first,
    width,
    height,
    pixelAspect,
    pixelFormat,
    bitDepth,
    colour: colours,
    otherSizes,
  } as const;
  return { ...stream, picture };
}

function withAudioShapes(stream: StreamCoding, shapes: readonly AudioShape[]): StreamCoding {
  const [widest] = shapes.toSorted((a, b) => b.channels - a.channels);
  if (!widest || widest.channels === stream.channels) return stream;
  return { ...stream, channels: widest.channels, channelLayout: widest.channelLayout };
}
