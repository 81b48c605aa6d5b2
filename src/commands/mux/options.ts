/** mkvmerge's options, and what each does to the request. */

import { checkProperty } from "../../matroska/edit/properties.ts";
import { EMPHASES, STEREO_MODES, VIDEO_OPTIONS } from "../../matroska/mux/names.ts";
import { parseMimeType } from "../../model/attachment.ts";
import type { AttachmentValues } from "../../model/edit.ts";
import { parseHex } from "../../model/exchange.ts";
import { LANGUAGE_FORMS, parseLanguage } from "../../model/language.ts";
import {
  type FileOptions,
  type MuxSettings,
  NOTHING,
  type Selectable,
  type TrackSettings,
} from "../../model/mux/request.ts";
import { parseSplit } from "../../model/mux/split.ts";
import {
  parseAddress,
  parseCount,
  parseFrameLength,
  parseList,
  parseMoment,
  parseRatio,
  parseSelection,
  parseSync,
} from "../../model/mux/values.ts";
import {
  anyText,
  assign,
  field,
  general,
  type MuxOption,
  ofFile,
  ofTrack,
  on,
  oneOf,
  type Reader,
  type Settings,
  someText,
} from "./draft.ts";

function properties(names: readonly string[], separator = ","): Reader<TrackSettings> {
  return (text) => {
    const values = names.length === 1 ? [text] : text.split(separator);
    if (values.length !== names.length) return null;
    names.forEach((name, at) => checkProperty(name, values[at]!, true));
    return { properties: Object.fromEntries(names.map((name, at) => [name, values[at]!])) };
  };
}

function keyword(name: string, keywords: readonly string[]): Reader<TrackSettings> {
  return (text) => {
    const number = /^\d+$/.test(text) ? Number(text) : keywords.indexOf(text.toLowerCase());
    return number in keywords ? { properties: { [name]: String(number) } } : null;
  };
}

function flag(option: string, property: string, help: string): MuxOption {
  return ofTrack(`--${option}-flag <TID[:0|1]>`, help, properties([`flag-${property}`]), "1");
}

function aspect(relative: boolean): Reader<TrackSettings> {
  return (text) => {
    const ratio = parseRatio(text.replace(":", "/"));
    return ratio && ratio < 100 && ratio > 0.01 ? { aspect: { ratio, relative } } : null;
  };
}

function choice(kind: Selectable, keeping: string, dropping: string, what: string | null): MuxOption[] {
  const select: Reader<Partial<FileOptions>> = (text, { file }) => {
    const isAttachments = kind === "attachments";
    const selection = parseSelection(isAttachments ? text.replace(/:(all|first)\b/g, "") : text);
    if (selection === null || (isAttachments && selection.languages.length > 0)) return null;
    const attachedOnce = isAttachments ? [...text.matchAll(/(\d+):first/g)].map(([, id]) => +id!) : file.attachedOnce;
    return { selections: { ...file.selections, [kind]: selection }, attachedOnce };
  };
  const list = kind === "attachments" ? "<[!]ID[:first],...>" : "<[!]TID|LANGUAGE,...>";
  return [
    ofFile(`${keeping} ${list}`, what && `keep these ${what}, or with ! all the others`, select),
    ofFile(
      dropping,
      what && `drop all ${what}`,
      (_, { file }) => ({ selections: { ...file.selections, [kind]: NOTHING } }),
    ),
  ];
}

function describes(key: keyof AttachmentValues, parse: (text: string) => string | null): Reader<Settings> {
  return (text, draft) => assign(draft.attachment, field(key, parse)(text, draft)) ? {} : null;
}

function attach(once: boolean): Reader<Settings> {
  return (path, draft) => {
    const attachments = [...draft.settings.attachments ?? [], { ...draft.attachment, path, once }];
    draft.attachment = {};
    return { attachments };
  };
}

function segmentUid(text: string): string | null {
  return /^=./.test(text) ? text : parseHex(text)?.length === 32 ? parseHex(text) : null;
}

