/** A temporary header for a non-Matroska input, with just enough detail to select and append its tracks. */

import { type Media, type Track, TRACK_FLAGS } from "../../model/media.ts";
import { randomUid } from "../../model/random.ts";
import { type Header, NANOSECONDS, TRACK_TYPE_NUMBERS } from "../header.ts";
import { FLAG_ELEMENTS } from "../labels.ts";
import { withLanguage } from "../relabel.ts";
import { leaf, leaves, type Master, master } from "../tree.ts";
import { plainChapters } from "./chapters.ts";

export function placeholderHeader(
  { title, tracks, chapters, attachments }: Pick<Media, "title" | "tracks" | "chapters" | "attachments">,
  chapterLanguage: string | undefined,
): Header {
  const attached = attachments.map(({ name, mimeType }) =>
    master("AttachedFile", leaves({ FileName: name, FileMediaType: mimeType }))
  );
  return {
    docType: "matroska",
    info: master("Info", leaves({ Title: title })),
    tracks: master("Tracks", tracks.map(placeholderEntry)),
    chapters: plainChapters(
      chapters.map(({ start, title }) => ({ start: start * NANOSECONDS, name: title ?? "" })),
      chapterLanguage,
    ),
    attachments: master("Attachments", attached),
    tags: master("Tags"),
  };
}

function placeholderEntry(
  { type, language, title, flags, width, height, channels, sampleRate }: Track,
  at: number,
): Master {
  const video = master("Video", leaves({ PixelWidth: width ?? null, PixelHeight: height ?? null }));
  const audio = master("Audio", leaves({ SamplingFrequency: sampleRate ?? null, Channels: channels ?? null }));
  const entry = master("TrackEntry", [
    ...leaves({ TrackNumber: at + 1, TrackUID: randomUid(), TrackType: TRACK_TYPE_NUMBERS[type], Name: title }),
    ...TRACK_FLAGS.filter((flag) => flags.includes(flag)).map((flag) => leaf(...FLAG_ELEMENTS[flag])),
    ...type === "video" ? [video] : type === "audio" ? [audio] : [],
  ]);
  return withLanguage(entry, language, "matroska");
}
