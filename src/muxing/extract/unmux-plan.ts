/** Which files `unmux` makes of one source. */

import { dirname, join } from "node:path";
import { formOf, matroskaForm, VOBSUB } from "../../matroska/extract/forms.ts";
import { attachedFiles, intactSection } from "../../matroska/extract/sections.ts";
import { streamOf } from "../../matroska/extract/stream.ts";
import { trackEntry } from "../../matroska/header.ts";
import { type MatroskaFile, openMatroska } from "../../matroska/read.ts";
import type { Episode } from "../../model/episode/episode.ts";
import { isMatroska, type Track } from "../../model/media.ts";
import type { Finding, Source } from "../../model/plan.ts";
import type { Digits } from "../../model/settings.ts";
import { sidecarName, stemOf } from "../../model/sidecar.ts";
import { labelStem } from "../../plan/names/names.ts";
import { type SizeEstimate, sizeOfTracks } from "../../plan/sizes.ts";
import type { Stage } from "../write-outputs.ts";
import { attachmentFileName } from "./names.ts";
import {
  damageFindings,
  stageAttachments,
  type StageOptions,
  stageTracks,
  targetsOf,
  type WantedAttachment,
  type WantedTrack,
} from "./tracks.ts";

export interface UnmuxRequest {
  readonly subtitlesOnly: boolean;
  /** Null means the source's folder. */
  readonly directory: string | null;
  readonly label: string | null;
  readonly digits: Digits;
  readonly force: boolean;
}

interface Work {
  readonly targets: readonly string[];
  /** For a dry run. */
  readonly commands: readonly string[];
  readonly write: (stage: Stage, options: StageOptions) => Promise<Finding[]>;
}

export interface UnmuxPlan extends Work {
  readonly source: Source;
  readonly folder: string;
  readonly size: SizeEstimate;
}

interface Selection {
  readonly tracks: readonly Track[];
  readonly withAttachments: boolean;
  readonly trackPath: (track: Track, extension: string) => string;
  readonly attachmentPath: (name: string, position: number) => string;
}

export async function planUnmux(
  source: Source,
  { show, numbering }: Episode,
  request: UnmuxRequest,
): Promise<UnmuxPlan> {
  const { media } = source;
  const folder = request.directory ?? dirname(media.path);
  const { label, digits } = request;
  const stem = label === null
    ? stemOf(media.path)
    : labelStem(label, numbering.target, show?.digits ?? digits, stemOf(media.path));
  const selection: Selection = {
    tracks: media.tracks.filter(({ type }) => type === "subtitle" || !request.subtitlesOnly),
    withAttachments: !request.subtitlesOnly,
    trackPath: (track, extension) => join(folder, sidecarName(stem, track, extension)),
    // Episodes often have fonts with the same names, and one file may contain a name twice.
    attachmentPath: (name, position) => join(folder, attachmentFileName(name, `${stem}_attachment${position + 1}_`)),
  };
  const size = sizeOfTracks(media, (track) => selection.tracks.includes(track));
  const work = isMatroska(media) ? nativeWork(source, selection) : await ffmpegWork(source, selection);
  return { source, folder, size, ...work };
}

/** `write` reads the header again, so that the headers of a whole library are not kept in memory. */
function nativeWork({ media: { path } }: Source, selection: Selection): Work {
  return {
    targets: targetsIn(openMatroska(path), selection),
    commands: [],
    write: async (stage, options) => {
      const file = openMatroska(path);
      const findings = await stageTracks(file, tracksIn(file, selection), stage, options);
      await stageAttachments(attachmentsIn(file, selection), stage, options.signal);
      return [...damageFindings(file), ...findings];
    },
  };
}

function targetsIn(file: MatroskaFile, selection: Selection): string[] {
  return [
    ...tracksIn(file, selection).flatMap(targetsOf),
    ...attachmentsIn(file, selection).map(({ target }) => target),
  ];
}

function tracksIn(file: MatroskaFile, { tracks, trackPath }: Selection): WantedTrack[] {
  const header = { ...file.header, tracks: intactSection(file, "tracks") };
  return tracks.map((track) => {
    const stream = streamOf(trackEntry(header, track.index), track.index);
    const { method, extension } = formOf(stream) ?? matroskaForm(stream);
    return { streams: [stream], method, target: trackPath(track, extension), charset: null };
  });
}

function attachmentsIn(file: MatroskaFile, { withAttachments, attachmentPath }: Selection): WantedAttachment[] {
  if (!withAttachments) return [];
  return attachedFiles(file).map(({ name, body }, at) => ({ body, target: attachmentPath(name, at) }));
}

async function ffmpegWork(source: Source, selection: Selection): Promise<Work> {
  const { BARE, streamFormatOf, splitCommand, stageStreams } = await import("./ffmpeg.ts");
  const { path, attachments } = source.media;
  const tracks = selection.tracks.map((track) => {
    const conversion = streamFormatOf(track);
    return { ...conversion, index: track.index, target: selection.trackPath(track, conversion.extension) };
  });
  const covers = (selection.withAttachments ? attachments : []).flatMap(({ name, streamIndex: index }, position) =>
    index === null ? [] : { ...BARE, index, target: selection.attachmentPath(name, position) }
  );
  const wanted = [...tracks, ...covers];
  return {
    targets: wanted.flatMap(({ extension, target }) =>
      extension === VOBSUB.extension ? targetsOf({ ...VOBSUB, target }) : target
    ),
    commands: wanted.length > 0 ? [splitCommand(path, wanted)] : [],
    write: (stage, options) => stageStreams(source, wanted, stage, options),
  };
}