function appendPair(text: string): NonNullable<MuxSettings["appendTo"]>[number] | null {
  const [from, to] = /^(\d+:\d+):(\d+:\d+)$/.exec(text)?.slice(1).map(parseAddress) ?? [];
  return from && to ? { from, to } : null;
}

function generation(text: string): MuxSettings["generateChapters"] | null {
  return text === "when-appending" ? text : text.startsWith("interval:") && parseMoment(text.slice(9)) || null;
}

const clusterLength: Reader<Settings> = (text) => {
  const count = parseCount(text.replace(/ms$/, ""));
  return count === null ? null : text.endsWith("ms") ? { clusterTime: count * 1e6 } : { clusterBlocks: count };
};

function scale(text: string): MuxSettings["timestampScale"] | null {
  return text === "-1" ? "finest" : Number(text) >= 1000 && Number(text) <= 1e7 ? parseCount(text) : null;
}

function isoDate(text: string): number | null {
  return /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d)$/.test(text) && Date.parse(text.replace(" ", "T")) ||
    null;
}

const NICENESS = new Map([["lowest", 19], ["lower", 2], ["normal", 0]]);
/** An option that is accepted only with a value that asks for what ffx does anyway. */
const harmless = (flags: string, value: RegExp): MuxOption =>
  general(flags, null, (text) => value.test(text) ? {} : null);

