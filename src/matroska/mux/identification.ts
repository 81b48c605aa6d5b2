/** Describes a file in the format of `mkvmerge -J`, version 17. */

import { attachmentsOf } from "../attachments.ts";
import { PROPERTIES } from "../edit/properties.ts";
import { kindOf } from "../edit/select.ts";
import { durationOf, type Header, NANOSECONDS } from "../header.ts";
import { SCHEMA } from "../schema.ts";
import { targetUids } from "../tags.ts";
import { bytesOf, childOf, type LeafName, type Master, masterOf, mastersOf, numberOf, textOf, uidOf } from "../tree.ts";
import { hexOf, showValue } from "../values.ts";
import { topChapters } from "./chapters.ts";
import { codecPrivateOf } from "./fit.ts";
import type { InputTrack, MuxInput } from "./inputs.ts";
import { codecName, CONTAINER_TYPES, VIDEO_OPTIONS } from "./names.ts";

/** A value that is null is left out of the JSON. */
type Properties = Readonly<Record<string, string | number | bigint | boolean | null>>;

export interface Identification {
  readonly container: { recognized: true; supported: true; type: string; properties: Properties };
  readonly tracks: readonly { id: number; type: string; codec: string; properties: Properties }[];
  readonly attachments: readonly {
    id: number;
    file_name: string;
    content_type: string | null;
    description: string;
    size: number;
    properties: Properties;
  }[];
  readonly chapters: readonly { num_entries: number }[];
  readonly global_tags: readonly { num_entries: number }[];
  readonly track_tags: readonly { track_id: number; num_entries: number }[];
  readonly warnings: readonly string[];
}

const TYPE_NAMES = {
  video: "video",
  audio: "audio",
  subtitle: "subtitles",
  button: "buttons",
  data: "unknown",
} as const;
const STATED_FLAGS = {
  flag_commentary: "FlagCommentary",
  flag_hearing_impaired: "FlagHearingImpaired",
  flag_visual_impaired: "FlagVisualImpaired",
  flag_original: "FlagOriginal",
  flag_text_descriptions: "FlagTextDescriptions",
} as const;
const TEXT_CODECS = ["subrip", "ass", "text"];

/** `starts` has each track's first time by its TrackNumber. */
export function identificationOf(
  { header, tracks, file }: MuxInput,
  container: string,
  starts: ReadonlyMap<number | null, number>,
): Identification {
  const [type, number, hasTimes] = CONTAINER_TYPES[container] ?? [container, 0, true];
  const counted = (count: number): { num_entries: number }[] => count > 0 ? [{ num_entries: count }] : [];
  const attached = mastersOf(header.attachments, "AttachedFile");
  const properties = { container_type: number, is_providing_timestamps: hasTimes, ...segmentProperties(header) };
  return {
    container: { recognized: true, supported: true, type, properties },
    tracks: tracks.map((track) => ({
      id: track.id,
      type: TYPE_NAMES[kindOf(track.entry)],
      codec: codecName(track),
      properties: { ...shapeOf(track), ...file && storedProperties(track, header, starts) },
    })),
    attachments: attachmentsOf(header).map(({ name, mimeType, size }, at) => ({
      id: at + 1,
      file_name: name,
      content_type: mimeType,
      description: textOf(attached[at]!, "FileDescription") ?? "",
      size: size ?? 0,
      properties: { uid: uidOf(attached[at]!, "FileUID") },
    })),
    chapters: counted(topChapters(header.chapters).length),
    global_tags: counted(simpleTags(header, null).length),
    track_tags: tracks.flatMap(({ id, entry }) =>
      counted(simpleTags(header, uidOf(entry, "TrackUID") ?? 0n).length).map((count) => ({ track_id: id, ...count }))
    ),
    warnings: file?.warnings ?? [],
  };
}

function stored(parent: Master | null, name: LeafName): string | number | null {
  const data = bytesOf(parent, name);
  return data && showValue(SCHEMA[name], data);
}

function segmentProperties(header: Header): Properties {
  const { info } = header;
  const [seconds, date] = [durationOf(header), stored(info, "DateUTC")];
  return {
    title: stored(info, "Title") || null,
    duration: seconds && Math.round(seconds * NANOSECONDS),
    date_utc: date && String(date).replace(/\.\d+/, ""),
    date_local: date && localTime(new Date(date)),
    muxing_application: stored(info, "MuxingApp"),
    writing_application: stored(info, "WritingApp"),
    segment_uid: stored(info, "SegmentUUID"),
    previous_segment_uid: stored(info, "PrevUUID"),
    next_segment_uid: stored(info, "NextUUID"),
  };
}

function localTime(date: Date): string {
  const ahead = -date.getTimezoneOffset() * 60_000;
  const zone = `${ahead < 0 ? "-" : "+"}${new Date(Math.abs(ahead)).toISOString().slice(11, 16)}`;
  return new Date(date.getTime() + ahead).toISOString().slice(0, 19) + zone;
}

