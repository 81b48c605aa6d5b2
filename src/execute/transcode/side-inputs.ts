/** Prepares temporary input files for tracks that ffmpeg cannot read correctly from the original file. */
import { join } from "node:path";
import { runFfmpeg, type RunOptions } from "../../ffmpeg/run.ts";
import { unpackFramesArguments } from "../../ffmpeg/side-jobs.ts";
import type { Survey } from "../../ffprobe/survey.ts";
import { retimeText } from "../../formats/subtitles/retime.ts";
import { cleanSubtitles, readSubtitles } from "../../formats/subtitles/subtitles.ts";
import { openMatroska } from "../../matroska/read.ts";
import { readWebVtt } from "../../matroska/webvtt.ts";
import type { Job, JobTrack } from "../../model/job.ts";
import type { Plan, PlannedTrack, SidecarFile } from "../../model/plan.ts";
import { correctionOf } from "../../model/timing.ts";
import { assertUnchanged } from "../../platform/files/identity.ts";

/** These containers store audio as a byte stream, which a recording or an edit can cut in the middle of a frame. */
const BYTE_STREAM_CONTAINERS = new Set(["avi", "mpeg", "mpegts"]);
/** At 44.1 kHz, complete AC-3 frames differ in size by this much padding. */
const AC3_PADDING_BYTES = 2;

interface Prepared {
  /** One for each of the plan's tracks. */
  readonly tracks: readonly JobTrack[];
  /** How many cues each sidecar has. */
  readonly cues: ReadonlyMap<PlannedTrack, number>;
}

export async function prepareInputs(
  plan: Plan,
  job: Job,
  folder: string,
  survey: Promise<Survey>,
  options: RunOptions,
  notice: (text: string) => void,
): Promise<Prepared> {
  const { media } = plan.source;
  const [tracks, cues] = [[...job.tracks], new Map<PlannedTrack, number>()];
  const needsRepairs = plan.cut === null && BYTE_STREAM_CONTAINERS.has(media.container);
  for (const [position, planned] of plan.tracks.entries()) {
    const [track, { origin }] = [tracks[position] as JobTrack, planned];
    if (track.input.kind === "subtitles" && origin.kind === "sidecar") {
      const count = writeCleanSidecar(origin.file, planned.language, track.input.path, notice);
      if (count !== null) cues.set(planned, count);
    }
    if (origin.kind === "sidecar") continue;
    if (track.input.kind === "subtitles") {
      Deno.writeTextFileSync(track.input.path, await readWebVtt(openMatroska(media.path), origin.index));
    }
    if (!needsRepairs || track.handling.kind !== "copy") continue;
    if (planned.codec === "ac3") {
      const dropped = partialFrames(await survey, origin.index);
      tracks[position] = { ...track, dropped };
      const partial = `track ${origin.index} starts or ends with an incomplete frame, which cannot be played`;
      if (dropped.length > 0) notice(`${media.path}: ${partial} and is left out`);
    } else if (mayBePacked(plan, planned, origin.index) && (await survey).streams.get(origin.index)?.blanks) {
      const path = join(folder, `track-${position}.avi`);
      await runFfmpeg(() => unpackFramesArguments(media.path, origin.index, path), options);
      tracks[position] = { ...track, input: { kind: "unpacked", path } };
    }
  }
  return { tracks, cues };
}

/** Writes a UTF-8 copy for ffmpeg, which silently drops cues in other encodings. Returns the number of cues. */
function writeCleanSidecar(
  file: SidecarFile,
  language: string | null,
  path: string,
  notice: (text: string) => void,
): number | null {
  assertUnchanged(file.path, file.identity);
  if (file.format === "sup") {
    Deno.copyFileSync(file.path, path);
    return null;
  }
  const { text, cues, encoding, guessed, notices } = readSubtitles(file.path, file.format, {
    encoding: file.encoding,
    language,
  });
  if (guessed) notice(`${file.path}: read as ${encoding}; if that is wrong, pass --subtitle-encoding`);
  for (const each of notices) notice(`${file.path}: ${each}`);
  const map = correctionOf(file.alignment);
  const timed = map ? cleanSubtitles(retimeText(text, file.format, map), file.format, file.path) : { text, cues };
  Deno.writeTextFileSync(path, timed.text);
  return timed.cues;
}

/** DivX and Xvid pack a B-frame into the previous packet and leave a filler, which breaks timestamps in Matroska. */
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
