import { attachmentFormat, mimeTypeOf } from "../model/attachment.ts";
import { storedLanguage } from "../model/language.ts";
import { type Attachment, type Media, sortFlags, type Tags, type Track, type TrackFlag } from "../model/media.ts";
import { numberOf } from "./numbers.ts";
import type { Reply, Stream as FullStream } from "./reply.ts";

type Stream = Omit<FullStream, "side_data_list">;

export const DISPOSITIONS: Readonly<Partial<Record<TrackFlag, string>>> = {
  "default": "default",
  "forced": "forced",
  "commentary": "comment",
  "hearing-impaired": "hearing_impaired",
  "visual-impaired": "visual_impaired",
  "original": "original",
  "text-descriptions": "descriptions",
};

/** MP4 has no track title, so muxers store one as the handler name. These default handler names are not titles. */
const STOCK_HANDLER =
  /handler|core media|^iso media|^gpac|^l-smash|^mainconcept|^bento4|^(video|sound|meta|text)handle$|^\W*$/i;

export function mediaOf(
  path: string,
  { format, streams, chapters }: Omit<Reply, "streams"> & { streams: Stream[] },
): Media {
  const container = containerOf(format.format_name);
  const { TITLE: title, ...tags } = upperCased(format.tags);
  const trackStreams = streams.filter((stream) => !isAttachment(stream));
  return {
    path,
    container,
    size: numberOf(format.size) ?? 0,
    duration: numberOf(format.duration),
    title: title || null,
    tags,
    tracks: trackStreams.map((stream) => trackOf(stream, trackStreams, container)),
    attachments: streams.filter(isAttachment).map(attachmentOf),
    chapters: chapters.map((chapter) => ({
      start: numberOf(chapter.start_time) ?? 0,
      end: numberOf(chapter.end_time),
      title: upperCased(chapter.tags).TITLE ?? null,
    })),
    warnings: [],
  };
}

export function containerOf(formatName: string): string {
  const names = formatName.split(",");
  return names.includes("mp4") ? "mp4" : names[0] ?? formatName;
}

function upperCased(tags: Readonly<Record<string, string>>): Tags {
  return Object.fromEntries(Object.entries(tags).map(([name, value]) => [name.toUpperCase(), value]));
}

function isAttachment(stream: Stream): boolean {
  return stream.codec_type === "attachment" || stream.disposition.attached_pic === 1;
}

function typeOf({ codec_type: type }: Stream): Track["type"] {
  return type === "video" || type === "audio" || type === "subtitle" ? type : "data";
}

function trackOf(stream: Stream, all: readonly Stream[], container: string): Track {
  const type = typeOf(stream);
  const { TITLE, LANGUAGE, ...allTags } = upperCased(stream.tags);
  const { NAME, HANDLER_NAME = "", ...mp4Tags } = allTags;
  const mp4Title = NAME || (STOCK_HANDLER.test(HANDLER_NAME) ? null : HANDLER_NAME);
  const flags = Object.entries(DISPOSITIONS).filter(([, name]) => stream.disposition[name] === 1);
  return {
    index: stream.index,
    type,
    typeIndex: all.filter((other) => typeOf(other) === type).indexOf(stream),
    codec: stream.codec_name ?? null,
    uid: null,
    // A TV recording lists all languages of a track, separated by commas.
    language: storedLanguage(LANGUAGE?.split(",")[0]),
    title: TITLE || (container === "mp4" ? mp4Title : null),
    flags: sortFlags(flags.map(([flag]) => flag as TrackFlag)),
    tags: container === "mp4" ? mp4Tags : allTags,
    ...type === "video" && { width: stream.width || null, height: stream.height || null },
    ...type === "audio" && { channels: stream.channels || null, sampleRate: numberOf(stream.sample_rate) || null },
  };
}

function attachmentOf(stream: Stream, position: number): Attachment {
  const { FILENAME, MIMETYPE } = upperCased(stream.tags);
  const extension = stream.codec_name === "mjpeg" ? "jpg" : stream.codec_name ?? "bin";
  const name = FILENAME ?? `cover${position === 0 ? "" : `_${position + 1}`}.${extension}`;
  const format = attachmentFormat(name, MIMETYPE ?? null);
  return {
    name,
    mimeType: MIMETYPE ?? mimeTypeOf(format),
    size: stream.codec_type === "attachment" ? stream.extradata_size ?? null : null,
    format,
    streamIndex: stream.index,
  };
}