export const GROUPS: Readonly<Record<string, readonly MuxOption[]>> = {
  "Output:": [
    general("-o, --output <FILE>", "the output; an existing file is moved to the trash", field("output", someText)),
    general("-w, --webm", "write WebM (automatic for a .webm output)", field("webm", on)),
    general("--title <TEXT>", "the file's title", field("title", anyText)),
    general(
      "--track-order <FID:TID,...>",
      "these tracks come first",
      field("trackOrder", (text) => parseList(text, parseAddress)),
    ),
    general("--default-language <LANGUAGE>", "for tracks with no language", field("defaultLanguage", parseLanguage)),
    general("--global-tags <FILE>", "add tags from XML", (path, { settings }) => ({
      globalTagFiles: [...settings.globalTagFiles ?? [], path],
    })),
    general("--disable-track-statistics-tags", "omit tags such as BPS and DURATION", field("noStatistics", on)),
    general("--abort-on-warnings", "write nothing if there is a warning", field("abortOnWarnings", on)),
    general("--stop-after-video-ends", "cut the other tracks where the video ends", field("stopsWithVideo", on)),
    general("--deterministic <SEED>", "write the same bytes for the same inputs and seed", field("seed", anyText)),
    general("--gui-mode", "print #GUI#progress lines for another program", field("guiMode", on)),
    general("-q, --quiet", "print only warnings and errors", field("quiet", on)),
  ],
  "What to take from the next file:": [
    ...choice("video", "-d, --video-tracks", "-D, --no-video", "video tracks"),
    ...choice("audio", "-a, --audio-tracks", "-A, --no-audio", "audio tracks"),
    ...choice("subtitle", "-s, --subtitle-tracks", "-S, --no-subtitles", "subtitles"),
    ...choice("button", "-b, --button-tracks", "-B, --no-buttons", null),
    ...choice("tags", "--track-tags", "-T, --no-track-tags", "track tags"),
    ...choice("attachments", "-m, --attachments", "-M, --no-attachments", "attachments"),
    ofFile("--no-chapters", "drop the chapters", field("noChapters", on)),
    ofFile("--no-global-tags", "drop the global tags", field("noGlobalTags", on)),
    ofFile("--regenerate-track-uids", "give the tracks new UIDs", field("regeneratesUids", on)),
  ],
  "Tracks of the next file (TID counts from 0, and -1 is all):": [
    ofTrack("--language <TID:LANGUAGE>", "set the language, as in 1:ger or 1:pt-BR", properties(["language"])),
    ofTrack("--track-name <TID:NAME>", "set the track name; an empty name removes it", properties(["name"])),
    flag("default-track", "default", "players may select the track automatically"),
    flag("forced-display", "forced", "show the track even when subtitles are off"),
    flag("track-enabled", "enabled", "players may use the track"),
    flag("hearing-impaired", "hearing-impaired", "the track is for deaf or hard-of-hearing viewers (SDH)"),
    flag("visual-impaired", "visual-impaired", "the track is for blind or visually impaired viewers"),
    flag("text-descriptions", "text-descriptions", "the track describes the picture in text"),
    flag("original", "original", "the track is in the original language"),
    flag("commentary", "commentary", "the track is a commentary"),
    ofTrack("--sub-charset <TID:CHARSET>", "the character encoding of a subtitle file", field("charset", someText)),
    ofTrack(
      "-y, --sync <TID:MS[,FACTOR]>",
      "delay and stretch, as in 1:-200,25/24; -2 is the chapters",
      field("sync", parseSync),
    ),
    ofTrack(
      "--default-duration <TID:RATE>",
      "set the frame rate, as in 0:24000/1001p, 0:50i or 0:40ms",
      field("frameLength", parseFrameLength),
    ),
    ofTrack("--timestamps <TID:FILE>", "read timestamps from a v1 or v2 file", field("timestampFile", someText)),
    ofTrack("-t, --tags <TID:FILE>", "replace the track's tags from XML", field("tagFile", someText)),
    ofTrack("--display-dimensions <TID:WxH>", "the display size", properties(["display-width", "display-height"], "x")),
    ofTrack("--aspect-ratio <TID:RATIO>", "the display aspect ratio, as in 0:16/9", aspect(false)),
    ofTrack("--aspect-ratio-factor <TID:RATIO>", "the pixel aspect ratio", aspect(true)),
    ofTrack("--compression <TID:none|zlib>", "the frame compression", field("compression", oneOf("none", "zlib"))),
    ofTrack("--cues <TID:none|iframes|all>", null, field("indexing", oneOf("none", "iframes", "all"))),
    ofTrack("--stereo-mode <TID:NUMBER|KEYWORD>", null, keyword("stereo-mode", STEREO_MODES)),
    ofTrack("--audio-emphasis <TID:NUMBER|KEYWORD>", null, keyword("emphasis", EMPHASES)),
    ...Object.entries(VIDEO_OPTIONS).map(([option, names]) =>
      ofTrack(`--${option} <TID:${names.map(() => "N").join()}>`, null, properties(names))
    ),
  ],
  "Chapters:": [
    general("--chapters <FILE>", "add chapters from XML, simple text or a cue sheet", field("chapterFile", someText)),
    general("--chapter-language <LANGUAGE>", "for names with no language", field("chapterLanguage", parseLanguage)),
    general("--chapter-charset <CHARSET>", "the chapter file's character encoding", field("chapterCharset", someText)),
    general("--chapter-sync <MS[,FACTOR]>", "delay and stretch the added chapters", field("chapterSync", parseSync)),
    general("--cue-chapter-name-format <FORMAT>", "names, with %p, %t, %n and %N", field("cueNameFormat", someText)),
    general(
      "--generate-chapters <when-appending|interval:TIME>",
      "create chapters at each appended file, or at an interval",
      field("generateChapters", generation),
    ),
    general(
      "--generate-chapters-name-template <TEXT>",
      "names of generated chapters, with <NUM:2>, <START> and <FILE_NAME>",
      field("chapterNameTemplate", anyText),
    ),
  ],
  "Attachments:": [
    general("--attach-file <FILE>", "attach a font or a cover", attach(false)),
    general("--attach-file-once <FILE>", "attach a file to the first split part only", attach(true)),
    general("--attachment-name <NAME>", "the next attachment's name", describes("name", someText)),
    general(
      "--attachment-mime-type <TYPE/SUBTYPE>",
      "the next attachment's MIME type",
      describes("mimeType", parseMimeType),
    ),
    general("--attachment-description <TEXT>", "the next attachment's description", describes("description", anyText)),
    general("--enable-legacy-font-mime-types", null, field("legacyFonts", on)),
  ],
  "Splitting and appending:": [
    general(
      "--split <MODE>",
      "700m, duration:20:00, timestamps:21:30,43:00, frames:N,..., chapters:all, chapters:N,..., parts:1:30-21:00,+23:00- or parts-frames:A-B,...",
      field("split", parseSplit),
    ),
    general(
      "--split-max-files <COUNT>",
      "at most this many parts; the last gets the rest",
      field("maxParts", parseCount),
    ),
    general("--link", "link the parts, so that their timestamps continue", field("link", on)),
    general(
      "--append-mode <file|track>",
      "start an appended track at the end of the previous file or track",
      field("appendMode", oneOf("file", "track")),
    ),
    general("--append-to <FID:TID:FID:TID,...>", "which track continues which", (text, { settings }) => {
      const pairs = parseList(text, appendPair);
      return pairs && { appendTo: [...settings.appendTo ?? [], ...pairs] };
    }),
    general("--link-to-previous <UID|=FILE>", null, field("previousUid", segmentUid)),
    general("--link-to-next <UID|=FILE>", null, field("nextUid", segmentUid)),
    general("--segment-uid <UID|=FILE,...>", null, field("segmentUids", (text) => parseList(text, segmentUid))),
    general("--timestamp-scale <1000..10000000|-1>", null, field("timestampScale", scale)),
    general("--cluster-length <BLOCKS|TIMEms>", null, clusterLength),
    general("--no-cues", null, field("noCues", on)),
    general("--date <YYYY-MM-DDTHH:MM:SSZ>", null, field("date", isoDate)),
    general("--no-date", null, field("noDate", on)),
    general("--disable-lacing", null, field("noLacing", on)),
    general("--disable-language-ietf", null, field("noLanguageIetf", on)),
    general("--priority <lowest|lower|normal>", null, field("priority", (text) => NICENESS.get(text) ?? null)),
    harmless("--flush-on-close", /^/),
    harmless("--ui-language <en>", /^en/i),
    general("--normalize-language-ietf <canonical|extlang|off>", null, field("languageForm", oneOf(...LANGUAGE_FORMS))),
    harmless("--no-bom", /^/),
    harmless("--command-line-charset <UTF-8>", /^utf-?8$/i),
    harmless("--output-charset <UTF-8>", /^utf-?8$/i),
  ],
  "Identifying:": [
    general("-i, --identify", "list the file's track IDs and attachments", field("identify", on)),
    general("-J", "the same as JSON", () => ({ identify: true, format: "json" })),
    general("--list-languages", "list the language codes", field("listsLanguages", on)),
    general("-F, --identification-format <text|json>", null, field("format", oneOf("text", "json"))),
  ],
};

