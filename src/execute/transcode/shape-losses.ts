/** Compares the output's header with everything that the source's streams hold, whatever the plan has assumed. */
import type { Survey } from "../../ffprobe/survey.ts";
import { type Header, trackEntries } from "../../matroska/header.ts";
import { shownPicture } from "../../matroska/picture.ts";
import { type Master, masterOf, numberOf } from "../../matroska/tree.ts";
import type { Picture } from "../../model/coding.ts";
import { type Finding, type Plan, type PlannedTrack, sourceIndexOf } from "../../model/plan.ts";
import {
  type AudioShape,
  displayAspect,
  type Lasting,
  longestOfEachSize,
  sameAspect,
  shapesIn,
  type VideoShape,
} from "../../model/shapes.ts";
import { formatSeconds } from "../../model/time.ts";
import { sourceWindow } from "../../plan/whole-stream.ts";

const MAX_OPUS_CHANNELS = 8;

export function shapeLosses(plan: Plan, { streams }: Survey, output: Header): Finding[] {
  const entries = trackEntries(output);
  return plan.tracks.flatMap((track, position) => {
    const [index, entry] = [sourceIndexOf(track) ?? NaN, entries[position]];
    const { video, audio } = shapesIn(streams.get(index)?.shapes, sourceWindow(plan));
    const picture = plan.source.coding?.streams[index]?.picture;
    if (!entry || plan.fixedLayouts?.includes(position)) return [];
    const losses = picture ? pictureLosses(track, picture, video, entry) : channelLosses(track, audio, entry);
    return losses.map(({ name, detail }) => ({ name, detail: `${track.type} track ${index} ${detail}` }));
  });
}

function channelLosses(
  { handling, codec }: PlannedTrack,
  shapes: readonly Lasting<AudioShape>[],
  entry: Master,
): Finding[] {
  const written = numberOf(masterOf(entry, "Audio"), "Channels") ?? 0;
  if (handling.kind !== "copy") {
    const wider = shapes.find(({ channels }) => Math.min(channels, MAX_OPUS_CHANNELS) > written);
    const detail = wider &&
      `has ${wider.channels} channels for ${formatSeconds(wider.seconds)}, but the output has ${written}`;
    return detail ? [{ name: "audio-downmixed", detail }] : [];
  }
  // Other codecs state their layout in each frame. For AAC, Matroska stores one layout in the header.
  if (codec !== "aac" || new Set(shapes.map(({ channels }) => channels)).size <= 1) return [];
  const detail =
    "changes its channels, which copied AAC cannot, so parts will not play; --copy-video encodes the audio";
  return [{ name: "audio-changes", detail }];
}

function pictureLosses(
  { handling, codec }: PlannedTrack,
  picture: Picture,
  found: readonly Lasting<VideoShape>[],
  entry: Master,
): Finding[] {
  // A profile or a crop changes the picture on purpose.
  if (codec === null || (handling.kind === "video" && handling.filters.crop) || picture.rotation !== 0) return [];
  const written = shownPicture(entry);
  const { visibleArea, width, height, pixelAspect = [1, 1] } = picture;
  const shapes = visibleArea ? found.map((shape) => ({ ...shape, width, height, pixelAspect })) : found;
  const describe = (shape: Lasting<VideoShape>): string =>
    `is ${shape.width}x${shape.height} at ${displayAspect(shape).toFixed(2)}:1 for ${formatSeconds(shape.seconds)}`;
  const isCopy = handling.kind === "copy";
  // An encode puts borders around other sizes. Otherwise, there is one display shape for all frames.
  const fitted = isCopy ? [] : longestOfEachSize(shapes).slice(1);
  const shownAs = ({ width, height }: VideoShape): number => {
    const own = fitted.find((other) => other.width === width && other.height === height);
    return own ? displayAspect(own) : written.aspect;
  };
  const stretched = shapes.find((shape) => !sameAspect(displayAspect(shape), shownAs(shape)));
  const larger = isCopy
    ? undefined
    : shapes.find((shape) => shape.width > written.width || shape.height > written.height);
  const hdrStates = new Set(isCopy ? [] : shapes.map(({ colour }) => /^(smpte2084|arib)/.test(colour.transfer ?? "")));
  return [
    stretched &&
    { name: "picture-stretched", detail: `${describe(stretched)}, but is shown at ${shownAs(stretched).toFixed(2)}:1` },
    larger &&
    { name: "picture-downscaled", detail: `${describe(larger)}, but the output is ${written.width}x${written.height}` },
    hdrStates.size > 1 &&
    { name: "colours-change", detail: "switches between HDR and SDR, so its shorter part has wrong colours" },
  ].filter((finding) => typeof finding === "object");
}
