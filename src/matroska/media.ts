import { languageConflict } from "../model/language.ts";
import type { Media, Track, TrackType } from "../model/media.ts";
import { attachmentsOf } from "./attachments.ts";
import { flatChapters } from "./chapters.ts";
import { codecOf } from "./codecs.ts";
import { durationOf, trackEntries, trackType } from "./header.ts";
import { labelsOf } from "./labels.ts";
import type { MatroskaFile } from "./read.ts";
import { type Master, masterOf, numberOf, uidOf } from "./tree.ts";

/** Opus always decodes at this rate; the header holds the rate of what was encoded. */
const OPUS_SAMPLE_RATE = 48_000;

export function mediaOf({ path, size, header, warnings }: MatroskaFile): Media {
  const entries = trackEntries(header);
  const { title, tags, tracks: labels } = labelsOf(header, entries);
  const counts: Record<TrackType, number> = { video: 0, audio: 0, subtitle: 0, data: 0 };
  const tracks = entries.map((entry, index): Track => {
    const type = trackType(entry);
    const codec = codecOf(entry);
    const uid = uidOf(entry, "TrackUID")?.toString() ?? null;
    // A spread in the middle of an object is several times as slow.
    const { language, title, flags, tags } = labels[index]!;
    const track = { index, type, typeIndex: counts[type]++, codec, uid, language, title, flags, tags };
    return Object.assign(track, shapeOf(entry, type, codec));
  });
  const duration = durationOf(header);
  const attachments = attachmentsOf(header);
  const chapters = flatChapters(header.chapters, duration);
  return {
    path,
    container: header.docType,
    size,
    duration,
    title,
    tags,
    tracks,
    attachments,
    chapters,
    warnings: [
      ...warnings,
      ...tracks.flatMap((track) => languageConflict(track, `${track.type} track ${track.index}`) ?? []),
    ],
  };
}

function shapeOf(
  entry: Master,
  type: TrackType,
  codec: string | null,
): Pick<Track, "width" | "height" | "channels" | "sampleRate"> {
  if (type === "video") {
    const video = masterOf(entry, "Video");
    return { width: numberOf(video, "PixelWidth"), height: numberOf(video, "PixelHeight") };
  }
  if (type !== "audio") return {};
  const audio = masterOf(entry, "Audio");
  const rate = numberOf(audio, "OutputSamplingFrequency") || numberOf(audio, "SamplingFrequency");
  return {
    channels: numberOf(audio, "Channels"),
    sampleRate: codec === "opus" ? OPUS_SAMPLE_RATE : rate && Math.round(rate),
  };
}
