/** SRT, ASS and WebVTT files as inputs of a mux. */

import { extname, join } from "node:path";
import { type TextFormat, textTrackOf } from "../../formats/subtitles/blocks.ts";
import { readSubtitles } from "../../formats/subtitles/subtitles.ts";
import { withSections } from "../../matroska/header.ts";
import { placeholderHeader } from "../../matroska/mux/placeholder-header.ts";
import { writeTextTrack } from "../../matroska/mux/text-track.ts";
import { openMatroska } from "../../matroska/read.ts";
import { appendChildren, leaves, mapMasters, mastersOf } from "../../matroska/tree.ts";
import { parseLanguage } from "../../model/language.ts";
import { type InputOptions, type MuxSettings, settingsOf } from "../../model/mux/request.ts";
import { readAt } from "../../platform/files/bytes.ts";
import { inputOf, type MuxContext, type OpenInput } from "./input.ts";

const FORMATS = {
  vtt: { codec: "webvtt", container: "webvtt", extension: /^\.(web)?vtt$/i, start: /^\s*WEBVTT/ },
  ass: { codec: "ass", container: "ass", extension: /^\.(ass|ssa)$/i, start: /^\s*\[Script Info\]/i },
  srt: { codec: "subrip", container: "srt", extension: /^\.srt$/i, start: /^\s*\d+\s+\d+:\d+:[\d,.]+ *-->/ },
} as const;
const SAMPLE_BYTES = 256;

/** The content takes priority over the extension. */
export function textFormatOf(path: string): TextFormat | null {
  using file = Deno.openSync(path);
  // Without its zero bytes and its byte order mark, the start reads the same in every encoding.
  const start = String.fromCharCode(...readAt(file, 0, SAMPLE_BYTES).filter((byte) => byte > 0 && byte < 0x80));
  const formats = Object.keys(FORMATS) as TextFormat[];
  return formats.find((format) => FORMATS[format].start.test(start)) ??
    formats.find((format) => FORMATS[format].extension.test(extname(path))) ?? null;
}

export function openText(
  options: InputOptions,
  format: TextFormat,
  { defaultLanguage }: MuxSettings,
  { notice }: MuxContext,
): Omit<OpenInput, "identity"> {
  const { path } = options;
  const { charset, properties } = settingsOf(options, 0);
  const language = parseLanguage(properties?.language ?? defaultLanguage ?? "und");
  const { text, encoding, guessed, notices } = readSubtitles(path, format, { encoding: charset, language });
  if (guessed) notice(`${path}: read as ${encoding}; if that is wrong, give --sub-charset`);
  for (const each of notices) notice(`${path}: ${each}`);

  const { codec, container } = FORMATS[format];
  const { codecId, codecPrivate, blocks } = textTrackOf(text, format);
  const labels = { language: defaultLanguage ?? null, title: null, flags: [], tags: {} };
  const track = { index: 0, type: "subtitle", typeIndex: 0, codec, uid: null, ...labels } as const;
  const placeholder = placeholderHeader({ title: null, tracks: [track], chapters: [], attachments: [] }, undefined);
  const coding = leaves({
    CodecID: codecId,
    CodecPrivate: codecPrivate,
    FlagLacing: 0,
    MaxBlockAdditionID: blocks.some(({ addition }) => addition !== null) ? 1 : null,
  });
  const header = withSections(placeholder, {
    tracks: mapMasters(placeholder.tracks, "TrackEntry", (entry) => appendChildren(entry, coding)),
  });
  const tracks = mastersOf(header.tracks, "TrackEntry").map((entry) => ({ id: 0, entry, codec }));
  const stage: OpenInput["stage"] = async (_, folder) => {
    const copy = join(folder, "text.mkv");
    await writeTextTrack(copy, header, blocks);
    return inputOf(options, openMatroska(copy));
  };
  return { options, header, tracks, file: null, container, stage };
}
