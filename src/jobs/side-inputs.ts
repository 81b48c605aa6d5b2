import { join } from "node:path";
import { unpackFramesArguments } from "../ffmpeg/side-jobs.ts";
import { runFfmpeg, type RunOptions } from "../ffmpeg/run.ts";
import type { SideInput } from "../ffmpeg/transcode-arguments.ts";
import type { Survey } from "../ffprobe/survey.ts";
import { assertUnchanged } from "../files/identity.ts";
import { readSubtitles } from "../formats/subtitles.ts";
import { readWebVtt } from "../matroska/webvtt.ts";
import { isMatroska } from "../model/media.ts";
import { type Plan, type PlannedTrack, type SidecarFile, sourceIndexOf } from "../model/plan.ts";
import { openMatroska } from "./staged.ts";

/** The tracks that ffmpeg cannot take from where they are, and what it gets instead. */

export interface Prepared {
  readonly sideInputs: Map<PlannedTrack, SideInput>;
  readonly droppedPackets: Map<PlannedTrack, number[]>;
  /** How many cues each sidecar has. */
  readonly cues: Map<PlannedTrack, number>;
}

const DEMUXERS = { srt: "srt", ass: "ass", vtt: "webvtt", sup: "sup" } as const;
/** Otherwise ffmpeg moves a file's first picture subtitle to zero. */
const KEEP_TIMES = ["-seek_timestamp", "1"];
/** These hold audio as a run of bytes, which a recording or an edit cuts anywhere. */
const BYTE_STREAM_CONTAINERS = new Set(["avi", "mpeg", "mpegts"]);
/** At 44.1 kHz, whole AC-3 frames differ by a word of padding. */
const AC3_PADDING_BYTES = 2;

/** The subtitle files of a plan, as ffmpeg will find them in the work folder. */
export function subtitleInputs(plan: Plan, folder: string): Map<PlannedTrack, SideInput> {
  const { media, coding } = plan.source;
  return new Map(plan.tracks.flatMap((track, position): [PlannedTrack, SideInput][] => {
    const { origin } = track;
    if (origin.kind === "sidecar") {
      const { format, path } = origin.file;
      return [[track, {
        path: format === "sup" ? path : join(folder, `track-${position}.${format}`),
        arguments: ["-f", DEMUXERS[format], ...KEEP_TIMES],
      }]];
    }
    // ffmpeg 5.1 does not know the codec ID S_TEXT/WEBVTT.
    const isWebVtt = isMatroska(media) && media.tracks[origin.index]?.codec === "webvtt";
    if (!isWebVtt || coding?.streams[origin.index]?.recognised) return [];
    return [[track, {
      path: join(folder, `track-${position}.vtt`),
      arguments: ["-f", "webvtt", "-itsoffset", String(-(coding?.start ?? 0))],
    }]];
  }));
}

export async function prepareInputs(
  plan: Plan,
  folder: string,
  survey: Promise<Survey>,
  options: RunOptions,
  notice: (text: string) => void,
): Promise<Prepared> {
  const { media } = plan.source;
  const prepared: Prepared = { sideInputs: subtitleInputs(plan, folder), droppedPackets: new Map(), cues: new Map() };
  for (const [track, { path }] of prepared.sideInputs) {
    const { origin } = track;
    if (origin.kind === "source") {
      Deno.writeTextFileSync(path, await readWebVtt(openMatroska(media.path), origin.index));
    }
    const cues = origin.kind === "sidecar" ? writeCleanSidecar(origin.file, track.language, path, notice) : null;
    if (cues !== null) prepared.cues.set(track, cues);
  }
  if (plan.cut !== null || !BYTE_STREAM_CONTAINERS.has(media.container)) return prepared;
  for (const track of plan.tracks) {
    const index = sourceIndexOf(track);
    if (index === null || track.handling.kind !== "copy") continue;
    if (track.codec === "ac3") {
      const partial = partialFrames(await survey, index);
      if (partial.length === 0) continue;
      prepared.droppedPackets.set(track, partial);
      notice(`${media.path}: track ${index} starts or ends within a frame, which cannot be played and is left out`);
    } else if (mayBePacked(plan, track, index) && (await survey).streams.get(index)?.blanks) {
      const path = join(folder, `track-${index}.avi`);
      await runFfmpeg(() => unpackFramesArguments(media.path, index, path), { ...options, onProgress: undefined });
      prepared.sideInputs.set(track, { path, arguments: ["-fflags", "+genpts"] });
    }
  }
  return prepared;
}

/** ffmpeg silently drops the cues that are not UTF-8, so it never sees the user's file. */
function writeCleanSidecar(
  file: SidecarFile,
  language: string | null,
  path: string,
  notice: (text: string) => void,
): number | null {
  assertUnchanged(file.path, file.identity);
  if (file.format === "sup") return null;
  const { text, cues, encoding, guessed, notices } = readSubtitles(file.path, file.format, {
    encoding: file.encoding,
    language,
  });
  if (guessed) notice(`${file.path}: read as ${encoding}; if that is wrong, give --subtitle-encoding`);
  for (const each of notices) notice(`${file.path}: ${each}`);
  Deno.writeTextFileSync(path, text);
  return cues;
}

/** DivX and Xvid pack a B-frame into the packet before it and leave a filler, which gets the wrong times in Matroska. */
function mayBePacked({ source }: Plan, track: PlannedTrack, index: number): boolean {
  return source.media.container === "avi" && track.codec === "mpeg4" &&
    Boolean(source.coding?.streams[index]?.reordersFrames);
}

function partialFrames(survey: Survey, index: number): number[] {
  const stream = survey.streams.get(index);
  if (!stream || stream.packets < 4) return [];
  const { firstSizes: [first = 0, second = 0], lastSizes: [lastButOne, last], packets } = stream;
  return [
    ...first < second - AC3_PADDING_BYTES ? [0] : [],
    ...last < lastButOne - AC3_PADDING_BYTES ? [packets - 1] : [],
  ];
}