/** Earlier spellings. `colour` may stand for `color` too. */
export const ALIASES: ReadonlyMap<string, string> = new Map(Object.entries({
  "--default-track": "--default-track-flag",
  "--forced-track": "--forced-display-flag",
  "--timecodes": "--timestamps",
  "--timecode-scale": "--timestamp-scale",
  "--color-matrix": "--color-matrix-coefficients",
  "--atracks": "--audio-tracks",
  "--vtracks": "--video-tracks",
  "--stracks": "--subtitle-tracks",
  "--btracks": "--button-tracks",
  "--noaudio": "--no-audio",
  "--novideo": "--no-video",
  "--nosubs": "--no-subtitles",
  "--nobuttons": "--no-buttons",
}));

/** mkvmerge options that ffx does not support, keyed by the hint that says what to do instead. */
export const REFUSED: Readonly<Record<string, string>> = {
  "ffx does not change frames":
    "--aac-is-sbr --reduce-to-core --remove-dialog-normalization-gain --fix-bitstream-timing-information --blockadd -f --fourcc",
  "use --segment-uid, --link-to-previous and --link-to-next": "--segmentinfo",
  "redirect the output in the shell": "-r --redirect-output",
  "ffx reads what ffmpeg reads, and docs/mkvtoolnix.md has the details":
    "-l --list-types --list-stereo-modes --list-audio-emphasis --capabilities",
  "remove the option": "--enable-durations --clusters-in-meta-seek --probe-range-percentage --engage",
};