/** A track's tags, or the global tags if `uid` is null. Like mkvmerge, omits statistics that a mux would regenerate. */
function simpleTags({ tags }: Header, uid: bigint | null): Master[] {
  const simple = mastersOf(tags, "Tag").filter((tag) => {
    const uids = targetUids(masterOf(tag, "Targets"), "TagTrackUID");
    return uid === null ? uids.length === 0 : uids.includes(uid);
  }).flatMap((tag) => mastersOf(tag, "SimpleTag"));
  const listed = simple.find((each) => textOf(each, "TagName") === "_STATISTICS_TAGS") ?? null;
  const names = (textOf(listed, "TagString") ?? "").split(" ").map(RegExp.escape);
  const regenerated = new RegExp(`^(_STATISTICS_.*|${names.join("|")})$`);
  return simple.filter((each) => !regenerated.test(textOf(each, "TagName") ?? ""));
}

/** The properties that are known for every input format. */
function shapeOf({ entry, codec }: InputTrack): Properties {
  const [video, audio] = [masterOf(entry, "Video"), masterOf(entry, "Audio")];
  return {
    language: textOf(entry, "Language"),
    track_name: stored(entry, "Name") || null,
    pixel_dimensions: video && `${numberOf(video, "PixelWidth")}x${numberOf(video, "PixelHeight")}`,
    audio_channels: audio && numberOf(audio, "Channels"),
    audio_sampling_frequency: audio && Math.trunc(numberOf(audio, "SamplingFrequency") ?? 0),
    text_subtitles: TEXT_CODECS.includes(codec ?? "") || null,
  };
}

function storedProperties(track: InputTrack, header: Header, starts: ReadonlyMap<number | null, number>): Properties {
  const { entry, codec } = track;
  const [codecPrivate, audio] = [codecPrivateOf(entry), masterOf(entry, "Audio")];
  const algorithms = mastersOf(masterOf(entry, "ContentEncodings"), "ContentEncoding")
    .map((encoding) => numberOf(masterOf(encoding, "ContentCompression"), "ContentCompAlgo"));
  const flags = Object.entries(STATED_FLAGS)
    .map(([key, name]) => [key, childOf(entry, name) && numberOf(entry, name) === 1]);
  const tags = simpleTags(header, uidOf(entry, "TrackUID") ?? 0n)
    .map((simple) => [`tag_${textOf(simple, "TagName")?.toLowerCase()}`, textOf(simple, "TagString")]);
  return {
    number: numberOf(entry, "TrackNumber"),
    uid: uidOf(entry, "TrackUID"),
    codec_id: textOf(entry, "CodecID"),
    codec_name: stored(entry, "CodecName"),
    codec_delay: numberOf(entry, "CodecDelay") || null,
    codec_private_length: codecPrivate.length,
    codec_private_data: hexOf(codecPrivate) || null,
    content_encoding_algorithms: algorithms.join() || null,
    language_ietf: stored(entry, "LanguageIETF"),
    default_track: numberOf(entry, "FlagDefault") === 1,
    forced_track: numberOf(entry, "FlagForced") === 1,
    enabled_track: numberOf(entry, "FlagEnabled") === 1,
    default_duration: numberOf(entry, "DefaultDuration") || null,
    minimum_timestamp: starts.get(numberOf(entry, "TrackNumber")) ?? null,
    audio_bits_per_sample: stored(audio, "BitDepth"),
    audio_emphasis: stored(audio, "Emphasis"),
    encoding: TEXT_CODECS.includes(codec ?? "") ? "UTF-8" : null,
    packetizer: codec === "h264" ? "mpeg4_p10_video" : codec === "hevc" ? "mpegh_p2_video" : null,
    ...Object.fromEntries([...flags, ...tags]),
    ...childOf(entry, "Video") && videoProperties(entry),
  };
}

function videoProperties(entry: Master): Properties {
  const video = masterOf(entry, "Video");
  const valueOf = (name: string): string | number | null => {
    const { path, element } = PROPERTIES.find((property) => property.name === name)!;
    return stored(path.reduce<Master | null>(masterOf, entry), element);
  };
  const optional = Object.entries(VIDEO_OPTIONS).map(([option, names]) => {
    const values = names.map(valueOf);
    const joined = values.map((value) => Number(Number(value).toPrecision(6))).join();
    const value = values.length === 1 || values.every((each) => each === null) ? values[0] : joined;
    return [option.replaceAll("-", "_"), value];
  });
  const side = (name: "Width" | "Height"): number | null =>
    numberOf(video, `Display${name}`) ?? numberOf(video, `Pixel${name}`);
  return {
    ...Object.fromEntries(optional),
    display_dimensions: `${side("Width")}x${side("Height")}`,
    display_unit: numberOf(video, "DisplayUnit"),
    stereo_mode: stored(video, "StereoMode"),
  };
}
